package meter_test

import (
	"context"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/internal/sim"
	"github.com/wattline/wattline/meter"
	"github.com/wattline/wattline/meter/lovato"
	"github.com/wattline/wattline/protocol"
)

func TestNewReaderRefusesOptionsThatAllowNoPoll(t *testing.T) {
	tests := []struct {
		name      string
		options   meter.Options
		wantError string
	}{
		{
			name:      "generic model without registers",
			options:   meter.Options{Model: meter.Generic},
			wantError: "the generic model has no registers of its own",
		},
		{
			name:      "limit below the length of a value",
			options:   meter.Options{Model: modelNamed(t, "DMED330"), MaxRegisters: 2},
			wantError: "active_energy_import needs 4 registers in one read, but the limit is 2",
		},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			_, err := meter.NewReaderOnFakeBus(&meter.FakeBus{}, lovato.Vendor(), test.options)
			require.ErrorContains(t, err, test.wantError)
		})
	}
}

func TestSteadyPollSendsOnlyThePlannedReads(t *testing.T) {
	f := newFixture(t, "DMED330", meter.Options{})
	require.Equal(t, []meter.Group{meter.Instant, meter.Energy}, f.reader.Options().Groups)
	f.poll()
	f.takeRequests()

	f.poll()

	require.Equal(t, [][]byte{{4, 0x00, 0x01, 0, 72}, {4, 0x1B, 0x1F, 0, 20}}, f.takeRequests())
}

func TestReadAppendsOnlyIfThePollSucceeds(t *testing.T) {
	f := newFixture(t, "DMED330", meter.Options{})
	earlier := []meter.Value{{Field: "earlier"}}

	reading, err := f.reader.Read(t.Context(), f.now, earlier)
	require.NoError(t, err)
	require.Len(t, reading.Values, 1+dmed330Fields)
	require.Equal(t, earlier[0], reading.Values[0])

	f.socket.Plug(nil)
	reading, err = f.reader.Read(t.Context(), f.now, earlier)
	require.ErrorIs(t, err, protocol.ErrTimeout)
	require.Equal(t, earlier, reading.Values)
}

func TestDeadMeterBacksOff(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		f := newFixture(t, "DMED330", meter.Options{MaxBackoff: 8 * time.Second})
		f.poll()
		f.socket.Override(func(pdu []byte) ([]byte, bool) {
			time.Sleep(100 * time.Millisecond)
			return sim.Refusal(pdu, protocol.GatewayNoReply), true
		})
		f.takeRequests()

		var triedAt []int
		for second := range 42 {
			_, err := f.read()
			require.Error(t, err)

			requests := f.takeRequests()
			if len(requests) == 0 {
				require.ErrorIs(t, err, meter.ErrPaused)
				continue
			}
			if second >= 3 {
				require.Len(t, requests, 1, "a dead meter gets a single request")
			}
			triedAt = append(triedAt, second)
		}

		// The pauses are 1, 2, 4, 8 and 8 s. Each starts when its poll ends, so it runs into the
		// next second.
		require.Equal(t, []int{0, 1, 2, 4, 7, 12, 21, 30, 39}, triedAt)

		f.socket.Override(nil)
		f.wait(8 * time.Second)
		f.poll()
		f.poll()
	})
}

func TestCancelledPollsDoNotPauseAMeter(t *testing.T) {
	f := newFixture(t, "DMED330", meter.Options{MaxBackoff: time.Hour})
	ctx, cancel := context.WithCancel(t.Context())
	cancel()

	for range 5 {
		_, err := f.reader.Read(ctx, f.now, nil)
		require.ErrorIs(t, err, context.Canceled)
	}

	require.Len(t, f.mustRead().Values, dmed330Fields)
}

func TestShortGapIsUsedUntilARequestIsMissed(t *testing.T) {
	f := newFixture(t, "CONTOD4PD", meter.Options{})
	f.poll()
	require.Equal(t, time.Millisecond, f.bus.LastGap)

	f.loseNextReply()
	f.poll()
	f.poll()
	require.Equal(t, 20*time.Millisecond, f.bus.LastGap)
}

func TestSlowGroupsAreSpread(t *testing.T) {
	const (
		instantFields = 33
		channels      = 9
		orders        = 30
	)
	f := newFixture(t, "DMG700", meter.Options{
		Groups:    []meter.Group{meter.Instant, meter.Harmonics},
		Intervals: map[meter.Group]time.Duration{meter.Harmonics: channels * time.Second},
	})
	f.poll()

	timesRead := map[string]int{}
	for range 3 * channels {
		fields, _ := f.poll()
		require.Len(t, fields, instantFields+orders, "each poll reads the harmonics of one channel")
		for field := range fields {
			timesRead[field]++
		}
	}

	require.Len(t, timesRead, instantFields+channels*orders)
	require.Equal(t, 3, timesRead["current_l2_h7"])
}

func TestStaggerSetsTheTurnOfASlowGroup(t *testing.T) {
	f := newFixture(t, "DMED330", meter.Options{
		Intervals: map[meter.Group]time.Duration{meter.Energy: 8 * time.Second},
	})
	f.reader.Stagger(1, 4)
	f.poll()

	var readAt []int
	for second := 1; second <= 16; second++ {
		fields, _ := f.poll()
		if _, ok := fields["active_energy_import"]; ok {
			readAt = append(readAt, second)
		}
	}

	// The second of four meters has its turn after two quarters of the interval.
	require.Equal(t, []int{4, 12}, readAt)
}

func TestPollWithNothingDueStillChecksTheMeter(t *testing.T) {
	tests := []struct {
		name          string
		lacksIdentity bool
		want          protocol.Function
	}{
		{name: "by its identity", want: protocol.ReportID},
		{name: "by a read if it has no identity", lacksIdentity: true, want: protocol.ReadInput},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			f := newFixture(t, "DMED330", meter.Options{
				Model:     modelNamed(t, "DMED330"),
				Groups:    []meter.Group{meter.Energy},
				Intervals: map[meter.Group]time.Duration{meter.Energy: time.Hour},
			})
			if test.lacksIdentity {
				f.answerFunction(protocol.ReportID, []byte{0x91, 1})
			}
			f.poll()
			f.takeRequests()

			require.Empty(t, f.mustRead().Values)
			require.Equal(t, []protocol.Function{test.want}, f.takeFunctions())

			f.socket.Plug(nil)
			_, err := f.read()
			require.ErrorIs(t, err, protocol.ErrTimeout)
		})
	}
}

func TestModelWithoutTheWantedGroupsIsWarnedOfOnce(t *testing.T) {
	f := newFixture(t, "DMK22", meter.Options{Groups: []meter.Group{meter.Harmonics}})

	fields, warnings := f.poll()
	require.Empty(t, fields)
	require.Equal(t, []string{"a DMK22 has none of the groups that were asked for"}, warnings)

	_, warnings = f.poll()
	require.Empty(t, warnings)
}
