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
	"github.com/wattline/wattline/internal/test/rig"
	"github.com/wattline/wattline/protocol"
)

// underAnotherName returns options that lead to the same place by a host name or a symbolic link.
func underAnotherName(t *testing.T, options protocol.Options) protocol.Options {
	t.Helper()
	if strings.HasPrefix(options.Controller, "tcp:") {
		options.Controller = strings.Replace(options.Controller, "127.0.0.1", "LocalHost", 1)
		return options
	}

	link := filepath.Join(t.TempDir(), "by-id")
	require.NoError(t, os.Symlink(options.Controller, link))
	options.Controller = "file://" + link
	return options
}

// overlapDetector is a sound slave that replies in the background, so that it would notice a second
// request or a second connection.
type overlapDetector struct {
	t         *testing.T
	firstConn io.Closer
	inFlight  atomic.Int32
	replying  sync.WaitGroup
}

func (d *overlapDetector) handle(_ context.Context, r *slave.Request) {
	if d.firstConn == nil {
		d.firstConn = r.Conn
	}
	assert.True(d.t, d.firstConn == r.Conn, "a second connection is in use")
	assert.EqualValues(d.t, 1, d.inFlight.Add(1), "requests in flight")

	reply := soundReply(r)
	conn := r.Conn
	d.replying.Go(func() {
		time.Sleep(time.Millisecond)
		d.inFlight.Add(-1)
		_, _ = conn.Write(reply) // If this fails, so does the client's read.
	})
}

func TestHandlesShareOneConnection(t *testing.T) {
	t.Parallel()
	onRealTransports(t, rig.Transports, func(t *testing.T, transport rig.Transport) {
		detector := &overlapDetector{t: t}
		t.Cleanup(detector.replying.Wait)
		options := patient(transport.Serve(t, detector.handle))

		var polling sync.WaitGroup
		for i, handleOptions := range []protocol.Options{options, options, underAnotherName(t, options)} {
			client := rig.Open(t, handleOptions).Client(byte(i + 1))
			polling.Go(func() {
				for address := range uint16(20) {
					data, err := client.Read(t.Context(), nil, read(address, 1))
					assert.NoError(t, err)
					assert.Equal(t, []uint16{address}, protocol.Words(data))
				}
			})
		}
		polling.Wait()

		conflicting := underAnotherName(t, options)
		conflicting.Parity = "e"
		_, err := protocol.Open(conflicting)
		require.ErrorContains(t, err, "parity: conflicting line settings")
	})
}

func TestConnectionOutlivesAllButTheLastHandle(t *testing.T) {
	onFakeClock(t, onlyTCP, func(t *testing.T, gateway *fakeGateway) {
		first := gateway.open(t, soundSlave)
		second := gateway.open(t, soundSlave)
		requireRead(t, first.Client(1), 1)

		first.Close()
		require.ErrorIs(t, readError(t, first.Client(1), 1), protocol.ErrClosed)
		requireRead(t, second.Client(1), 1)
		assert.Equal(t, 1, gateway.dials)

		second.Close()
		requireRead(t, gateway.open(t, soundSlave).Client(1), 1)
		assert.Equal(t, 2, gateway.dials)
	})
}

func TestDisconnectIsNoBreak(t *testing.T) {
	onFakeClock(t, onlyTCP, func(t *testing.T, gateway *fakeGateway) {
		bus := gateway.open(t, soundSlave)
		require.NoError(t, bus.Connect(t.Context()))
		assert.Equal(t, 1, gateway.dials)
		client := bus.Client(1)
		requireRead(t, client, 1)
		epoch := client.Epoch()

		require.NoError(t, bus.Disconnect(t.Context()))
		requireRead(t, client, 1)
		assert.Equal(t, 2, gateway.dials)
		assert.Equal(t, epoch, client.Epoch())
		assert.Zero(t, client.Stats().Reconnects)
	})
}
