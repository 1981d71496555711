package meter_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/internal/sim"
	"github.com/wattline/wattline/internal/test/rig"
	"github.com/wattline/wattline/meter"
	"github.com/wattline/wattline/protocol"
)

func TestReplacedMeter(t *testing.T) {
	tests := []struct {
		name      string
		hasOutage bool
	}{
		{name: "after an outage", hasOutage: true},
		{name: "between two polls", hasOutage: false},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			f := newFixture(t, "DMG210", meter.Options{}, sim.OldFirmware)
			f.poll()
			if test.hasOutage {
				f.socket.Plug(nil)
				_, err := f.read()
				require.ErrorIs(t, err, protocol.ErrTimeout)
			}

			f.socket.Plug(rig.Meter(t, 1, "DMG700"))
			reading := f.mustRead()
			require.Equal(t, "DMG700", reading.Model.Name)
			requireRightValues(t, reading.Values, 1, 0)

			// The old meter refused the energies at 1B20H, which the new one must be asked for.
			f.takeRequests()
			f.poll()
			require.Contains(t, f.takeRequests(), rig.Bytes(t, "04 1B1F 0014"))
		})
	}
}

// The DMED330MID gives the same values as the DMED330, so only its identity can show the swap.
func TestIdentityIsAskedForAgain(t *testing.T) {
	tests := []struct {
		name      string
		prepare   func(f *fixture)
		wantModel string
	}{
		{
			name:      "not without a reason",
			prepare:   func(*fixture) {},
			wantModel: "DMED330",
		},
		{
			name:      "after a minute",
			prepare:   func(f *fixture) { f.wait(time.Minute) },
			wantModel: "DMED330MID",
		},
		{
			name: "after 50 polls",
			prepare: func(f *fixture) {
				for range 49 {
					f.poll()
				}
			},
			wantModel: "DMED330MID",
		},
		{
			name:      "after a broken connection",
			prepare:   func(f *fixture) { f.bus.Epoch++ },
			wantModel: "DMED330MID",
		},
		{
			name:      "after a lost reply",
			prepare:   (*fixture).loseNextReply,
			wantModel: "DMED330MID",
		},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			f := newFixture(t, "DMED330", meter.Options{Groups: []meter.Group{meter.Instant}})
			f.poll()

			test.prepare(f)
			f.socket.Plug(rig.Meter(t, 1, "DMED330MID"))

			require.Equal(t, test.wantModel, f.mustRead().Model.Name)
		})
	}
}

// loseNextReply makes the meter stay silent on its next request.
func (f *fixture) loseNextReply() {
	requests := 0
	f.socket.Override(func([]byte) ([]byte, bool) {
		requests++
		return nil, requests == 1
	})
}

func TestWrongConfiguredModelIsRefused(t *testing.T) {
	f := newFixture(t, "DMG700", meter.Options{Model: modelNamed(t, "DMED330")})

	reading, err := f.read()

	require.ErrorContains(t, err, "the model is set to DMED330, but the meter reports DMG700")
	require.Empty(t, reading.Values)
}

func TestMeterWithoutAKnownIdentityIsReadOnlyByName(t *testing.T) {
	tests := []struct {
		name          string
		identityReply []byte
		wantError     string
	}{
		{name: "unknown code", identityReply: []byte{17, 4, 0x01, 0, 0, 0}, wantError: "reports type 0x01"},
		{name: "empty", identityReply: []byte{17, 0}, wantError: "reports an empty identity"},
		{name: "refused", identityReply: []byte{0x91, 1}, wantError: "reads work, but function 17"},
		{name: "ignored", identityReply: nil, wantError: "reads work, but function 17"},
	}
	for _, test := range tests {
		t.Run(test.name+"/configured", func(t *testing.T) {
			f := newFixture(t, "DMED330", meter.Options{Model: modelNamed(t, "DMED330")})
			f.answerFunction(protocol.ReportID, test.identityReply)

			require.Len(t, f.mustRead().Values, dmed330Fields)
		})

		t.Run(test.name+"/detected", func(t *testing.T) {
			f := newFixture(t, "DMED330", meter.Options{})
			f.answerFunction(protocol.ReportID, test.identityReply)

			reading, err := f.read()
			require.ErrorIs(t, err, meter.ErrUnknownModel)
			require.ErrorContains(t, err, test.wantError)
			require.Empty(t, reading.Values)
		})
	}
}

func TestRefusedIdentityRegisterIsAnUnknownModel(t *testing.T) {
	f := newFixture(t, "CE4DF3DT", meter.Options{})

	_, err := f.read()

	require.ErrorIs(t, err, meter.ErrUnknownModel)
	require.ErrorIs(t, err, protocol.IllegalAddress)
	require.Len(t, f.takeRequests(), 1)
}

func TestOneLostIdentityReplyIsNotBlamedOnTheGateway(t *testing.T) {
	f := newFixture(t, "DMK22", meter.Options{})
	f.loseNextReply()

	require.Equal(t, "DMK22", f.mustRead().Model.Name)

	want := []protocol.Function{protocol.ReportID, protocol.ReadInput, protocol.ReportID}
	require.Equal(t, want, f.takeFunctions()[:len(want)])
}

func TestBlockedIdentityIsRarelyTriedAgain(t *testing.T) {
	f := newFixture(t, "DMED330", meter.Options{Model: modelNamed(t, "DMED330")})
	f.answerFunction(protocol.ReportID, nil)
	f.poll()
	require.Equal(t, 1, f.bus.SocketCloses, "the gateway may hang on the request")
	require.NotContains(t, f.takeFunctions(), protocol.ReadStatus)

	f.wait(9 * time.Minute)
	f.poll()
	require.NotContains(t, f.takeFunctions(), protocol.ReportID)

	f.wait(time.Minute)
	f.poll()
	require.Equal(t, []protocol.Function{protocol.ReportID, protocol.ReadInput, protocol.ReadInput}, f.takeFunctions())
}

func TestMeterThatHasGivenACodeIsNotTrustedWithout(t *testing.T) {
	f := newFixture(t, "DMED330", meter.Options{Model: modelNamed(t, "DMED330")})
	require.Equal(t, 0xE9, f.mustRead().Identity.Code)

	f.answerFunction(protocol.ReportID, nil)
	f.wait(time.Minute)
	_, err := f.read()
	require.ErrorIs(t, err, protocol.ErrTimeout)

	// A refusal cannot be noise, so it replaces the old identity.
	f.answerFunction(protocol.ReportID, []byte{0x91, 1})
	require.Equal(t, -1, f.mustRead().Identity.Code)
}

func TestGenericMeterIsNeverAskedForItsIdentity(t *testing.T) {
	f := newFixture(t, "DMED330", meter.Options{
		Model:  meter.Generic,
		Custom: []meter.Row{{Field: "volts", Address: 0x0002, Type: protocol.Uint32, Exponent: -2}},
	})

	fields, _ := f.poll()

	require.InDelta(t, 230, fields["volts"], 5)
	require.Equal(t, []protocol.Function{protocol.ReadInput}, f.takeFunctions())
}

func TestIdentify(t *testing.T) {
	t.Run("asks a meter whose model is not configured", func(t *testing.T) {
		f := newFixture(t, "DMG700", meter.Options{})

		model, err := f.reader.Identify(t.Context())
		require.NoError(t, err)
		require.Equal(t, "DMG700", model.Name)
		require.Nil(t, f.reader.Model(), "the meter has not been read yet")

		f.poll()
		require.Same(t, model, f.reader.Model())
	})

	t.Run("sends nothing if the model is configured", func(t *testing.T) {
		f := newFixture(t, "DMG700", meter.Options{Model: modelNamed(t, "DMED330")})

		model, err := f.reader.Identify(t.Context())
		require.NoError(t, err)
		require.Equal(t, "DMED330", model.Name)
		require.Empty(t, f.takeRequests())
	})
}

func TestPingOfADeadMeter(t *testing.T) {
	const (
		identity = protocol.ReportID
		read     = protocol.ReadInput
	)
	tests := []struct {
		name          string
		options       meter.Options
		wasIdentified bool
		want          []protocol.Function
	}{
		{
			name: "an unknown meter gets both requests by turns",
			want: []protocol.Function{identity, read, identity, read},
		},
		{
			name:    "a configured meter gets a read",
			options: meter.Options{Model: modelNamed(t, "DMED330")},
			want:    []protocol.Function{read, read, read, read},
		},
		{
			name:          "a meter that has given a code is asked for it",
			wasIdentified: true,
			want:          []protocol.Function{identity, identity, identity, identity},
		},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			f := newFixture(t, "DMED330", test.options)
			if test.wasIdentified {
				f.poll()
			}
			f.socket.Plug(nil)
			f.failPolls(3)
			f.takeRequests()

			f.failPolls(len(test.want))

			require.Equal(t, test.want, f.takeFunctions())
		})
	}
}

// failPolls runs polls that have to time out, an hour apart so that none of them is paused.
func (f *fixture) failPolls(count int) {
	f.t.Helper()
	for range count {
		f.wait(time.Hour)
		_, err := f.read()
		require.ErrorIs(f.t, err, protocol.ErrTimeout)
	}
}

func TestDeviceFailureIsNotReportedAsAnUnknownModel(t *testing.T) {
	for _, model := range []*meter.Model{nil, modelNamed(t, "DMED330")} {
		for _, wasRead := range []bool{false, true} {
			f := newFixture(t, "DMED330", meter.Options{Model: model})
			if wasRead {
				f.poll()
			}
			f.socket.Override(func(pdu []byte) ([]byte, bool) {
				return sim.Refusal(pdu, protocol.DeviceFailure), true
			})

			for range 2 {
				_, err := f.read()
				require.ErrorContains(t, err, "the device or its gateway reports a failure")
				require.NotErrorIs(t, err, meter.ErrUnknownModel)
				require.NotErrorIs(t, err, meter.ErrNoValues)
			}
		}
	}
}

func TestIdentityThatIsRefusedAtStartUpIsAskedForAgain(t *testing.T) {
	f := newFixture(t, "DMED330", meter.Options{Model: modelNamed(t, "DMED330")})
	f.poll()
	f.socket.Plug(nil)
	_, err := f.read()
	require.Error(t, err)

	// Another model takes its place, and refuses its very first request.
	f.socket.Plug(rig.Meter(t, 1, "DMED320"))
	requests := 0
	f.socket.Override(func(pdu []byte) ([]byte, bool) {
		requests++
		return sim.Refusal(pdu, protocol.IllegalFunction), requests == 1
	})
	_, err = f.read()

	require.ErrorContains(t, err, "the meter reports DMED320")
}

func TestMeterThatWasBeingReadIsNotUnknownAtOnce(t *testing.T) {
	f := newFixture(t, "CONTOD4PD", meter.Options{})
	f.poll()
	f.refuseReads(protocol.IllegalAddress, func(protocol.Span) bool { return true })

	for range 3 {
		_, err := f.read()
		require.ErrorContains(t, err, "it was a CONTOD4PD before, so it may be restarting")
		require.NotErrorIs(t, err, meter.ErrUnknownModel)
	}
	_, err := f.read()
	require.ErrorIs(t, err, meter.ErrUnknownModel)
}
