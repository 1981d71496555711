package protocol_test

import (
	"bytes"
	"context"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/internal/shared/slave"
	"github.com/wattline/wattline/internal/test/rig"
	"github.com/wattline/wattline/protocol"
)

// This file tests the client against the frames that the meters' manuals print.

var identify = protocol.Request{Function: protocol.ReportID}

// printedFrame is a frame as a manual prints it. One in ASCII starts with a colon.
type printedFrame string

func (f printedFrame) transport() rig.Transport {
	if strings.HasPrefix(string(f), ":") {
		return rig.ASCII
	}
	return rig.RTU
}

// onWire returns the frame's bytes.
func (f printedFrame) onWire(t *testing.T) []byte {
	t.Helper()
	if f.transport().Mode == protocol.ASCII {
		return []byte(strings.ReplaceAll(string(f), " ", "") + "\r\n")
	}
	return rig.Bytes(t, string(f))
}

// scriptedClient returns a client for a slave on a pty that answers query with reply, and refuses
// any other request.
func scriptedClient(t *testing.T, query, reply printedFrame) *protocol.Client {
	t.Helper()
	transport := query.transport()
	queryBytes := query.onWire(t)
	replyBytes := reply.onWire(t)
	frame, _, ok := protocol.ScanRequest(transport.Mode, queryBytes)
	require.True(t, ok)

	options := transport.Serve(t, func(_ context.Context, r *slave.Request) {
		if bytes.Equal(echoOf(r), queryBytes) {
			r.Send(replyBytes)
		} else {
			r.Send(exceptionReply(r, protocol.IllegalFunction))
		}
	})
	return rig.Open(t, patient(options)).Client(frame.Slave)
}

// These are the example exchanges of the manuals, with their misprinted checksums put right.
func TestManualExchanges(t *testing.T) {
	t.Parallel()
	tests := []struct {
		name     string
		request  protocol.Request
		query    printedFrame
		reply    printedFrame
		wantData string
	}{
		{
			name:     "DMED and DMG active power L2",
			request:  read(0x15, 2),
			query:    "01 04 00 15 00 02 60 0F",
			reply:    "01 04 04 00 01 FB 00 E9 74",
			wantData: "0001FB00",
		},
		{
			name:     "DMED and DMG current L3",
			request:  read(0x0B, 2),
			query:    ": 08 04 00 0B 00 02 E7",
			reply:    ": 08 04 04 00 00 A8 AE 9A",
			wantData: "0000A8AE",
		},
		{
			name:     "DMED identity",
			request:  identify,
			query:    "08 11 C6 7C",
			reply:    "08 11 04 E7 04 00 01 D6 F4",
			wantData: "E7040001",
		},
		{
			name:    "DMED write",
			request: write(0x2F0F, 10),
			query:   "08 06 2F 0F 00 0A 31 83",
			reply:   "08 06 2F 0F 00 0A 31 83",
		},
		{
			name:    "DMED echoes the byte count",
			request: write(0x2001, 0, 0),
			query:   "08 10 20 01 00 02 04 00 00 00 00 85 3E",
			reply:   "08 10 20 01 00 04 9B 53",
		},
		{
			name:    "DMG echoes the word count",
			request: write(0x2001, 0, 0),
			query:   "08 10 20 01 00 02 04 00 00 00 00 85 3E",
			reply:   "08 10 20 01 00 02 1B 51",
		},
		{
			name:     "DMK line voltage",
			request:  read(0x0F, 2),
			query:    "08 04 00 0F 00 02 41 51",
			reply:    "08 04 04 00 00 00 64 63 6F",
			wantData: "00000064",
		},
		{
			name:     "DMK line voltage in ASCII",
			request:  read(0x0F, 2),
			query:    ": 08 04 00 0F 00 02 E3",
			reply:    ": 08 04 04 00 00 01 A0 4F",
			wantData: "000001A0",
		},
		{
			name:    "DMK CT ratio",
			request: write(0x2001, 10),
			query:   "08 06 20 01 00 0A 53 54",
			reply:   "08 06 20 01 00 0A 53 54",
		},
		{
			name:    "DMK CT ratio in ASCII",
			request: write(0x2001, 10),
			query:   ": 08 06 20 01 00 0A C7",
			reply:   ": 08 06 20 01 00 0A C7",
		},
		{
			name:     "DMK identity",
			request:  identify,
			query:    "08 11 C6 7C",
			reply:    "08 11 04 20 00 1E B1 A2 55",
			wantData: "20001EB1",
		},
		{
			name:     "DMK identity in ASCII",
			request:  identify,
			query:    ": 08 11 E7",
			reply:    ": 08 11 04 20 28 21 2B 4F",
			wantData: "2028212B",
		},
		{
			name:     "DME CD counter 1",
			request:  read(0xFF, 2),
			query:    "01 04 00 FF 00 02 41 FB",
			reply:    "01 04 04 00 00 7C C4 DA D7",
			wantData: "00007CC4",
		},
		{
			name:    "DME CD counter 2 in ASCII",
			request: read(0x101, 2),
			// The summary shows the reply only. The request's LRC is -(08+04+01+01+02).
			query:    ": 08 04 01 01 00 02 F0",
			reply:    ": 08 04 04 00 00 07 30 B9",
			wantData: "00000730",
		},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			client := scriptedClient(t, test.query, test.reply)
			if len(test.request.Values) > 0 {
				require.NoError(t, client.Write(t.Context(), test.request))
				return
			}

			data, err := client.Read(t.Context(), nil, test.request)
			require.NoError(t, err)
			require.Equal(t, rig.Bytes(t, test.wantData), data)
		})
	}
}

// These requests have no reply in the manuals, or one whose data is abbreviated.
func TestManualRequests(t *testing.T) {
	status := protocol.Request{Function: protocol.ReadStatus}
	tests := []struct {
		name    string
		slave   byte
		request protocol.Request
		want    printedFrame
	}{
		{name: "eight registers at 0F", slave: 8, request: read(0x0F, 8), want: "08 04 00 0F 00 08 C1 56"},
		{name: "eight registers at 09", slave: 8, request: read(0x09, 8), want: "08 04 00 09 00 08 21 57"},
		{name: "eight registers in ASCII", slave: 8, request: read(0x09, 8), want: ": 08 04 00 09 00 08 E3"},
		{name: "status", slave: 8, request: status, want: "08 07 47 B2"},
		{name: "the worked CRC", slave: 2, request: status, want: "02 07 41 12"},
		{name: "the worked LRC", slave: 1, request: read(0, 8), want: ": 01 04 00 00 00 08 F3"},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			frame := protocol.Frame{Slave: test.slave, PDU: test.request.AppendPDU(nil)}
			require.Equal(t, test.want.onWire(t), frame.Append(nil, test.want.transport().Mode))
		})
	}
}

func TestMisprintedRepliesAreRefused(t *testing.T) {
	t.Parallel()
	tests := []struct {
		name    string
		request protocol.Request
		query   printedFrame
		reply   printedFrame
	}{
		{
			name:    "DMK line voltage",
			request: read(0x0F, 2),
			query:   "08 04 00 0F 00 02 41 51",
			reply:   "08 04 04 00 00 00 64 63 6A",
		},
		{
			name:    "DMK identity",
			request: identify,
			query:   "08 11 C6 7C",
			reply:   "08 11 04 20 00 1E B1 3B 55",
		},
		{
			name:    "DMED and DMG current L3",
			request: read(0x0B, 2),
			query:   ": 08 04 00 0B 00 02 E7",
			reply:   ": 08 04 04 00 00 A8 AE 9B",
		},
		{
			name:    "DME CD counter 2 in ASCII",
			request: read(0x101, 2),
			query:   ": 08 04 01 01 00 02 F0",
			reply:   ": 08 04 04 00 00 07 30 9B",
		},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			client := scriptedClient(t, test.query, test.reply)
			_, err := client.Read(t.Context(), nil, test.request)
			require.ErrorIs(t, err, protocol.ErrChecksum)
			require.Equal(t, protocol.Stats{Requests: 2, Errors: 2, ChecksumErrors: 2}, client.Stats())
		})
	}
}
