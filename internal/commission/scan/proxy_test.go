package scan

import (
	"context"
	"errors"
	"net"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/internal/sim"
	"github.com/wattline/wattline/internal/test/fakegateway"
	"github.com/wattline/wattline/internal/test/rig"
	"github.com/wattline/wattline/protocol"
)

// loggedLine is the controller of the bus behind the proxy. Nothing connects to it.
const loggedLine = "/dev/wattline-test-logged"

// newProxySweep returns a scan of the addresses from 1 to 5 through a gateway that plays the proxy.
// The meter at address 1 is being logged.
func newProxySweep(t *testing.T, gateway fakegateway.Gateway) *testSweep {
	gateway.NoReplyAfter = time.Second
	proxyOptions := withMode(gateway.Start(t), "TCP")
	proxyOptions.Timeout = protocol.Duration(35 * time.Second)

	lineOptions := protocol.DefaultOptions()
	lineOptions.Controller = loggedLine
	lineOptions.BaudRate = 19200

	s := newSweep(lineOptions)
	s.IDs = addresses(1, 5)
	s.Proxy = &Proxy{Options: proxyOptions, LineMode: protocol.RTU, LoggedIDs: []byte{1}}
	return s
}

// scripted returns a meter whose first requests are answered with the exceptions, in turn.
func scripted(t *testing.T, id byte, model string, exceptions ...protocol.Exception) *rig.Socket {
	socket := rig.NewSocket(rig.Meter(t, id, model))
	socket.Override(func(pdu []byte) ([]byte, bool) {
		if len(exceptions) == 0 {
			return nil, false
		}
		reply := exceptionReply(pdu, exceptions[0])
		exceptions = exceptions[1:]
		return reply, true
	})
	return socket
}

// failing returns an address at which every request gets the same exception.
func failing(t *testing.T, id byte, exception protocol.Exception) *rig.Socket {
	socket := rig.NewSocket(rig.Meter(t, id, "DMED330"))
	socket.Override(func(pdu []byte) ([]byte, bool) {
		return exceptionReply(pdu, exception), true
	})
	return socket
}

func exceptionReply(request []byte, exception protocol.Exception) []byte {
	return []byte{request[0] | 0x80, byte(exception)}
}

func TestProxyScanNamesTheLoggedLine(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		// The request for slave 4 waits for a long round of polls.
		s := newProxySweep(t, fakegateway.Gateway{
			Devices: append(meters(t, 1, 4), rig.Meter(t, 5, "DMED301")),
			Latency: map[byte]time.Duration{4: 25 * time.Second},
		})

		found, err := s.Run(t.Context())

		require.NoError(t, err)
		require.Equal(t, []byte{1, 4, 5}, idsOf(found))
		require.Equal(t, "DMED330 at slave 1 on "+loggedLine, s.reported[0].String())
		require.Equal(t, []string{"DMED301"}, found[2].Fits)
		require.Contains(t, Config(found), "controller = \""+loggedLine+"\"\n  baud_rate = 19200\n")
	})
}

func TestProxyScanMissesNoMeter(t *testing.T) {
	const (
		busy    = protocol.DeviceBusy
		silent  = protocol.GatewayNoReply
		noPath  = protocol.GatewayNoPath
		refused = protocol.IllegalFunction
	)

	// An IME meter answers only the second of the two identity requests.
	tests := map[string][]protocol.Exception{
		"no turn at first":             {busy, busy, busy, busy},
		"no turn after silence":        {silent, busy, busy, busy, busy},
		"no turn after a refusal":      {refused, busy, busy, busy, busy},
		"no turn for a whole pass":     {busy, busy, busy, busy, busy, busy},
		"a lost frame":                 {silent, silent},
		"a lost frame after a refusal": {refused, silent},
		"no path for a moment":         {silent, noPath},
		"no path, and then no turn":    {silent, noPath, busy, noPath},
	}
	for name, exceptions := range tests {
		t.Run(name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				devices := append(meters(t, 1), scripted(t, 3, "CONTOD4PD", exceptions...))
				s := newProxySweep(t, fakegateway.Gateway{Devices: devices})

				found, err := s.Run(t.Context())

				require.NoError(t, err)
				require.Equal(t, []byte{1, 3}, idsOf(found))
				require.NotNil(t, found[1].Model)
				require.Equal(t, "CONTOD4PD", found[1].Model.Name)
			})
		})
	}
}

func TestProxyScanAsksAnEmptyAddressOnceForEachVendorAndPass(t *testing.T) {
	for retries, wantRequests := range map[int]int{0: 2, 1: 4, 10: 4} {
		synctest.Test(t, func(t *testing.T) {
			empty := failing(t, 2, protocol.GatewayNoReply)
			s := newProxySweep(t, fakegateway.Gateway{Devices: []sim.Device{empty}})
			s.Settings[0].Retries = retries

			found, err := s.Run(t.Context())

			require.NoError(t, err)
			require.Empty(t, found)
			require.Len(t, empty.Asked(), wantRequests)
		})
	}
}

func TestProxyScanAccountsForEveryAddress(t *testing.T) {
	tests := []struct {
		name          string
		exception     protocol.Exception
		failingIDs    []byte
		wantFound     []byte
		wantUnchecked string
	}{
		{
			name:          "one busy device",
			exception:     protocol.DeviceBusy,
			failingIDs:    []byte{2},
			wantFound:     []byte{1, 3, 4, 5},
			wantUnchecked: "2",
		},
		{
			name:          "a full bus",
			exception:     protocol.DeviceBusy,
			failingIDs:    []byte{1, 3, 4},
			wantFound:     []byte{2},
			wantUnchecked: "1,3-5",
		},
		{
			name:          "a line that cannot be reached",
			exception:     protocol.GatewayNoPath,
			failingIDs:    []byte{1, 2, 3, 4, 5},
			wantUnchecked: "1-5",
		},
		{
			name:       "a gateway without a route to some addresses",
			exception:  protocol.GatewayNoPath,
			failingIDs: []byte{2, 3, 4},
			wantFound:  []byte{1, 5},
		},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				devices := meters(t, 1, 2, 3, 4, 5)
				for _, id := range test.failingIDs {
					devices[id-1] = failing(t, id, test.exception)
				}
				s := newProxySweep(t, fakegateway.Gateway{Devices: devices})

				found, err := s.Run(t.Context())

				require.Equal(t, test.wantFound, idsOf(found))
				if test.wantUnchecked == "" {
					require.NoError(t, err)
					return
				}
				require.ErrorIs(t, err, test.exception)
				require.ErrorContains(t, err, "--ids "+test.wantUnchecked+". ")
			})
		})
	}
}

func TestProxyScanWarnsOnceThatItGetsNoTurn(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		busy := scripted(t, 1, "DMED330", protocol.DeviceBusy, protocol.DeviceBusy)
		s := newProxySweep(t, fakegateway.Gateway{Devices: []sim.Device{busy}})
		var warnings atomic.Int32
		s.Warn = func(string) { warnings.Add(1) }

		_, err := s.Run(t.Context())

		require.NoError(t, err)
		require.EqualValues(t, 1, warnings.Load())
	})
}

func TestProxyScanFailsWithoutTheProxy(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := newProxySweep(t, fakegateway.Gateway{})
		s.Proxy.Options.Dial = func(context.Context, string) (net.Conn, error) {
			return nil, errors.New("the logger has stopped")
		}

		_, err := s.Run(t.Context())

		require.ErrorIs(t, err, protocol.ErrConnect)
		require.ErrorContains(t, err, "--ids 1-5. ")
	})
}

func TestInterruptedProxyScanReturnsWhatItHasFound(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		ctx, interrupt := context.WithCancel(t.Context())
		s := newProxySweep(t, fakegateway.Gateway{Devices: meters(t, 2, 4)})
		s.Report = func(Found) { interrupt() }

		found, err := s.Run(ctx)

		require.ErrorIs(t, err, context.Canceled)
		require.Equal(t, []byte{2}, idsOf(found))
	})
}
