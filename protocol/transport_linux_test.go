//go:build linux

package protocol_test

import (
	"context"
	"io"
	"net"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"golang.org/x/sys/unix"

	"github.com/wattline/wattline/internal/shared/slave"
	"github.com/wattline/wattline/internal/test/rig"
	"github.com/wattline/wattline/protocol"
)

func warnings(bus *protocol.Bus) chan string {
	messages := make(chan string, 10)
	bus.SetWarn(func(message string) { messages <- message })
	return messages
}

func TestADeviceDialsIn(t *testing.T) {
	for _, mode := range []protocol.Mode{protocol.TCP, protocol.RTU} {
		address := rig.FreeAddress(t)
		o := rig.Transport{Name: "auto"}.Options("listen://" + address)
		o.AllowFrom = []string{"127.0.0.0/31"}
		bus := rig.Open(t, o)
		warned, client := warnings(bus), bus.Client(1)
		require.NoError(t, bus.Listen(t.Context()))
		dial := func(from string) net.Conn {
			conn, err := (&net.Dialer{LocalAddr: &net.TCPAddr{IP: net.ParseIP(from)}}).DialContext(t.Context(), "tcp", address)
			require.NoError(t, err)
			require.NoError(t, conn.SetDeadline(time.Now().Add(time.Minute)))
			t.Cleanup(func() { _ = conn.Close() })
			return conn
		}
		requireClosed := func(conn net.Conn) {
			_, err := conn.Read(make([]byte, 1))
			require.ErrorIs(t, err, io.EOF)
		}
		device := slave.New(mode, sound)
		defer device.Close()
		device.Serve(dial("127.0.0.1"))
		requireRead(t, client, 1)

		requireClosed(dial("127.0.0.2"))
		require.Contains(t, <-warned, "127.0.0.2 is closed, since allow_from")
		epoch := client.Epoch()
		requireRead(t, client, 2)
		require.Equal(t, epoch, client.Epoch())

		dead := dial("127.0.0.1")
		device.Serve(dial("127.0.0.1"))
		requireClosed(dead)
		requireRead(t, client, 3)
		require.NotEqual(t, epoch, client.Epoch(), "it may be another meter")
	}
}

func TestUDP(t *testing.T) {
	for _, mode := range []protocol.Mode{protocol.TCP, protocol.RTU} {
		socket, err := new(net.ListenConfig).ListenPacket(t.Context(), "udp", "127.0.0.1:0")
		require.NoError(t, err)
		defer func() { require.NoError(t, socket.Close()) }()
		go func() {
			for n, buf := 1, make([]byte, 300); ; n++ {
				size, peer, err := socket.ReadFrom(buf)
				if err != nil {
					return
				}
				frame, _, ok := protocol.ScanRequest(mode, buf[:size])
				for range n % 3 { // datagrams get lost and doubled
					if ok {
						_, _ = socket.WriteTo(answer(&slave.Request{Frame: frame, Mode: mode}), peer)
					}
				}
			}
		}()
		o := rig.Transport{Name: "auto"}.Options("udp://" + socket.LocalAddr().String())
		o.Retries = 5
		client := rig.Open(t, o).Client(1)
		for address := range uint16(4) {
			requireRead(t, client, address)
		}
	}
}

// A pty's driver takes neither parity nor the RS-485 mode.
func TestWhatAPortLacksIsSaid(t *testing.T) {
	o := rig.RTU.Serve(t, func(context.Context, *slave.Request) {})
	o.Parity, o.Retries = "E", 0
	bus := rig.Open(t, o)
	warned := warnings(bus)
	_, err := bus.Client(1).Read(t.Context(), nil, read(1, 2))
	require.ErrorContains(t, err, "the port runs at 115200 8N1, since its driver does not take the parity")
	require.Len(t, warned, 1)

	o = rig.RTU.Serve(t, sound)
	o.RS485 = &protocol.RS485{}
	_, err = rig.Open(t, o).Client(1).Read(t.Context(), nil, read(1, 2))
	require.ErrorContains(t, err, "the port has no RS-485 mode")
}

func TestChangedSettingsAreSetAgain(t *testing.T) {
	var port atomic.Int64
	settings := func() *unix.Termios {
		termios, _ := unix.IoctlGetTermios(int(port.Load()), unix.TCGETS)
		return termios
	}
	o := rig.RTU.Serve(t, func(ctx context.Context, r *slave.Request) {
		if settings().Cflag&unix.CBAUD == unix.B115200 {
			sound(ctx, r)
		}
	})
	fd, err := unix.Open(o.Controller, unix.O_RDWR|unix.O_NOCTTY, 0)
	require.NoError(t, err)
	defer func() { require.NoError(t, unix.Close(fd)) }()
	port.Store(int64(fd))
	bus := rig.Open(t, o)
	warned := warnings(bus)
	requireRead(t, bus.Client(1), 1)
	changed := settings()
	changed.Cflag = changed.Cflag&^unix.CBAUD | unix.B9600
	require.NoError(t, unix.IoctlSetTermios(fd, unix.TCSETS, changed))
	requireRead(t, bus.Client(1), 2)
	require.True(t, strings.HasSuffix(<-warned, "now 9600 8N1; they are set to 115200 8N1 again"))
}
