package share

import (
	"errors"
	"fmt"
	"io"
	"os"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/internal/shared/slave"
	"github.com/wattline/wattline/internal/test/fakegateway"
	"github.com/wattline/wattline/internal/test/rig"
	"github.com/wattline/wattline/protocol"
)

func TestReadsPassAndNothingElse(t *testing.T) {
	t.Parallel()
	exchanges := []struct {
		name    string
		request string
		reply   string
	}{
		{name: "read coils", request: "01 0005 0009", reply: "01 02 0505"},
		{name: "read discrete inputs", request: "02 0006 0001", reply: "02 01 06"},
		{name: "read holding registers", request: "03 0007 0001", reply: "03 02 0707"},
		{name: "read input registers", request: "04 0008 0002", reply: "04 04 08080808"},
		{name: "read status", request: "07", reply: "07 09"},
		{name: "report ID", request: "11", reply: "11 01 09"},

		{name: "the slave's own exception", request: "03 EE00 0001", reply: "83 02"},
		{name: "no registers", request: "03 0000 0000", reply: "83 03"},
		{name: "126 registers", request: "03 0000 007E", reply: "83 03"},
		{name: "2001 coils", request: "01 0000 07D1", reply: "81 03"},
		{name: "beyond the last address", request: "04 FFFF 0002", reply: "84 02"},

		{name: "write coil", request: "05 0000 FF00", reply: "85 01"},
		{name: "write register", request: "06 2FEF 000B", reply: "86 01"},
		{name: "write registers", request: "10 0000 0001 02 0001", reply: "90 01"},
		{name: "read and write registers", request: "17 0000 0001 0000 0001 02 0001", reply: "97 01"},
		{name: "diagnostics", request: "08 0001 0000", reply: "88 01"},
	}

	for _, transport := range rig.Transports {
		t.Run(transport.Name, func(t *testing.T) {
			line := newSharedLine(t, transport, longTimeout)
			conn := dial(t, line.address)

			for _, exchange := range exchanges {
				reply := ask(conn, promptSlave, rig.Bytes(t, exchange.request))
				require.Equal(t, rig.Bytes(t, exchange.reply), reply, exchange.name)
			}
			require.Zero(t, line.writes.Load())
		})
	}
}

func TestAbsentSlave(t *testing.T) {
	t.Parallel()
	for _, transport := range rig.Transports {
		t.Run(transport.Name, func(t *testing.T) {
			line := newSharedLine(t, transport, 20*time.Millisecond)
			reply := ask(dial(t, line.address), absentSlave, rig.Bytes(t, "03 0000 0001"))
			require.Equal(t, noReplyPDU, reply)
		})
	}
}

func TestNoClientGetsALateReply(t *testing.T) {
	t.Parallel()
	line := newSharedLine(t, rig.RTU, 100*time.Millisecond)
	for address := range byte(5) {
		reply := ask(dial(t, line.address), lateSlave, []byte{3, 0, address, 0, 2})
		require.Equal(t, noReplyPDU, reply)
	}
}

func TestBadClientsAreClosedAlone(t *testing.T) {
	t.Parallel()
	line := newSharedLine(t, rig.TCP, longTimeout)
	good := dial(t, line.address)
	readStatus := []byte{7}

	badFrames := map[string]string{
		"another protocol":         "0001 0001 0006 01 03 0000 0001",
		"too long":                 "0001 0000 0100 01 03",
		"read that is cut short":   "0001 0000 0003 01 03 00",
		"status request with data": "0001 0000 0003 01 07 00",
		"HTTP":                     "47 45 54 20 2F 20 48 54",
	}
	for name, frame := range badFrames {
		bad := dial(t, line.address)
		_, err := bad.Write(rig.Bytes(t, frame))
		require.NoError(t, err)
		_, err = bad.Read(make([]byte, 1))
		require.ErrorIs(t, err, io.EOF, name)
	}

	// The good client holds one of the places, and the last bad one may not have freed its own yet.
	served := 0
	for range maxClients + 5 {
		reply := ask(dial(t, line.address), promptSlave, readStatus)
		if reply != nil {
			served++
		}
	}
	require.InDelta(t, maxClients-1, served, 1)
	require.Equal(t, []byte{7, 9}, ask(good, promptSlave, readStatus))
}

// Two clients read the prompt slave. Two others ask for the absent one, whose timeout is longer
// than the time between Wattline's own rounds.
func TestRoundsComeFirstAndClientsTakeTurns(t *testing.T) {
	t.Parallel()
	const (
		requestsPerClient = 3
		betweenRounds     = 200 * time.Millisecond
		readsPerRound     = 20
	)
	line := newSharedLine(t, rig.RTU, 500*time.Millisecond)

	var clients sync.WaitGroup
	startClient := func(slaveID, address byte, want []byte, served *atomic.Int32) {
		conn := dial(t, line.address)
		clients.Go(func() {
			for range requestsPerClient {
				assert.Equal(t, want, ask(conn, slaveID, []byte{3, 0, address, 0, 1}))
				served.Add(1)
			}
		})
	}
	var promptServed, firstAbsentServed, secondAbsentServed atomic.Int32
	startClient(promptSlave, 0, []byte{3, 2, 0, 0}, &promptServed)
	startClient(absentSlave, 1, noReplyPDU, &firstAbsentServed)
	startClient(promptSlave, 2, []byte{3, 2, 2, 2}, &promptServed)
	startClient(absentSlave, 3, noReplyPDU, &secondAbsentServed)

	own := line.bus.Client(promptSlave)
	readOwn := func(address uint16) {
		request := protocol.Request{Function: protocol.ReadInput, Address: address, Count: 1}
		data, err := own.Read(t.Context(), nil, request)
		require.NoError(t, err)
		require.EqualValues(t, address, data[0])
	}
	clientsAreDone := func() bool {
		return firstAbsentServed.Load()+secondAbsentServed.Load() == 2*requestsPerClient
	}

	for !clientsAreDone() && !t.Failed() {
		time.Sleep(betweenRounds)
		releaseBus := line.bus.Reserve()

		// The first read waits for a client's request that is under way. That client may count its
		// reply only later.
		readOwn(0)
		servedBefore := promptServed.Load()
		for address := uint16(1); address < readsPerRound; address++ {
			readOwn(address)
		}
		require.LessOrEqual(t, promptServed.Load(), servedBefore+1, "no client gets in between")
		require.InDelta(t, firstAbsentServed.Load(), secondAbsentServed.Load(), 1)

		releaseBus()
	}
	clients.Wait()
}

func TestClientIsToldWhenTheBusStaysBusy(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		bus := rig.Open(t, fakegateway.New(t).Options())
		releaseBus := bus.Reserve()
		defer releaseBus()
		p := &proxy{bus: bus}
		request := &slave.Request{Frame: protocol.Frame{Slave: promptSlave, PDU: []byte{7}}}

		began := time.Now()
		_, err := p.answer(t.Context(), request)
		require.ErrorIs(t, err, protocol.DeviceBusy)
		require.Equal(t, maxWait, time.Since(began))
	})
}

func TestExceptionFor(t *testing.T) {
	tests := []struct {
		name string
		err  error
		want protocol.Exception
	}{
		{name: "refusal", err: protocol.IllegalAddress, want: protocol.IllegalAddress},
		{name: "no connection", err: protocol.ErrConnect, want: protocol.GatewayNoPath},
		{name: "request that cannot be sent", err: protocol.ErrInvalidRequest, want: protocol.GatewayNoPath},
		{name: "any other failure", err: errors.New("no reply"), want: protocol.GatewayNoReply},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			require.Equal(t, test.want, exceptionFor(fmt.Errorf("slave 1: %w", test.err)))
		})
	}
}

// FuzzClient checks that no bytes get a write onto the line, or keep a connection open after its
// client has hung up.
func FuzzClient(f *testing.F) {
	f.Add(rig.Bytes(f, "0001 0000 0006 01 03 0000 0002 0002 0000 0006 01 06 0000 0002"))
	f.Add(rig.Bytes(f, "0001 0000 0002 01 11 0001 0000 0006 01 01 FFFF 07D0"))
	line := newSharedLine(f, rig.TCP, time.Millisecond)

	f.Fuzz(func(t *testing.T, data []byte) {
		conn := dial(t, line.address)
		_, _ = conn.Write(data) // The share may close the connection at any point.
		_ = conn.CloseWrite()

		_, err := io.Copy(io.Discard, conn)
		require.NotErrorIs(t, err, os.ErrDeadlineExceeded)
		require.Zero(t, line.writes.Load())

		// A reset frees the port at once, so that a long run does not use up all ports.
		require.NoError(t, conn.SetLinger(0))
	})
}
