package execd

import (
	"math"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/internal/poll/config"
	"github.com/wattline/wattline/meter"
	"github.com/wattline/wattline/plugins/common/block"
)

func TestEncode(t *testing.T) {
	input := config.Input{
		Measurement:       "lovato",
		StatusMeasurement: "lovato_status",
		Tags:              map[string]string{"floor": "1", "site": "mill"},
	}
	m := &block.Meter{Name: `a "b",c`, SlaveID: 7, Tags: map[string]string{"floor": "2"}}

	down := block.Result{
		Time:     time.Unix(1, 5),
		Duration: 0.25,
		Counts: [6]block.Count{
			{Field: "a", N: 1}, {Field: "b", N: 2}, {Field: "c", N: 3},
			{Field: "d", N: 4}, {Field: "e", N: 5}, {Field: "f", N: 6},
		},
	}
	up := down
	up.Up = true
	up.Model = "DMED330"
	up.Values = []meter.Value{
		{Field: "voltage", Number: 230.5},
		{Field: "not_finite", Number: math.Inf(1)},
		{Field: "input_1", Number: 1, Flag: true},
		{Field: "input_2", Number: 0, Flag: true},
	}

	tests := []struct {
		name   string
		format Format
		result block.Result
		want   string
	}{
		{
			name:   "line protocol of a meter that is up",
			format: Influx,
			result: up,
			want: `lovato,floor=2,meter=a\ "b"\,c,model=DMED330,site=mill,slave_id=7 ` +
				"voltage=230.5,input_1=true,input_2=false 1000000005\n" +
				`lovato_status,floor=2,meter=a\ "b"\,c,site=mill,slave_id=7 ` +
				"up=true,stale=false,duration=0.25,a=1i,b=2i,c=3i,d=4i,e=5i,f=6i 1000000005\n",
		},
		{
			name:   "line protocol of a meter that is down",
			format: Influx,
			result: down,
			want: `lovato_status,floor=2,meter=a\ "b"\,c,site=mill,slave_id=7 ` +
				"up=false,stale=false,duration=0.25,a=1i,b=2i,c=3i,d=4i,e=5i,f=6i 1000000005\n",
		},
		{
			name:   "JSON of a meter that is up",
			format: JSON,
			result: up,
			want: `{"name":"lovato",` +
				`"tags":{"floor":"2","meter":"a \"b\",c","model":"DMED330","site":"mill","slave_id":"7"},` +
				`"fields":{"voltage":230.5,"input_1":true,"input_2":false},` +
				`"timestamp":1000000005}` + "\n" +
				`{"name":"lovato_status",` +
				`"tags":{"floor":"2","meter":"a \"b\",c","site":"mill","slave_id":"7"},` +
				`"fields":{"up":true,"stale":false,"duration":0.25,"a":1,"b":2,"c":3,"d":4,"e":5,"f":6},` +
				`"timestamp":1000000005}` + "\n",
		},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			e := newEncoder(test.format)
			for range 2 { // The second call reuses the encoder's memory.
				lines := e.encode(newSeries(input, m), &test.result)
				require.Equal(t, test.want, string(lines))
			}
		})
	}
}
