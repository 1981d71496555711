package live

import (
	"context"
	"encoding/json"
	"math"
	"net/http"
	"strconv"
	"strings"
	"time"

	"github.com/wattline/wattline/internal/commission/check"
	"github.com/wattline/wattline/internal/commission/inspect"
)

// jsonMeter is a meter in all replies.
type jsonMeter struct {
	Name    string     `json:"name"`
	Bus     string     `json:"bus"`
	SlaveID byte       `json:"slave_id"`
	Model   string     `json:"model"`
	Up      bool       `json:"up"`
	Stale   bool       `json:"stale"`
	State   meterState `json:"state"`
	Error   string     `json:"error"`
	// Since and Time are null before the meter's first poll.
	Since  *time.Time                 `json:"since"`
	Time   *time.Time                 `json:"time"`
	Values map[string]json.RawMessage `json:"values"`
	// Faults is empty, and never null, if the latest reading has none.
	Faults []check.Finding `json:"faults"`
}

// jsonMeters is the reply of /api/meters, which is for other programs. Like jsonOverview and jsonBus,
// it must end with its list, which a [jsonStream] fills.
type jsonMeters struct {
	Meters []jsonMeter `json:"meters"`
}

// jsonOverview is the reply of /page/overview. Now lets the page tell the age of a reading without
// trusting the browser's clock.
type jsonOverview struct {
	Now   time.Time `json:"now"`
	Buses []jsonBus `json:"buses"`
}

type jsonBus struct {
	Name string `json:"name"`
	// Load is from 0 to 1, or null.
	Load json.RawMessage `json:"load"`
	// Seconds is the length of the latest round.
	Seconds float64     `json:"seconds"`
	Meters  []jsonMeter `json:"meters"`
}

// jsonDetail is the reply of /page/meter.
type jsonDetail struct {
	jsonMeter
	Now time.Time `json:"now"`
	// Rows is the table of all values, with its heading.
	Rows     [][]string      `json:"rows"`
	Findings []check.Finding `json:"findings"`
	// Power has a pair for each point of the chart: Unix milliseconds, and watts or null.
	Power [][2]json.RawMessage `json:"power"`
}

// serveMeters answers with every meter and all its values.
func (b *Board) serveMeters(w http.ResponseWriter, _ *http.Request) {
	stream := newJSONStream(w)
	stream.openList(jsonMeters{Meters: []jsonMeter{}})
	stream.writeMeters(b.meters, (*meterTracker).fullJSON)
	stream.closeList()
	stream.finish()
}

// serveHealth answers with status 200 if every meter is up and none is stale. Otherwise it lists the
// meters that are not up, and then those that are stale.
func (b *Board) serveHealth(w http.ResponseWriter, _ *http.Request) {
	var notUp, stale []string
	for _, tracker := range b.meters {
		switch tracker.snapshot().state {
		case stateWaiting, stateDown:
			notUp = append(notUp, tracker.meter.Name)
		case stateStale:
			stale = append(stale, tracker.meter.Name)
		}
	}

	var lines []string
	if len(notUp) > 0 {
		lines = append(lines, "not up:")
		lines = append(lines, notUp...)
	}
	if len(stale) > 0 {
		lines = append(lines, "stale:")
		lines = append(lines, stale...)
	}

	if len(lines) > 0 {
		http.Error(w, strings.Join(lines, "\n"), http.StatusServiceUnavailable)
		return
	}
	http.Error(w, "every meter is up", http.StatusOK) // Despite its name, this only sends plain text.
}

// serveOverview answers with only what the page's list of meters shows, since a phone may have to
// fetch a thousand meters.
func (b *Board) serveOverview(w http.ResponseWriter, _ *http.Request) {
	stream := newJSONStream(w)
	stream.openList(jsonOverview{Now: time.Now(), Buses: []jsonBus{}})
	for _, bus := range b.buses {
		stream.openList(bus.toJSON())
		stream.writeMeters(bus.meters, (*meterTracker).overviewJSON)
		stream.closeList()
	}
	stream.closeList()
	stream.finish()
}

// serveDetail answers with what the page shows of the meter that the parameter "name" names.
func (b *Board) serveDetail(w http.ResponseWriter, r *http.Request) {
	name := r.URL.Query().Get("name")
	tracker := b.byName[name]
	if tracker == nil {
		http.Error(w, "there is no such meter", http.StatusNotFound)
		return
	}

	text, err := b.encodeDetail(r.Context(), tracker)
	if err != nil {
		http.Error(w, err.Error(), http.StatusInternalServerError)
		return
	}
	w.Header().Set("Content-Type", "application/json")
	_, _ = w.Write(text) // It fails only if the client has gone.
}

// encodeDetail returns the reply of /page/meter. Its table is costly to build, so requests take
// turns. A crowd of them then leaves memory and processor time for the polls and for /healthz.
func (b *Board) encodeDetail(ctx context.Context, tracker *meterTracker) ([]byte, error) {
	select {
	case b.detailTurn <- struct{}{}:
		defer func() { <-b.detailTurn }()
	case <-ctx.Done():
		return nil, ctx.Err()
	}

	latest, chart := tracker.snapshotAndChart()
	reply := jsonDetail{
		jsonMeter: tracker.toJSON(&latest, isOverviewField),
		Now:       time.Now(),
		Findings:  latest.findings(),
		Power:     chart.toJSON(),
	}
	if len(latest.values) > 0 {
		reading := latest.reading()
		reply.Rows = inspect.ByPhase(&reading)
	}
	return json.Marshal(reply)
}

func everyField(string) bool {
	return true
}

func isOverviewField(field string) bool {
	return field == powerField || field == energyField
}

// toJSON returns the meter in the state of the snapshot, with the values whose fields are wanted.
func (t *meterTracker) toJSON(s *snapshot, isWanted func(field string) bool) jsonMeter {
	m := jsonMeter{
		Name:    t.meter.Name,
		Bus:     t.bus.name,
		SlaveID: t.meter.SlaveID,
		Up:      s.answers(),
		Stale:   s.state == stateStale,
		State:   s.state,
		Error:   s.cause,
		Values:  map[string]json.RawMessage{},
		Faults:  s.faults(),
	}
	if s.model != nil {
		m.Model = s.model.Name
	}
	if s.state != stateWaiting {
		m.Since = &s.since
		m.Time = &s.polled
	}
	for _, value := range s.values {
		if isWanted(value.Field) {
			m.Values[value.Field] = inspect.JSONValue(value.Value)
		}
	}
	return m
}

// toJSON returns the bus with an empty list of meters, which a [jsonStream] fills.
func (b *busTracker) toJSON() jsonBus {
	load, roundTime := b.usage()
	return jsonBus{
		Name:    b.name,
		Load:    numberOrNull(load),
		Seconds: roundTime.Seconds(),
		Meters:  []jsonMeter{},
	}
}

func (c *powerChart) toJSON() [][2]json.RawMessage {
	var pairs [][2]json.RawMessage
	for _, point := range c.points {
		at := strconv.AppendInt(nil, point.atMilli, 10)
		pairs = append(pairs, [2]json.RawMessage{at, numberOrNull(point.watts)})
	}
	return pairs
}

// numberOrNull returns the number in JSON, or null for NaN.
func numberOrNull(number float64) json.RawMessage {
	if math.IsNaN(number) {
		return json.RawMessage("null")
	}
	return strconv.AppendFloat(nil, number, 'f', -1, 64)
}
