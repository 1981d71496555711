package share

import (
	"bytes"
	"context"
	"encoding/binary"
	"io"
	"net"
	"os"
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

// line has slave 1, whose data all equal the low byte of the address, and slave 2, which answers after a timeout and a half.
type line struct {
	bus     *protocol.Bus
	address string
	writes  atomic.Int32
}

func newLine(t testing.TB, tr rig.Transport, timeout time.Duration) *line {
	l := &line{address: rig.FreeAddress(t)}
	o := tr.Serve(t, func(_ context.Context, r *slave.Request) {
		reply := []byte{r.PDU[0], 1, 9}
		switch function := r.PDU[0]; {
		case function == 7:
			reply = []byte{7, 9}
		case function >= 1 && function <= 4:
			size := 2 * int(r.PDU[4])
			if function <= 2 {
				size = (int(binary.BigEndian.Uint16(r.PDU[3:])) + 7) / 8
			}
			if reply = append([]byte{function, byte(size)}, bytes.Repeat(r.PDU[2:3], size)...); r.PDU[1] == 0xEE {
				reply = sim.Refusal(r.PDU, protocol.IllegalAddress)
			}
		case function != 17:
			l.writes.Add(1)
		}
		if frame, conn := r.Frames(reply), r.Conn; r.Slave == 1 {
			r.Send(frame)
		} else if r.Slave == 2 {
			time.AfterFunc(timeout*3/2, func() { _, _ = conn.Write(frame) })
		}
	})
	o.Timeout = protocol.Duration(timeout)
	l.bus = rig.Open(t, o)
	c, err := Parse("tcp://"+l.address, &o)
	require.NoError(t, err)
	server, err := c.Serve(l.bus, func(string) {})
	require.NoError(t, err)
	t.Cleanup(server.Close)
	return l
}

func (l *line) dial(t testing.TB) *net.TCPConn {
	conn, err := new(net.Dialer).DialContext(t.Context(), "tcp", l.address)
	require.NoError(t, err)
	t.Cleanup(func() { _ = conn.Close() })
	require.NoError(t, conn.SetDeadline(time.Now().Add(time.Minute)))
	socket, _ := conn.(*net.TCPConn)
	return socket
}

// ask returns the reply's PDU, or nil if the client is closed.
func ask(conn net.Conn, id byte, pdu []byte) []byte {
	_, _ = conn.Write(protocol.Frame{Transaction: 0xBEEF, Slave: id, PDU: pdu}.Append(nil, protocol.TCP))
	head := make([]byte, 7)
	if _, err := io.ReadFull(conn, head); err != nil || head[0] != 0xBE || head[1] != 0xEF || head[6] != id {
		return nil
	}
	reply := make([]byte, head[5]-1)
	_, _ = io.ReadFull(conn, reply)
	return reply
}

func TestReadsPassAndNothingElse(t *testing.T) {
	for _, tr := range rig.Transports {
		l := newLine(t, tr, rig.Timeout)
		conn := l.dial(t)
		for _, x := range [][2]string{
			{"01 0005 0009", "01 02 0505"}, {"02 0006 0001", "02 01 06"}, {"03 0007 0001", "03 02 0707"}, {"04 0008 0002", "04 04 08080808"}, {"07", "07 09"}, {"11", "11 01 09"},
			{"03 EE00 0001", "83 02"}, {"03 0000 007E", "83 03"}, {"04 FFFF 0002", "84 02"},
			{"05 0000 FF00", "85 01"}, {"06 2FEF 000B", "86 01"}, {"10 0000 0001 02 0001", "90 01"}, {"17 0000 0001 0000 0001 02 0001", "97 01"}, {"08 0001 0000", "88 01"},
		} {
			require.Equal(t, rig.Bytes(t, x[1]), ask(conn, 1, rig.Bytes(t, x[0])), x[0])
		}
		require.Equal(t, []byte{0x83, 0x0B}, ask(conn, 9, rig.Bytes(t, "03 0000 0001")))
		require.Zero(t, l.writes.Load())
	}
}

func TestNoClientGetsALateReply(t *testing.T) {
	l := newLine(t, rig.RTU, 100*time.Millisecond)
	for address := range byte(5) {
		require.Equal(t, []byte{0x83, 0x0B}, ask(l.dial(t), 2, []byte{3, 0, address, 0, 2}))
	}
}

func TestBadClientsAreClosedAlone(t *testing.T) {
	l := newLine(t, rig.TCP, rig.Timeout)
	good := l.dial(t)
	for _, frame := range []string{"0001 0001 0006 01 03 0000 0001", "0001 0000 0100 01 03", "0001 0000 0003 01 03 00", "47 45 54 20 2F 20 48 54"} {
		bad := l.dial(t)
		_, err := bad.Write(rig.Bytes(t, frame))
		require.NoError(t, err)
		_, err = bad.Read(make([]byte, 1))
		require.ErrorIs(t, err, io.EOF, frame)
	}
	served := 0
	for range maxClients + 5 {
		served += len(ask(l.dial(t), 1, []byte{7})) / 2
	}
	require.InDelta(t, maxClients-1, served, 1)
	require.Equal(t, []byte{7, 9}, ask(good, 1, []byte{7}))
}

// Two of the clients ask for an absent slave, whose timeout is longer than the time between rounds.
func TestRoundsComeFirstAndClientsTakeTurns(t *testing.T) {
	l := newLine(t, rig.RTU, 500*time.Millisecond)
	var served [4]atomic.Int32
	var clients sync.WaitGroup
	const turns = 3
	for i := range served {
		conn := l.dial(t)
		clients.Go(func() {
			for range turns {
				want := [][]byte{{3, 2, byte(i), byte(i)}, {0x83, 0x0B}}[i%2]
				assert.Equal(t, want, ask(conn, byte(1+8*(i%2)), []byte{3, 0, byte(i), 0, 1}))
				served[i].Add(1)
			}
		})
	}
	own := l.bus.Client(1)
	for served[1].Load()+served[3].Load() < 2*turns && !t.Failed() {
		time.Sleep(200 * time.Millisecond)
		release := l.bus.Reserve()
		var before int32
		for address := range uint16(20) {
			data, err := own.Read(t.Context(), nil, protocol.Request{Function: protocol.ReadInput, Address: address, Count: 1})
			require.NoError(t, err)
			require.EqualValues(t, address, data[0])
			if address == 0 {
				before = served[0].Load() + served[2].Load()
			}
		}
		require.LessOrEqual(t, served[0].Load()+served[2].Load(), before+1, "no client gets in between")
		require.InDelta(t, served[1].Load(), served[3].Load(), 1)
		release()
	}
	clients.Wait()
}

func TestWhoMayConnect(t *testing.T) {
	o := protocol.DefaultOptions()
	for _, text := range []string{"tcp://0.0.0.0:5020", "tcp://:5020", "127.0.0.1:5020", "tcp://127.0.0.1"} {
		_, err := Parse(text, &o)
		require.ErrorAs(t, err, new(*protocol.OptionError), text)
	}
	for controller, served := range map[string]bool{"/dev/ttyUSB0": false, "listen://:1001": true} {
		o.Controller, o.AllowFrom = controller, []string{"192.0.2.0/24"}
		l := &line{address: rig.FreeAddress(t)}
		c, err := Parse("tcp://"+l.address, &o)
		require.NoError(t, err)
		server, err := c.Serve(rig.Open(t, o), func(string) {})
		require.NoError(t, err)
		require.Equal(t, served, ask(l.dial(t), 1, []byte{5}) != nil)
		server.Close()
	}
}

// FuzzClient holds that no bytes get a write onto the line, or keep a client open after it has hung up.
func FuzzClient(f *testing.F) {
	f.Add(rig.Bytes(f, "0001 0000 0006 01 03 0000 0002 0002 0000 0006 01 06 0000 0002"))
	f.Add(rig.Bytes(f, "0001 0000 0002 01 11 0001 0000 0006 01 01 FFFF 07D0"))
	l := newLine(f, rig.TCP, time.Millisecond)
	f.Fuzz(func(t *testing.T, data []byte) {
		conn := l.dial(t)
		_, _ = conn.Write(data)
		_ = conn.CloseWrite()
		_, err := io.Copy(io.Discard, conn)
		require.NotErrorIs(t, err, os.ErrDeadlineExceeded)
		require.NoError(t, conn.SetLinger(0))
		require.Zero(t, l.writes.Load())
	})
}
