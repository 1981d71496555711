package protocol_test

import (
	"bytes"
	"context"
	"io"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/internal/shared/slave"
	"github.com/wattline/wattline/internal/test/rig"
	"github.com/wattline/wattline/protocol"
)

// This file tests the client on real ptys and sockets. A test that gives up a port or a pty and
// then relies on its name must not run in parallel, since another test could be given that name.

// patient returns the options for requests that must be answered, however busy the machine is.
func patient(options protocol.Options) protocol.Options {
	options.Timeout = protocol.Duration(30 * time.Second)
	return options
}

// hasty returns the options for requests that get no usable reply, however long they wait. A test
// that has both kinds of request opens two handles on the bus.
func hasty(options protocol.Options) protocol.Options {
	options.Timeout = protocol.Duration(20 * time.Millisecond)
	return options
}

// onRealTransports runs a subtest for each transport. They mostly wait, so all run at once.
func onRealTransports(t *testing.T, transports []rig.Transport, test func(*testing.T, rig.Transport)) {
	t.Helper()
	rig.Together(t, func(group *rig.Group) {
		for _, transport := range transports {
			group.Run(transport.Name, func(t *testing.T) { test(t, transport) })
		}
	})
}

func TestLateReplyIsNotTakenForTheNext(t *testing.T) {
	t.Parallel()
	onRealTransports(t, rig.Transports, func(t *testing.T, transport rig.Transport) {
		// The slave holds back one reply until the very moment when it is asked again.
		var held []byte
		options := transport.Serve(t, func(_ context.Context, r *slave.Request) {
			if addressOf(r) == lostAddress {
				held = soundReply(r)
				return
			}
			r.Send(slices.Concat(held, soundReply(r)))
			held = nil
		})
		options.Retries = 0

		err := readError(t, rig.Open(t, hasty(options)).Client(1), lostAddress)
		require.ErrorIs(t, err, protocol.ErrTimeout)
		require.ErrorContains(t, err, "check the slave address, the baud rate and the A/B wires")

		client := rig.Open(t, patient(options)).Client(1)
		for _, address := range []uint16{200, 300, 400} {
			requireRead(t, client, address)
		}
	})
}

func TestReplyCutAnywhere(t *testing.T) {
	t.Parallel()
	onRealTransports(t, rig.Transports, func(t *testing.T, transport rig.Transport) {
		// Each reply pauses one byte further in than the one before.
		replies := 0
		options := transport.Serve(t, func(_ context.Context, r *slave.Request) {
			frame := soundReply(r)
			cut := 1 + replies%(len(frame)-1)
			replies++

			r.Send(frame[:cut])
			time.Sleep(30 * time.Millisecond)
			r.Send(frame[cut:])
		})
		client := rig.Open(t, patient(options)).Client(1)

		const cutsInLongestReply = 18 // In ASCII, two registers take 19 bytes.
		for address := range uint16(cutsInLongestReply) {
			requireRead(t, client, address)
		}
		require.Zero(t, client.Stats().Errors)
	})
}

func TestAdapterThatEchoes(t *testing.T) {
	t.Parallel()
	transports := []rig.Transport{rig.RTU, rig.ASCII, rig.RTUOverTCP}
	onRealTransports(t, transports, func(t *testing.T, transport rig.Transport) {
		const deafSlave = 2
		options := transport.Serve(t, func(_ context.Context, r *slave.Request) {
			r.Send(echoOf(r))
			if r.Slave != deafSlave {
				r.Send(soundReply(r))
			}
		})

		client := rig.Open(t, patient(options)).Client(1)
		require.NoError(t, client.Write(t.Context(), write(0x2FEF, 2)))
		requireRead(t, client, 7)

		deaf := rig.Open(t, hasty(options)).Client(deafSlave)
		require.ErrorIs(t, deaf.Write(t.Context(), write(0x2FEF, 2)), protocol.ErrUnconfirmed)
	})
}

func TestWriteIsNeverRepeated(t *testing.T) {
	t.Parallel()
	tests := []struct {
		name       string
		transports []rig.Transport
		fault      slave.Handler
		withWait   func(protocol.Options) protocol.Options
		want       error
	}{
		{
			name: "silence", transports: rig.Transports,
			fault:    silentSlave,
			withWait: hasty, want: protocol.ErrUnconfirmed,
		},
		{
			name: "busy", transports: rig.Transports,
			fault:    func(_ context.Context, r *slave.Request) { r.Send(exceptionReply(r, protocol.DeviceBusy)) },
			withWait: patient, want: protocol.DeviceBusy,
		},
		{
			name: "damage", transports: rig.Transports,
			fault:    func(_ context.Context, r *slave.Request) { r.Send(damagedReply(r)) },
			withWait: hasty, want: protocol.ErrUnconfirmed,
		},
		{
			name: "hang-up", transports: fixedSockets,
			fault:    func(_ context.Context, r *slave.Request) { _ = r.Conn.Close() },
			withWait: patient, want: protocol.ErrUnconfirmed,
		},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			onRealTransports(t, test.transports, func(t *testing.T, transport rig.Transport) {
				writes := make(chan struct{}, 10)
				options := transport.Serve(t, func(ctx context.Context, r *slave.Request) {
					if !isWrite(r) {
						r.Send(soundReply(r))
						return
					}
					writes <- struct{}{}
					test.fault(ctx, r)
				})
				options.Retries = 3
				requireRead(t, rig.Open(t, patient(options)).Client(1), 1)

				client := rig.Open(t, test.withWait(options)).Client(1)
				require.ErrorIs(t, client.Write(t.Context(), write(0x2FEF, 2)), test.want)
				require.EqualValues(t, 1, client.Stats().Requests)

				<-writes // A hasty client may give up before the slave has seen its write.
				require.Empty(t, writes)
			})
		})
	}
}

// floodingSlave answers a request with bytes that form no frame, for up to a minute.
func floodingSlave(ctx context.Context, r *slave.Request) {
	ctx, cancel := context.WithTimeout(ctx, time.Minute)
	defer cancel()

	noise := bytes.Repeat([]byte{1, 4, ':', 0xFF}, 256)
	for ctx.Err() == nil {
		if _, err := r.Conn.Write(noise); err != nil {
			return
		}
	}
}

func TestEndlessStreamCostsOneTimeout(t *testing.T) {
	t.Parallel()
	onRealTransports(t, rig.Transports, func(t *testing.T, transport rig.Transport) {
		options := hasty(transport.Serve(t, floodingSlave))
		options.Retries = 0
		client := rig.Open(t, options).Client(1)

		ctx, cancel := context.WithTimeout(t.Context(), 20*time.Second)
		defer cancel()
		for range 2 {
			_, err := client.Read(ctx, nil, read(1, 2))
			require.Error(t, err)
			require.NoError(t, ctx.Err(), "the stream has held the client")
		}
		assert.LessOrEqual(t, client.Stats().Requests, int64(2))
	})
}

func TestCancelEndsAWait(t *testing.T) {
	t.Parallel()
	onRealTransports(t, rig.Transports, func(t *testing.T, transport rig.Transport) {
		ctx, cancel := context.WithCancel(t.Context())
		defer cancel()
		options := transport.Serve(t, func(context.Context, *slave.Request) { cancel() })
		options.Timeout = protocol.Duration(5 * time.Minute)
		client := rig.Open(t, options).Client(1)

		_, err := client.Read(ctx, nil, read(1, 2))
		require.ErrorIs(t, err, context.Canceled)
		assert.Zero(t, client.Stats().Errors)
	})
}

func TestIdleSocketClosed(t *testing.T) {
	t.Parallel()
	tests := []struct {
		name  string
		reset bool
	}{
		{name: "by FIN", reset: false},
		{name: "by RST", reset: true},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			onRealTransports(t, fixedSockets, func(t *testing.T, transport rig.Transport) {
				served := make(chan io.Closer, 20)
				options := transport.Serve(t, func(_ context.Context, r *slave.Request) {
					served <- r.Conn
					r.Send(soundReply(r))
				})
				options.Retries = 0
				client := rig.Open(t, patient(options)).Client(1)

				for address := range uint16(3) {
					requireRead(t, client, address)
					for len(served) > 0 {
						rig.HangUp(<-served, test.reset)
					}
				}
				require.EqualValues(t, 2, client.Stats().Reconnects)
				require.Zero(t, client.Stats().Errors)
			})
		})
	}
}

func TestGatewayAbsentAtStart(t *testing.T) {
	address := rig.FreeAddress(t)
	client := rig.Open(t, patient(rig.TCP.Options("tcp://"+address))).Client(1)
	require.ErrorIs(t, readError(t, client, 1), protocol.ErrConnect)

	gateway := slave.New(protocol.TCP, soundSlave)
	defer gateway.Close()
	require.NoError(t, gateway.Listen(address))
	requireRead(t, client, 1)
}

func TestAdapterAbsentThenReplugged(t *testing.T) {
	link := filepath.Join(t.TempDir(), "adapter")
	client := rig.Open(t, patient(rig.RTU.Options(link))).Client(1)

	for range 3 {
		require.ErrorContains(t, readError(t, client, 1), "is the adapter plugged in?")

		adapter := rig.RTU.Start(t, soundSlave)
		require.NoError(t, os.Symlink(adapter.Controller, link))
		requireRead(t, client, 1)

		require.NoError(t, os.Remove(link))
		adapter.Close()
	}
}

func TestExceptionWithABadChecksumIsNamed(t *testing.T) {
	t.Parallel()
	transports := []rig.Transport{rig.RTU, rig.ASCII, rig.RTUOverTCP}
	onRealTransports(t, transports, func(t *testing.T, transport rig.Transport) {
		options := transport.Serve(t, func(_ context.Context, r *slave.Request) {
			frame := exceptionReply(r, protocol.IllegalAddress)
			checksumEnd := len(bytes.TrimSuffix(frame, []byte("\r\n")))
			frame[checksumEnd-1] ^= 1
			r.Send(frame)
		})

		err := readError(t, rig.Open(t, patient(options)).Client(1), 1)

		require.ErrorContains(t, err, "bad checksum in a reply that reads as exception 02")
		require.NotContains(t, err.Error(), "baud")
	})
}
