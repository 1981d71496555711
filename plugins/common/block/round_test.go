package block

import (
	"context"
	"errors"
	"fmt"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/internal/sim"
	"github.com/wattline/wattline/internal/test/fakegateway"
	"github.com/wattline/wattline/internal/test/rig"
	"github.com/wattline/wattline/protocol"
)

// recordingSink notes the calls that it gets.
type recordingSink struct {
	calls    []string
	messages []string
	writeErr error
}

func (s *recordingSink) Error(err error)     { s.note("error", err.Error()) }
func (s *recordingSink) Info(message string) { s.note("info", message) }
func (s *recordingSink) Warn(message string) { s.note("warn", message) }

func (s *recordingSink) note(call, message string) {
	s.calls = append(s.calls, call)
	s.messages = append(s.messages, message)
}

func (s *recordingSink) Write(m *Meter, result *Result) error {
	s.calls = append(s.calls, fmt.Sprintf("slave %d up=%t", m.SlaveID, result.Up))
	return s.writeErr
}

// runRound runs one round that must succeed, and returns what its sink got.
func runRound(t *testing.T, round *Round) *recordingSink {
	t.Helper()
	sink := &recordingSink{}
	require.NoError(t, round.Run(t.Context(), time.Now(), sink))
	return sink
}

func TestRoundReportsOnlyChangesOfState(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		unreliable := rig.NewSocket(rig.Meter(t, 1, "DMED330"))
		gateway := fakegateway.New(t, unreliable, rig.Meter(t, 2, "DMED330"))
		round := &Round{Blocks: []*Block{openBlock(t, configFor(gateway, 1)), openBlock(t, configFor(gateway, 2))}}
		require.Equal(t, []string{"slave 1 up=true", "slave 2 up=true"}, runRound(t, round).calls)

		unreliable.Plug(nil)
		require.Equal(t, []string{"error", "slave 1 up=false", "slave 2 up=true"}, runRound(t, round).calls)
		require.Equal(t, []string{"slave 1 up=false", "slave 2 up=true"}, runRound(t, round).calls)

		unreliable.Plug(rig.Meter(t, 1, "DMED330"))
		sink := runRound(t, round)
		require.Equal(t, []string{"info", "slave 1 up=true", "slave 2 up=true"}, sink.calls)
		require.Contains(t, sink.messages[0], "(slave 1 on "+gateway.Controller+") answers again")
	})
}

func TestRoundPassesOnWarnings(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		const firstEnergyAddress = 0x1000 // All instant values lie below it.
		withoutEnergy := rig.NewSocket(rig.Meter(t, 1, "DMED330"))
		withoutEnergy.Override(func(pdu []byte) ([]byte, bool) {
			address, _, _ := sim.ReadOf(pdu)
			return sim.Refusal(pdu, protocol.IllegalAddress), address >= firstEnergyAddress
		})
		config := configFor(fakegateway.New(t, withoutEnergy), 1)
		config.Meters[0].Name = "main"

		sink := runRound(t, &Round{Blocks: []*Block{openBlock(t, config)}})
		require.Equal(t, []string{"warn", "slave 1 up=true"}, sink.calls)
		require.Contains(t, sink.messages[0], `meter "main" (slave 1 on `)
	})
}

func TestRoundEndsWhenTheSinkFails(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		gateway := fakegateway.New(t, rig.Meter(t, 1, "DMED330"), rig.Meter(t, 2, "DMED330"))
		round := &Round{Blocks: []*Block{openBlock(t, configFor(gateway, 1, 2))}}
		sink := &recordingSink{writeErr: errors.New("disk full")}

		require.ErrorIs(t, round.Run(t.Context(), time.Now(), sink), sink.writeErr)
		require.Equal(t, []string{"slave 1 up=true"}, sink.calls)
	})
}

func TestPollThatIsCutShortIsNotReported(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		gateway := fakegateway.New(t, rig.Meter(t, 1, "DMED330"))
		round := &Round{Blocks: []*Block{openBlock(t, configFor(gateway, 1, 2))}}
		sink := &recordingSink{}

		// The context ends while the round waits out the timeout, 1 s, of the absent slave 2.
		ctx, cancel := context.WithTimeout(t.Context(), 500*time.Millisecond)
		defer cancel()
		require.ErrorIs(t, round.Run(ctx, time.Now(), sink), context.DeadlineExceeded)
		require.Equal(t, []string{"slave 1 up=true"}, sink.calls)
	})
}

func TestCloseConnectionAfterGather(t *testing.T) {
	tests := []struct {
		name      string
		closes    bool
		wantDials int
	}{
		{name: "off", closes: false, wantDials: 1},
		{name: "on", closes: true, wantDials: 3},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				gateway := fakegateway.New(t, rig.Meter(t, 1, "DMED330"), rig.Meter(t, 2, "DMED330"))
				config := configFor(gateway, 1)
				config.Workarounds.CloseConnectionAfterGather = test.closes
				round := &Round{Blocks: []*Block{openBlock(t, config), openBlock(t, configFor(gateway, 2))}}

				for range 3 {
					runRound(t, round)
				}
				require.Equal(t, test.wantDials, gateway.Dials())
			})
		})
	}
}
