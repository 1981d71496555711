package live

import (
	"encoding/json"
	"math"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/wattline/wattline/internal/commission/check"
	"github.com/wattline/wattline/internal/commission/inspect"
	"github.com/wattline/wattline/meter"
)

// jsonMeter has no time before its first poll.
type jsonMeter struct {
	Name    string                     `json:"name"`
	Bus     string                     `json:"bus"`
	SlaveID byte                       `json:"slave_id"`
	Model   string                     `json:"model"`
	Up      bool                       `json:"up"`
	Stale   bool                       `json:"stale"`
	State   string                     `json:"state"`
	Error   string                     `json:"error"`
	Since   *time.Time                 `json:"since"`
	Time    *time.Time                 `json:"time"`
	Values  map[string]json.RawMessage `json:"values"`
}

// json has only the given fields, if there are any.
func (t *tile) json(l *latest, fields ...string) jsonMeter {
	m := jsonMeter{Name: t.Name, Bus: t.bus.name, SlaveID: t.SlaveID, Up: l.up(), Stale: l.state == stale, State: l.state, Error: l.cause, Values: map[string]json.RawMessage{}}
	if l.model != nil {
		m.Model = l.model.Name
	}
	if l.state != waiting {
		m.Since, m.Time = &l.since, &l.polled
	}
	for _, v := range l.values {
		if fields == nil || slices.Contains(fields, v.Field) {
			m.Values[v.Field] = inspect.JSONValue(v.Value)
		}
	}
	return m
}

func (l *latest) up() bool { return l.state == up || l.state == stale }

func (b *Board) tiles(yield func(*tile, *latest) bool) {
	for _, bus := range b.buses {
		for _, t := range bus.tiles {
			if !yield(t, new(t.read())) {
				return
			}
		}
	}
}

func writeJSON[T any](w http.ResponseWriter, body T) {
	w.Header().Set("Content-Type", "application/json")
	_ = json.NewEncoder(w).Encode(body) // the client has gone
}

func (b *Board) serveMeters(w http.ResponseWriter, _ *http.Request) {
	var meters []jsonMeter
	for t, l := range b.tiles {
		meters = append(meters, t.json(l))
	}
	writeJSON(w, map[string][]jsonMeter{"meters": meters})
}

func (b *Board) serveHealth(w http.ResponseWriter, _ *http.Request) {
	var names []string
	for t, l := range b.tiles {
		if !l.up() {
			names = append(names, t.Name)
		}
	}
	if names != nil {
		http.Error(w, "not up:\n"+strings.Join(names, "\n"), http.StatusServiceUnavailable)
		return
	}
	http.Error(w, "every meter is up", http.StatusOK)
}

// orNull has JSON say null for what is not known.
func orNull(number float64) json.RawMessage {
	if math.IsNaN(number) {
		return json.RawMessage("null")
	}
	return strconv.AppendFloat(nil, number, 'f', -1, 64)
}

// serveOverview gives the page only what it shows, since a phone may have to fetch a thousand meters.
func (b *Board) serveOverview(w http.ResponseWriter, _ *http.Request) {
	type jsonBus struct {
		Name    string          `json:"name"`
		Load    json.RawMessage `json:"load"`
		Seconds float64         `json:"seconds"`
		Meters  []jsonMeter     `json:"meters"`
	}
	body := struct {
		Now   time.Time `json:"now"`
		Buses []jsonBus `json:"buses"`
	}{Now: time.Now()}
	for _, bus := range b.buses {
		bus.mu.Lock()
		j := jsonBus{Name: bus.name, Load: orNull(bus.load), Seconds: bus.busy.Seconds()}
		bus.mu.Unlock()
		for _, t := range bus.tiles {
			j.Meters = append(j.Meters, t.json(new(t.read()), powerField, energyField))
		}
		body.Buses = append(body.Buses, j)
	}
	writeJSON(w, body)
}

func (b *Board) serveDetail(w http.ResponseWriter, r *http.Request) {
	t := b.byName[r.URL.Query().Get("name")]
	if t == nil {
		http.Error(w, "there is no such meter", http.StatusNotFound)
		return
	}
	t.mu.Lock()
	l, power := t.latest, slices.Clone(t.power)
	t.mu.Unlock()
	body := struct {
		jsonMeter
		Now      time.Time            `json:"now"`
		Rows     [][]string           `json:"rows"`
		Findings []check.Finding      `json:"findings"`
		Power    [][2]json.RawMessage `json:"power"`
	}{jsonMeter: t.json(&l, powerField, energyField), Now: time.Now()}
	for _, p := range power {
		body.Power = append(body.Power, [2]json.RawMessage{orNull(float64(p.at)), orNull(p.watts)})
	}
	if reading := (meter.Reading{Model: l.model}); len(l.values) > 0 {
		for _, v := range l.values {
			reading.Values = append(reading.Values, v.Value)
		}
		body.Rows, body.Findings = inspect.ByPhase(&reading), check.Reading(reading)
	}
	writeJSON(w, body)
}
