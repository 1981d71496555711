// Package inspect shows one meter's identity, status and values to a person or a script.
package inspect

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/wattline/wattline/internal/commission/device"
	"github.com/wattline/wattline/internal/shared/columns"
	"github.com/wattline/wattline/meter"
	"github.com/wattline/wattline/protocol"
)

// Snapshot is one reading, with what else the meter tells about itself.
type Snapshot struct {
	Device *device.Device
	Time   time.Time
	meter.Reading
	// Status and SerialNumber are nil if the meter gave none.
	Status       *byte
	SerialNumber *uint32
}

// Take reads the meter.
func Take(ctx context.Context, d *device.Device, reader *meter.Reader) (s Snapshot, err error) {
	s = Snapshot{Device: d, Time: time.Now()}
	if s.Reading, err = reader.Read(ctx, s.Time, nil); err != nil {
		return s, err
	}
	if s.Model.HasStatus {
		if data, err := d.Client.Read(ctx, nil, protocol.Request{Function: protocol.ReadStatus}); err == nil {
			s.Status = &data[0]
		}
	}
	if s.Model.SerialNumber != 0 {
		if words, err := d.Words(ctx, s.Model.SerialNumber, 2); err == nil {
			s.SerialNumber = new(uint32(words[0])<<16 | uint32(words[1]))
		}
	}
	return s, ctx.Err()
}

// Table returns the snapshot for a person, in that many columns unless that is 0.
func (s *Snapshot) Table(width int) string {
	head := [][]string{{"Meter", fmt.Sprintf("%s at slave %d on %v", s.Model.Name, s.Device.SlaveID, s.Device.Bus)}}
	if s.Identity.Code >= 0 {
		head = append(head, []string{"Identity", strings.TrimSuffix(s.Identity.String()+", "+s.Identity.Revisions, ", ")})
	}
	if s.SerialNumber != nil {
		head = append(head, []string{"Serial", fmt.Sprint(*s.SerialNumber)})
	}
	if s.Status != nil {
		head = append(head, []string{"Status", meter.DescribeStatus(*s.Status)})
	}
	head = append(head, []string{"Time", s.Time.Format(time.DateTime)})
	return columns.Format("", "ll", head) + "\n" + fit(ByPhase(&s.Reading), width)
}

var shortWords = strings.NewReplacer("line-line", "L-L", "asymmetry", "asym", "import", "imp", "export", "exp", "partial", "part", "max demand", "max dem", "reactive", "react", "apparent", "appar")

func fits(text string, width int) bool {
	return !slices.ContainsFunc(strings.Split(text, "\n"), func(line string) bool { return len(line) > width })
}

// fit shortens the labels of a table that is too wide, and if need be gives each a line of its own. No figure is ever cut.
func fit(rows [][]string, width int) string {
	if text := columns.Format("", "lrrrrrl", rows); width == 0 || fits(text, width) {
		return text
	}
	for _, row := range rows {
		row[0] = shortWords.Replace(row[0])
	}
	if text := columns.Format("", "lrrrrrl", rows); fits(text, width) {
		return text
	}
	var labels []string
	for _, row := range rows {
		labels, row[0] = append(labels, row[0]), ""
	}
	var text strings.Builder
	for i, line := range strings.SplitAfter(columns.Format("", "lrrrrrl", rows), "\n")[:len(rows)] {
		if len(line)-len(strings.TrimLeft(line, " ")) > len(labels[i]) || i == 0 {
			text.WriteString(labels[i] + line[len(labels[i]):])
		} else {
			text.WriteString(labels[i] + "\n" + line)
		}
	}
	return text.String()
}

var phaseColumns = map[string]int{"l1": 1, "l2": 2, "l3": 3, "l1_l2": 1, "l2_l3": 2, "l3_l1": 3, "n": 4, "ll": 5, "": 5}

// ByPhase returns the rows of a table: a head, then a label, L1, L2, L3, N, the total and the unit.
func ByPhase(s *meter.Reading) [][]string {
	values := slices.Clone(s.Values)
	slices.SortStableFunc(values, func(a, b meter.Value) int { return cmp.Compare(a.Group, b.Group) })
	rows, position := [][]string{{"", "L1", "L2", "L3", "N", "Total", "Unit"}}, map[string]int{}
	for _, v := range values {
		f := meter.ParseField(v.Field)
		label := f.Quantity
		if f.Phase == "ll" || strings.Contains(f.Phase, "_") {
			label += " line-line"
		}
		label = strings.ReplaceAll(label+" "+f.Variant, "_", " ")
		if position[label] == 0 {
			position[label], rows = len(rows), append(rows, []string{label, "", "", "", "", "", f.Unit})
		}
		rows[position[label]][phaseColumns[f.Phase]] = digits(s.Model, v)
	}
	return rows
}

// digits shows a value with as many decimals as the meter gives.
func digits(model *meter.Model, v meter.Value) string {
	if v.Flag {
		return map[bool]string{false: "off", true: "on"}[v.Number != 0]
	}
	decimals := -1
	if i := slices.IndexFunc(model.Rows, func(r meter.Row) bool { return r.Field == v.Field }); i >= 0 {
		_, fraction, _ := strings.Cut(strconv.FormatFloat(v.Number, 'f', -1, 64), ".") // a register of the user's may have more
		decimals = max(len(fraction), -model.Rows[i].Exponent)
	}
	return strconv.FormatFloat(v.Number, 'f', decimals, 64)
}

// JSON returns the snapshot as one line.
func (s *Snapshot) JSON() (string, error) {
	object := struct {
		Time         time.Time                  `json:"time"`
		Controller   string                     `json:"controller"`
		SlaveID      byte                       `json:"slave_id"`
		Model        string                     `json:"model"`
		Type         *int                       `json:"type,omitempty"`
		Revisions    string                     `json:"revisions,omitempty"`
		SerialNumber *uint32                    `json:"serial_number,omitempty"`
		Status       *byte                      `json:"status,omitempty"`
		Fields       map[string]json.RawMessage `json:"fields"`
		Units        map[string]string          `json:"units"`
	}{
		Time: s.Time, Controller: s.Device.Bus.String(), SlaveID: s.Device.SlaveID, Model: s.Model.Name, Revisions: s.Identity.Revisions,
		SerialNumber: s.SerialNumber, Status: s.Status, Fields: map[string]json.RawMessage{}, Units: map[string]string{},
	}
	if s.Identity.Code >= 0 {
		object.Type = &s.Identity.Code
	}
	for _, v := range s.Values {
		object.Fields[v.Field] = JSONValue(v)
		if unit := meter.ParseField(v.Field).Unit; unit != "" {
			object.Units[v.Field] = unit
		}
	}
	line, err := json.Marshal(object)
	return string(line) + "\n", err
}

// JSONValue returns a number, or true or false.
func JSONValue(v meter.Value) json.RawMessage {
	if v.Flag {
		return strconv.AppendBool(nil, v.Number != 0)
	}
	return strconv.AppendFloat(nil, v.Number, 'f', -1, 64)
}
