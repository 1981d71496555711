package scan

import (
	"context"
	"errors"
	"fmt"
	"net"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/internal/sim"
	"github.com/wattline/wattline/internal/test/fakegateway"
	"github.com/wattline/wattline/internal/test/rig"
	"github.com/wattline/wattline/protocol"
)

// lastID is the highest address that the tests scan. It is beyond the first addresses.
const lastID = FirstIDs + 4

// testSweep is a scan of the addresses from 1 to lastID, with a record of what it has told the user.
type testSweep struct {
	Sweep
	reported []Found

	// probed holds the addresses that were probed in each transmission mode, in order.
	probed map[string][]byte
}

func newSweep(options protocol.Options) *testSweep {
	s := &testSweep{probed: map[string][]byte{}}
	s.Sweep = Sweep{
		IDs:      addresses(1, lastID),
		Settings: []protocol.Options{options},
		Report:   func(found Found) { s.reported = append(s.reported, found) },
		Progress: func(_, _ int, at *protocol.Options, id byte) {
			s.probed[at.TransmissionMode] = append(s.probed[at.TransmissionMode], id)
		},
	}
	return s
}

// addresses returns the addresses from first to last.
func addresses(first, last byte) []byte {
	var ids []byte
	for id := first; id <= last; id++ {
		ids = append(ids, id)
	}
	return ids
}

// meters returns a simulated DMED330 for each address.
func meters(t *testing.T, ids ...byte) []sim.Device {
	var devices []sim.Device
	for _, id := range ids {
		devices = append(devices, rig.Meter(t, id, "DMED330"))
	}
	return devices
}

func idsOf(found []Found) []byte {
	var ids []byte
	for _, device := range found {
		ids = append(ids, device.SlaveID)
	}
	return ids
}

func TestRunFindsEachKindOfDeviceAndOnlyReads(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		lovato := rig.NewSocket(rig.Meter(t, 2, "DMG610"))
		ime := rig.NewSocket(rig.Meter(t, 5, "CONTOD4PD"))
		unknown := rig.NewSocket(rig.Meter(t, lastID, "DMED301"))
		s := newSweep(fakegateway.Gateway{Devices: []sim.Device{lovato, ime, unknown}}.Start(t))

		found, err := s.Run(t.Context())
		require.NoError(t, err)
		require.Equal(t, []byte{2, 5, lastID}, idsOf(found))
		require.Equal(t, idsOf(found), idsOf(s.reported))

		require.Equal(t, "DMG610", found[0].Model.Name)
		require.Equal(t, "CONTOD4PD", found[1].Model.Name)
		require.Nil(t, found[2].Model)
		require.Equal(t, []string{"DMED301"}, found[2].Fits)

		for _, slave := range []*rig.Socket{lovato, ime, unknown} {
			require.Empty(t, slave.Writes())
		}
	})
}

func TestRunTriesNoMoreFramingsThanItNeeds(t *testing.T) {
	first := addresses(1, FirstIDs)
	all := addresses(1, lastID)

	tests := []struct {
		name       string
		gateway    fakegateway.Gateway
		meterID    byte // It is 0 if there is no meter.
		wantMode   string
		wantProbed map[string][]byte
	}{
		{
			name:       "Modbus TCP",
			meterID:    1,
			wantMode:   "TCP",
			wantProbed: map[string][]byte{"TCP": all},
		},
		{
			name:       "RTU",
			gateway:    fakegateway.Gateway{Mode: protocol.RTU},
			meterID:    1,
			wantMode:   "RTUoverTCP",
			wantProbed: map[string][]byte{"TCP": first, "RTUoverTCP": all},
		},
		{
			name:       "Modbus TCP at a high address",
			meterID:    lastID,
			wantMode:   "TCP",
			wantProbed: map[string][]byte{"TCP": all, "RTUoverTCP": first},
		},
		{
			name:       "RTU at a high address",
			gateway:    fakegateway.Gateway{Mode: protocol.RTU},
			meterID:    lastID,
			wantMode:   "RTUoverTCP",
			wantProbed: map[string][]byte{"TCP": all, "RTUoverTCP": all},
		},
		{
			name:       "ASCII",
			gateway:    fakegateway.Gateway{Mode: protocol.ASCII},
			meterID:    1,
			wantMode:   "ASCIIoverTCP",
			wantProbed: map[string][]byte{"TCP": all, "RTUoverTCP": all, "ASCIIoverTCP": all},
		},
		{
			name:       "silence",
			wantProbed: map[string][]byte{"TCP": all, "RTUoverTCP": all, "ASCIIoverTCP": first},
		},
		{
			name:       "gateway's exception shows the framing",
			gateway:    fakegateway.Gateway{NoReplyAfter: time.Millisecond},
			wantProbed: map[string][]byte{"TCP": all},
		},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				gateway := test.gateway
				if test.meterID != 0 {
					gateway.Devices = meters(t, test.meterID)
				}
				s := newSweep(gateway.Start(t))

				found, err := s.Run(t.Context())
				require.NoError(t, err)
				require.Equal(t, test.wantProbed, s.probed)
				require.NoError(t, s.Clue)

				if test.meterID == 0 {
					require.Empty(t, found)
					return
				}
				require.Equal(t, []byte{test.meterID}, idsOf(found))
				require.Equal(t, test.wantMode, found[0].Options.TransmissionMode)
			})
		})
	}
}

func TestRunFindsAMeterThatAnswersAfterItsProbe(t *testing.T) {
	for _, mode := range []protocol.Mode{protocol.TCP, protocol.RTU} {
		// The last address has no later probe during which its reply could be heard.
		for _, slowID := range []byte{7, FirstIDs} {
			t.Run(fmt.Sprintf("%v at %d", mode, slowID), func(t *testing.T) {
				synctest.Test(t, func(t *testing.T) {
					gateway := fakegateway.Gateway{
						Mode:    mode,
						Devices: meters(t, 1, slowID, 8),
						Latency: map[byte]time.Duration{slowID: 400 * time.Millisecond},
					}
					s := newSweep(gateway.Start(t))

					found, err := s.Run(t.Context())
					require.NoError(t, err)
					require.ElementsMatch(t, []byte{1, slowID, 8}, idsOf(found))
					require.IsIncreasing(t, idsOf(found))
				})
			})
		}
	}
}

func TestRunAdaptsItsTimeoutToTheGateway(t *testing.T) {
	tests := []struct {
		name        string
		gatewayTime time.Duration
		userTimeout time.Duration
		want        time.Duration
	}{
		{name: "quick gateway", gatewayTime: 30 * time.Millisecond, want: QuickTimeout},
		{name: "slow gateway", gatewayTime: 300 * time.Millisecond, want: 400*time.Millisecond + QuickTimeout},
		{
			name:        "user's timeout",
			gatewayTime: 300 * time.Millisecond,
			userTimeout: 350 * time.Millisecond,
			want:        350 * time.Millisecond,
		},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				s := newSweep(fakegateway.Gateway{NoReplyAfter: test.gatewayTime}.Start(t))
				s.Timeout = test.userTimeout

				_, err := s.Run(t.Context())
				require.NoError(t, err)
				require.Equal(t, test.want, s.probeTimeout)
			})
		})
	}
}

func TestRunProbesEarlierAddressesAgainAfterSlowingDown(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		// This meter answers within its probe, but takes more than three quarters of the timeout.
		gateway := fakegateway.Gateway{Devices: meters(t, 3), Latency: map[byte]time.Duration{3: QuickTimeout * 9 / 10}}
		s := newSweep(gateway.Start(t))
		s.IDs = addresses(1, 4)

		found, err := s.Run(t.Context())
		require.NoError(t, err)
		require.Equal(t, []byte{3}, idsOf(found))
		require.Equal(t, []byte{1, 2, 3, 1, 2, 4}, s.probed["TCP"])
	})
}

func TestRunReportsDamagedReplies(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		options := fakegateway.Gateway{Mode: protocol.RTU, Devices: meters(t, 3), Damaged: 3}.Start(t)
		s := newSweep(withMode(options, "RTUoverTCP"))

		found, err := s.Run(t.Context())
		require.NoError(t, err)
		require.Equal(t, []byte{3}, idsOf(found))
		require.Contains(t, found[0].Reported(), "do two devices share the address?")
		require.ErrorIs(t, s.Clue, protocol.ErrChecksum)
	})
}

func TestRunCountsProgressOverAllSettingsAndSkipsWhatItMust(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		slow := fakegateway.Gateway{Mode: protocol.RTU, Devices: meters(t, 1)}.Start(t)
		slow.TransmissionMode = "RTUoverTCP"
		fast := slow
		fast.BaudRate = 19200

		var progress []string
		s := newSweep(slow)
		s.IDs = addresses(0, 2)
		s.Settings = append(s.Settings, fast)
		s.Progress = func(done, total int, at *protocol.Options, id byte) {
			progress = append(progress, fmt.Sprintf("%d/%d: slave %d at %s", done, total, id, SerialSetting(at)))
		}

		_, err := s.Run(t.Context())
		require.NoError(t, err)

		// In RTU, address 0 is for broadcasts. Slave 1 is not probed again once it has been found.
		want := []string{"1/6: slave 1 at 9600 8N1", "2/6: slave 2 at 9600 8N1", "5/6: slave 2 at 19200 8N1"}
		require.Equal(t, want, progress)
	})
}

func TestInterruptedRunReturnsWhatItHasFound(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		ctx, interrupt := context.WithCancel(t.Context())
		s := newSweep(fakegateway.Gateway{Devices: meters(t, 2, 9)}.Start(t))
		s.Report = func(Found) { interrupt() }

		found, err := s.Run(ctx)
		require.ErrorIs(t, err, context.Canceled)
		require.Equal(t, []byte{2}, idsOf(found))
	})
}

func TestRunStopsAtOnceWithoutAConnection(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		options := fakegateway.Gateway{}.Start(t)
		options.Dial = func(context.Context, string) (net.Conn, error) {
			return nil, errors.New("the gateway is off")
		}
		s := newSweep(options)

		_, err := s.Run(t.Context())
		require.ErrorIs(t, err, protocol.ErrConnect)
		require.Equal(t, map[string][]byte{"TCP": {1}}, s.probed)
	})
}
