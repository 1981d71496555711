package inspect

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/meter"
)

func TestSnapshotJSON(t *testing.T) {
	tests := []struct {
		name      string
		snapshot  Snapshot
		wantExtra string
	}{
		{name: "only values", snapshot: bareSnapshot(t)},
		{
			name:      "everything",
			snapshot:  fullSnapshot(t),
			wantExtra: `"type":233,"revisions":"software 4","serial_number":1234,"status":0,`,
		},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			controller := test.snapshot.Device.Bus.String()
			want := `{"time":"2024-03-01T12:30:00Z","controller":"` + controller + `","slave_id":3,"model":"M1",` +
				test.wantExtra +
				`"fields":{"alarm_1":true,"power_factor":-0.9,"voltage_l1":230.5},"units":{"voltage_l1":"V"}}` + "\n"

			got, err := test.snapshot.JSON()
			require.NoError(t, err)
			require.Equal(t, want, got)
		})
	}
}

func TestJSONValue(t *testing.T) {
	tests := []struct {
		name  string
		value meter.Value
		want  string
	}{
		{name: "flag that is off", value: meter.Value{Flag: true}, want: "false"},
		{name: "zero", value: meter.Value{}, want: "0"},
		{name: "large number", value: meter.Value{Number: 1e21}, want: "1000000000000000000000"},
		{name: "small number", value: meter.Value{Number: 1e-7}, want: "0.0000001"},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			require.Equal(t, test.want, string(JSONValue(test.value)))
		})
	}
}
