package block

import (
	"fmt"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/influxdata/telegraf"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/internal/test/fakegateway"
	"github.com/wattline/wattline/internal/test/rig"
	"github.com/wattline/wattline/meter/lovato"
	"github.com/wattline/wattline/protocol"
)

// fakeAccumulator has the methods that the plugin calls. Telegraf's own fake is slow to link.
type fakeAccumulator struct {
	telegraf.Accumulator
	metrics []fakeMetric
	errs    []error
}

type fakeMetric struct {
	measurement string
	fields      map[string]any
	tags        map[string]string
}

func (a *fakeAccumulator) AddFields(measurement string, fields map[string]any, tags map[string]string, _ ...time.Time) {
	a.metrics = append(a.metrics, fakeMetric{measurement: measurement, fields: fields, tags: tags})
}

func (a *fakeAccumulator) AddError(err error) {
	a.errs = append(a.errs, err)
}

// fakeLogger has the methods that the plugin calls.
type fakeLogger struct {
	telegraf.Logger
	lines []string
}

func (l *fakeLogger) Info(args ...any) { l.lines = append(l.lines, "I! "+fmt.Sprint(args...)) }
func (l *fakeLogger) Warn(args ...any) { l.lines = append(l.lines, "W! "+fmt.Sprint(args...)) }

// startPlugin opens and starts a plugin for Lovato meters, until the test ends.
func startPlugin(t *testing.T, config Config) *Plugin {
	t.Helper()
	p := &Plugin{Config: config}
	t.Cleanup(p.Stop)
	require.NoError(t, p.Open("lovato", lovato.Vendor()))
	require.NoError(t, p.Start(nil))
	return p
}

// gather may be called from any goroutine.
func gather(t *testing.T, p *Plugin) *fakeAccumulator {
	t.Helper()
	acc := &fakeAccumulator{}
	assert.NoError(t, p.Gather(acc))
	return acc
}

func TestPluginMustBeOpened(t *testing.T) {
	var p Plugin
	require.ErrorIs(t, p.Start(nil), errNotOpen)
	require.ErrorIs(t, p.Gather(nil), errNotOpen)

	require.Error(t, p.Open("lovato", lovato.Vendor()), "the zero options are not valid")
	require.Error(t, p.Start(nil))
	require.ErrorIs(t, p.Gather(nil), errNotOpen)
}

func TestGatherAddsReadingsAndStatus(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		config := configFor(fakegateway.New(t, rig.Meter(t, 1, "DMED330")), 1, 2)
		config.Meters[0].Groups = []string{"instant", "io"}

		acc := gather(t, startPlugin(t, config))
		require.Len(t, acc.errs, 1)
		require.ErrorContains(t, acc.errs[0], "slave 2")
		require.Len(t, acc.metrics, 3)

		reading := acc.metrics[0]
		require.Equal(t, "lovato", reading.measurement)
		require.Equal(t, "DMED330", reading.tags["model"])
		require.InDelta(t, 50, reading.fields["frequency"], 1)
		require.IsType(t, true, reading.fields["limit_1"])

		for i, wantUp := range []bool{true, false} {
			status := acc.metrics[1+i]
			require.Equal(t, "lovato_status", status.measurement)
			require.NotContains(t, status.tags, "model")
			require.Equal(t, wantUp, status.fields["up"])
		}
	})
}

func TestPluginLogsRecovery(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		device := rig.Meter(t, 1, "DMED330")
		socket := rig.NewSocket(device)
		p := startPlugin(t, configFor(fakegateway.New(t, socket), 1))
		log := &fakeLogger{}
		p.Log = log

		socket.Plug(nil)
		gather(t, p)
		socket.Plug(device)
		gather(t, p)
		require.Len(t, log.lines, 1)
		require.Regexp(t, `^I! meter .* answers again$`, log.lines[0])
	})
}

// This test runs on the real clock, because the fake one stands still while Stop waits for a mutex.
func TestStopEndsARound(t *testing.T) {
	asked := make(chan struct{})
	noteRequest := sync.OnceFunc(func() { close(asked) })
	silent := rig.NewSocket(rig.Meter(t, 1, "DMED330"))
	silent.Override(func([]byte) ([]byte, bool) {
		noteRequest()
		return nil, true
	})
	config := configFor(fakegateway.New(t, silent), 1)
	config.Timeout = protocol.Duration(time.Minute)
	p := startPlugin(t, config)

	gathered := make(chan *fakeAccumulator)
	go func() { gathered <- gather(t, p) }()
	<-asked
	p.Stop()

	// A round that had waited out its timeout would have added an error and a status.
	acc := <-gathered
	require.Empty(t, acc.metrics)
	require.Empty(t, acc.errs)
}

func TestStoppedPluginFreesItsMetersAndCanStartAgain(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		gateway := fakegateway.New(t, rig.Meter(t, 1, "DMED330"))
		first := startPlugin(t, configFor(gateway, 1))
		first.Stop()

		second := startPlugin(t, configFor(gateway, 1))
		require.ErrorContains(t, first.Start(nil), "1 is used twice")

		second.Stop()
		require.NoError(t, first.Start(nil))
		require.Len(t, gather(t, first).metrics, 2)
	})
}
