package sizing

import (
	"context"
	"errors"
	"fmt"
	"net"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/internal/poll/config"
	"github.com/wattline/wattline/internal/test/fakegateway"
	"github.com/wattline/wattline/internal/test/rig"
	"github.com/wattline/wattline/meter/lovato"
	"github.com/wattline/wattline/plugins/common/block"
	"github.com/wattline/wattline/protocol"
)

const latency = 20 * time.Millisecond

// planFile plans a config in which every meter has its model, so that nothing connects.
func planFile(t *testing.T, file string) (text string, warnings []string) {
	t.Helper()
	inputs, err := config.Parse("c.conf", []byte(file))
	require.NoError(t, err)
	defer inputs.Close()

	text, warnings, err = Plan(t.Context(), inputs, latency)
	require.NoError(t, err)
	return text, warnings
}

// At 9600 baud a character of ten bits takes 1.0417 ms. A read of n registers takes 8 characters for
// the request, 5 + 2n for the reply and 3.5 of silence, and then there are 20 ms of latency:
//
//	72 registers: 160.5 characters, 187.2 ms
//	20 registers:  56.5 characters,  78.9 ms, which is 0.8% of 10 s
//
// The 36 instant values and 5 energies have the tags host, meter, model, slave_id and site.
func TestPlanOfASerialLine(t *testing.T) {
	text, warnings := planFile(t, `
		global_tags = {site = "mill"}

		[[inputs.lovato]]
		controller = "COM9"
		meter = [{slave_id = 1, name = "main", model = "DMED330"}]

		[[inputs.lovato]]
		controller = "COM9"
		intervals = {energy = "10s"}
		meter = [{slave_id = 12, name = "shop", model = "DMED330"}]`)

	want := `COM9, with meters that answer after 20ms
  Meter  Slave  Model    Address  Registers      Time  Every  Groups
  main       1  DMED330  0x0002          72  187.2 ms  poll   instant
  main       1  DMED330  0x1B20          20   78.9 ms  poll   energy
  shop      12  DMED330  0x0002          72  187.2 ms  poll   instant
  shop      12  DMED330  0x1B20          20   78.9 ms  10s    energy
  Expected poll time: 0.453 s (3 requests)
  Slow groups take 0.8% of the bus's time besides; the first poll reads them all, in 0.532 s.

The measurement lovato has 41 fields, and with its tags and time 47 columns.
`
	require.Equal(t, want, text)
	require.Empty(t, warnings)
}

func TestEachBusAndEachMeasurementIsListed(t *testing.T) {
	text, _ := planFile(t, `
		[inputs]
		lovato = [{controller = "COM9", meter = [{slave_id = 1, model = "DMED330"}]}]
		imeconto = [{controller = "tcp://127.0.0.1:502", meter = [{slave_id = 1, model = "NEMO96HD"}]}]`)

	sections := strings.Split(text, "\n\n")
	require.Len(t, sections, 3)
	require.NotContains(t, sections[0], "behind the gateway")
	require.Contains(t, sections[1], "behind the gateway")
	require.Regexp(t, `0x1200 +2 .* poll +scale\n`, sections[1], "a NEMO 96HD has its transformer ratios there")
	require.Regexp(t, `^The measurement imeconto .*\nThe measurement lovato .*\n$`, sections[2])
}

// Besides its fields, the measurement has four tags and the time.
func TestWarningOfAWideMeasurement(t *testing.T) {
	tests := []struct {
		name        string
		fields      int
		wantWarning string
	}{
		{name: "at the Serverless limit", fields: 195},
		{name: "over the Serverless limit", fields: 196, wantWarning: "201 columns: InfluxDB Cloud Serverless"},
		{name: "at the Core limit", fields: 495, wantWarning: "500 columns: InfluxDB Cloud Serverless"},
		{name: "over the Core limit", fields: 496, wantWarning: "501 columns: InfluxDB 3 Core allows 500, and"},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			var file strings.Builder
			file.WriteString("[[inputs.lovato]]\ncontroller = 'COM9'\n")
			file.WriteString("[[inputs.lovato.meter]]\nslave_id = 1\nmodel = 'generic'\nregister = [\n")
			for i := range test.fields {
				fmt.Fprintf(&file, "{name = 'field%d', address = %d, type = 'UINT16'},\n", i, i+1)
			}
			file.WriteString("]")

			_, warnings := planFile(t, file.String())
			if test.wantWarning == "" {
				require.Empty(t, warnings)
				return
			}
			require.Len(t, warnings, 1)
			require.Contains(t, warnings[0], test.wantWarning)
		})
	}
}

// openInputs opens one block of Lovato meters until the test ends.
func openInputs(t *testing.T, options protocol.Options, meters ...block.MeterConfig) config.Inputs {
	t.Helper()
	blockConfig := block.DefaultConfig()
	blockConfig.Options = options
	blockConfig.Meters = meters

	b, err := block.Open(&blockConfig, lovato.Vendor())
	require.NoError(t, err)
	t.Cleanup(b.Close)
	return config.Inputs{{Block: b, Measurement: "lovato"}}
}

func TestMetersAreAskedUntilTwoHaveBeenSilent(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		last := rig.NewSocket(rig.Meter(t, 4, "DMG210"))
		gateway := fakegateway.New(t, rig.Meter(t, 2, "DMG210"), last)
		inputs := openInputs(t, gateway.Options(),
			block.MeterConfig{SlaveID: 1, Name: "silent"},
			block.MeterConfig{SlaveID: 2, Name: "asked"},
			block.MeterConfig{SlaveID: 3, Name: "silent-too"},
			block.MeterConfig{SlaveID: 4, Name: "skipped"},
			block.MeterConfig{SlaveID: 5, Name: "configured", Model: "DMED320"},
		)

		text, _, err := Plan(t.Context(), inputs, latency)
		require.NoError(t, err)
		require.Regexp(t, `silent +1 +DMED330\? `, text)
		require.Regexp(t, `asked +2 +DMG210 `, text)
		require.Regexp(t, `skipped +4 +DMED330\? `, text)
		require.Regexp(t, `configured +5 +DMED320 `, text)
		require.Contains(t, text, "A model with a question mark is assumed")
		require.Empty(t, last.Asked())
	})
}

func TestNoMeterIsAskedAfterAFailureToConnect(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		options := fakegateway.New(t).Options()
		options.Dial = func(context.Context, string) (net.Conn, error) {
			return nil, errors.New("refused")
		}
		reader := openInputs(t, options, block.MeterConfig{SlaveID: 1})[0].Meters[0].Reader

		var finder modelFinder
		require.Nil(t, finder.find(t.Context(), reader))
		require.True(t, finder.hasGivenUp)
	})
}

func TestInterruptedPlanFails(t *testing.T) {
	inputs := openInputs(t, fakegateway.New(t).Options(), block.MeterConfig{SlaveID: 1})
	ctx, cancel := context.WithCancel(t.Context())
	cancel()

	_, _, err := Plan(ctx, inputs, latency)
	require.ErrorIs(t, err, context.Canceled)
}
