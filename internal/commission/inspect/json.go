package inspect

import (
	"encoding/json"
	"strconv"
	"time"

	"github.com/wattline/wattline/meter"
)

// jsonSnapshot is the form in which scripts get a [Snapshot].
type jsonSnapshot struct {
	Time         time.Time `json:"time"`
	Controller   string    `json:"controller"`
	SlaveID      byte      `json:"slave_id"`
	Model        string    `json:"model"`
	Type         *int      `json:"type,omitempty"`
	Revisions    string    `json:"revisions,omitempty"`
	SerialNumber *uint32   `json:"serial_number,omitempty"`
	Status       *byte     `json:"status,omitempty"`

	// The keys of both maps are field names. A field that has no unit is missing from Units.
	Fields map[string]json.RawMessage `json:"fields"`
	Units  map[string]string          `json:"units"`
}

// JSON returns the snapshot as one line of JSON.
func (s *Snapshot) JSON() (string, error) {
	object := jsonSnapshot{
		Time:         s.Time,
		Controller:   s.Device.Bus.String(),
		SlaveID:      s.Device.SlaveID,
		Model:        s.Model.Name,
		Revisions:    s.Identity.Revisions,
		SerialNumber: s.SerialNumber,
		Status:       s.Status,
		Fields:       map[string]json.RawMessage{},
		Units:        map[string]string{},
	}
	if s.hasTypeCode() {
		object.Type = &s.Identity.Code
	}

	for _, value := range s.Values {
		object.Fields[value.Field] = JSONValue(value)

		unit := meter.ParseField(value.Field).Unit
		if unit != "" {
			object.Units[value.Field] = unit
		}
	}
	return jsonLine(object)
}

// JSONValue returns a flag as true or false, and any other value as a number without an exponent.
func JSONValue(value meter.Value) json.RawMessage {
	if value.Flag {
		return strconv.AppendBool(nil, value.Number != 0)
	}
	return strconv.AppendFloat(nil, value.Number, 'f', allDecimals, 64)
}

// jsonLine returns an object as JSON, with a line feed after it.
func jsonLine(object any) (string, error) {
	data, err := json.Marshal(object)
	return string(data) + "\n", err
}
