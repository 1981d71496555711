package protocol_test

import (
	"context"
	"io"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/internal/shared/slave"
	"github.com/wattline/wattline/internal/sim"
	"github.com/wattline/wattline/internal/test/rig"
	"github.com/wattline/wattline/protocol"
)

// otherName returns options that lead to the same place by a symlink, or by a host's name.
func otherName(t *testing.T, o protocol.Options) protocol.Options {
	if strings.HasPrefix(o.Controller, "tcp:") {
		o.Controller = strings.Replace(o.Controller, "127.0.0.1", "LocalHost", 1)
		return o
	}
	link := filepath.Join(t.TempDir(), "by-id")
	require.NoError(t, os.Symlink(o.Controller, link))
	o.Controller = "file://" + link
	return o
}

func TestHandlesShareOneConnection(t *testing.T) {
	eachTransport(t, func(t *testing.T, tr rig.Transport) {
		var connections sync.Map
		var inFlight atomic.Int32
		var replying sync.WaitGroup
		t.Cleanup(replying.Wait)
		o := tr.Serve(t, func(_ context.Context, r *slave.Request) {
			connections.Store(r.Conn, true)
			assert.EqualValues(t, 1, inFlight.Add(1))
			reply, conn := answer(r), r.Conn
			replying.Go(func() {
				time.Sleep(time.Millisecond)
				inFlight.Add(-1)
				_, _ = conn.Write(reply)
			})
		})
		var polling sync.WaitGroup
		for i, options := range []protocol.Options{o, o, otherName(t, o)} {
			client := rig.Open(t, options).Client(byte(i + 1))
			polling.Go(func() {
				for address := range uint16(20) {
					data, err := client.Read(t.Context(), nil, read(address, 1))
					assert.NoError(t, err)
					assert.Equal(t, []uint16{address}, protocol.Words(data))
				}
			})
		}
		polling.Wait()
		count := 0
		for range connections.Range {
			count++
		}
		require.Equal(t, 1, count)

		o = otherName(t, o)
		o.Parity = "e"
		_, err := protocol.Open(o)
		require.ErrorContains(t, err, "parity: conflicting line settings")
	})
}

func TestAutoFindsTheFraming(t *testing.T) {
	for _, tr := range []rig.Transport{rig.TCP, rig.RTUOverTCP} {
		o := tr.Serve(t, func(ctx context.Context, r *slave.Request) {
			if r.Slave == 1 {
				sound(ctx, r)
			}
		})
		o.TransmissionMode, o.Retries = "auto", 0
		bus := rig.Open(t, o)
		_, err := bus.Client(2).Read(t.Context(), nil, read(1, 2))
		require.ErrorIs(t, err, protocol.ErrTimeout)
		require.Equal(t, protocol.Auto, bus.Timing().Mode, "a dead meter decides nothing")
		client := bus.Client(1)
		requireRead(t, client, 1)
		require.Equal(t, tr.Mode, bus.Timing().Mode)
		require.Zero(t, client.Stats().Errors)
	}
}

func TestGatewayExceptionsKeepTheSocket(t *testing.T) {
	var first io.Closer
	bus := rig.Open(t, rig.TCP.Serve(t, func(ctx context.Context, r *slave.Request) {
		if first == nil {
			first = r.Conn
		}
		if assert.Same(t, first, r.Conn); r.Slave == 1 {
			sound(ctx, r)
		} else {
			r.Send(r.Frames(sim.Refusal(r.PDU, protocol.Exception(r.Slave))))
		}
	}))
	for _, code := range []protocol.Exception{protocol.GatewayNoPath, protocol.GatewayNoReply} {
		_, err := bus.Client(byte(code)).Read(t.Context(), nil, read(1, 2))
		require.ErrorIs(t, err, code)
		requireRead(t, bus.Client(1), 1)
	}
}

func TestIdleSocketClosed(t *testing.T) {
	for _, tr := range []rig.Transport{rig.TCP, rig.RTUOverTCP, rig.ASCIIOverTCP} {
		for _, reset := range []bool{false, true} {
			served := make(chan io.Closer, 20)
			o := tr.Serve(t, func(ctx context.Context, r *slave.Request) {
				served <- r.Conn
				sound(ctx, r)
			})
			o.Retries = 0
			client := rig.Open(t, o).Client(1)
			for address := range uint16(3) {
				requireRead(t, client, address)
				for len(served) > 0 {
					rig.HangUp(<-served, reset)
				}
			}
			require.EqualValues(t, 2, client.Stats().Reconnects)
			require.Zero(t, client.Stats().Errors)
		}
	}
}

func TestGatewayAbsentAtStart(t *testing.T) {
	gone := rig.TCP.Start(t, sound)
	gone.Close()
	client := rig.Open(t, rig.TCP.Options(gone.Controller)).Client(1)
	_, err := client.Read(t.Context(), nil, read(1, 2))
	require.ErrorIs(t, err, protocol.ErrConnect)

	back := slave.New(protocol.TCP, sound)
	defer back.Close()
	require.NoError(t, back.Listen(strings.TrimPrefix(gone.Controller, "tcp://")))
	requireRead(t, client, 1)
}

func TestAdapterAbsentThenReplugged(t *testing.T) {
	name := filepath.Join(t.TempDir(), "adapter")
	client := rig.Open(t, rig.RTU.Options(name)).Client(1)
	for range 3 {
		_, err := client.Read(t.Context(), nil, read(1, 2))
		require.ErrorContains(t, err, "is the adapter plugged in?")
		server := rig.RTU.Start(t, sound)
		require.NoError(t, os.Symlink(server.Controller, name))
		requireRead(t, client, 1)
		require.NoError(t, os.Remove(name))
		server.Close()
	}
}

func TestControllerNames(t *testing.T) {
	for name, want := range map[string]string{
		"COM3": "COM3", "com3": "COM3", "COM15": "COM15", `\\.\COM24`: "COM24", "file://COM2": "COM2",
		"file:///dev/ttyUSB0": "/dev/ttyUSB0", "TCP://gateway:1001/": "tcp://gateway:1001", "tcp://[::1]:502": "tcp://[::1]:502",
	} {
		o := protocol.DefaultOptions()
		o.Controller = name
		require.Equal(t, want, rig.Open(t, o).String())
	}
	for name, want := range map[string]string{
		"": "expected a serial port", "gateway:502": `write "tcp://gateway:502"`, "tcp://gateway": "port 1001", "http://a:1": "got",
		"192.0.2.5": `"tcp://192.0.2.5:502"`, "tcp:gateway:502": `"tcp://gateway:502"`, "UDP:/a.example": `"udp://a.example:502"`, "2001:db8::1": `"tcp://[2001:db8::1]:502"`,
		"listen://:1001": "allow_from",
	} {
		o := protocol.DefaultOptions()
		o.Controller = name
		_, err := protocol.Open(o)
		require.ErrorContains(t, err, want)
	}
}
