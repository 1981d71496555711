package protocol_test

import (
	"bytes"
	"context"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	"go.uber.org/goleak"

	"github.com/wattline/wattline/internal/shared/slave"
	"github.com/wattline/wattline/internal/test/rig"
	"github.com/wattline/wattline/protocol"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func read(address uint16, count int) protocol.Request {
	return protocol.Request{Function: protocol.ReadInput, Address: address, Count: count}
}

func write(address uint16, values ...uint16) protocol.Request {
	if len(values) > 1 {
		return protocol.Request{Function: protocol.WriteMultiple, Address: address, Values: values}
	}
	return protocol.Request{Function: protocol.WriteSingle, Address: address, Values: values}
}

// wire turns a frame as a manual prints it into bytes. An ASCII one starts with a colon.
func wire(t *testing.T, frame string) []byte {
	if strings.HasPrefix(frame, ":") {
		return []byte(strings.ReplaceAll(frame, " ", "") + "\r\n")
	}
	return rig.Bytes(t, frame)
}

// scripted answers one request with fixed bytes, and refuses any other.
func scripted(t *testing.T, query, reply string) *protocol.Client {
	tr, request, answer := rig.RTU, wire(t, query), wire(t, reply)
	if query[0] == ':' {
		tr = rig.ASCII
	}
	frame, _, ok := protocol.ScanRequest(tr.Mode, request)
	require.True(t, ok)
	return rig.Open(t, tr.Serve(t, func(_ context.Context, r *slave.Request) {
		if bytes.Equal(r.Frames(r.PDU), request) {
			r.Send(answer)
		} else {
			r.Send(r.Frames([]byte{r.PDU[0] | 0x80, 1}))
		}
	})).Client(frame.Slave)
}

var identify = protocol.Request{Function: protocol.ReportID}

// The example exchanges of the manuals, with their misprinted checksums put right.
func TestManualExchanges(t *testing.T) {
	for name, x := range map[string]struct {
		request            protocol.Request
		query, reply, data string
	}{
		"DMED and DMG active power L2": {read(0x15, 2), "01 04 00 15 00 02 60 0F", "01 04 04 00 01 FB 00 E9 74", "0001FB00"},
		"DMED and DMG current L3":      {read(0x0B, 2), ": 08 04 00 0B 00 02 E7", ": 08 04 04 00 00 A8 AE 9A", "0000A8AE"},
		"DMED identity":                {identify, "08 11 C6 7C", "08 11 04 E7 04 00 01 D6 F4", "E7040001"},
		"DMED write":                   {write(0x2F0F, 10), "08 06 2F 0F 00 0A 31 83", "08 06 2F 0F 00 0A 31 83", ""},
		"DMED echoes the byte count":   {write(0x2001, 0, 0), "08 10 20 01 00 02 04 00 00 00 00 85 3E", "08 10 20 01 00 04 9B 53", ""},
		"DMG echoes the word count":    {write(0x2001, 0, 0), "08 10 20 01 00 02 04 00 00 00 00 85 3E", "08 10 20 01 00 02 1B 51", ""},
		"DMK line voltage":             {read(0x0F, 2), "08 04 00 0F 00 02 41 51", "08 04 04 00 00 00 64 63 6F", "00000064"},
		"DMK line voltage in ASCII":    {read(0x0F, 2), ": 08 04 00 0F 00 02 E3", ": 08 04 04 00 00 01 A0 4F", "000001A0"},
		"DMK CT ratio":                 {write(0x2001, 10), "08 06 20 01 00 0A 53 54", "08 06 20 01 00 0A 53 54", ""},
		"DMK CT ratio in ASCII":        {write(0x2001, 10), ": 08 06 20 01 00 0A C7", ": 08 06 20 01 00 0A C7", ""},
		"DMK identity":                 {identify, "08 11 C6 7C", "08 11 04 20 00 1E B1 A2 55", "20001EB1"},
		"DMK identity in ASCII":        {identify, ": 08 11 E7", ": 08 11 04 20 28 21 2B 4F", "2028212B"},
		"DME CD counter 1":             {read(0xFF, 2), "01 04 00 FF 00 02 41 FB", "01 04 04 00 00 7C C4 DA D7", "00007CC4"},
		// The summary shows the reply only. The request's LRC is -(08+04+01+01+02).
		"DME CD counter 2 in ASCII": {read(0x101, 2), ": 08 04 01 01 00 02 F0", ": 08 04 04 00 00 07 30 B9", "00000730"},
	} {
		t.Run(name, func(t *testing.T) {
			client := scripted(t, x.query, x.reply)
			if x.request.Values != nil {
				require.NoError(t, client.Write(t.Context(), x.request))
				return
			}
			data, err := client.Read(t.Context(), nil, x.request)
			require.NoError(t, err)
			require.Equal(t, rig.Bytes(t, x.data), data)
		})
	}
}

// These have no reply in the manuals, or one whose data is abbreviated.
func TestManualRequests(t *testing.T) {
	status := protocol.Request{Function: protocol.ReadStatus}
	for _, x := range []struct {
		slave   byte
		request protocol.Request
		frame   string
	}{
		{8, read(0x0F, 8), "08 04 00 0F 00 08 C1 56"},
		{8, read(0x09, 8), "08 04 00 09 00 08 21 57"},
		{8, read(0x09, 8), ": 08 04 00 09 00 08 E3"},
		{8, status, "08 07 47 B2"},
		{2, status, "02 07 41 12"},                // the worked CRC
		{1, read(0, 8), ": 01 04 00 00 00 08 F3"}, // the worked LRC
	} {
		mode := protocol.RTU
		if x.frame[0] == ':' {
			mode = protocol.ASCII
		}
		require.Equal(t, wire(t, x.frame), protocol.Frame{Slave: x.slave, PDU: x.request.AppendPDU(nil)}.Append(nil, mode), x.frame)
	}
}

func TestMisprintedRepliesAreRefused(t *testing.T) {
	for _, x := range []struct {
		request      protocol.Request
		query, reply string
	}{
		{read(0x0F, 2), "08 04 00 0F 00 02 41 51", "08 04 04 00 00 00 64 63 6A"},
		{identify, "08 11 C6 7C", "08 11 04 20 00 1E B1 3B 55"},
		{read(0x0B, 2), ": 08 04 00 0B 00 02 E7", ": 08 04 04 00 00 A8 AE 9B"},
		{read(0x101, 2), ": 08 04 01 01 00 02 F0", ": 08 04 04 00 00 07 30 9B"},
	} {
		client := scripted(t, x.query, x.reply)
		_, err := client.Read(t.Context(), nil, x.request)
		require.ErrorIs(t, err, protocol.ErrChecksum, x.reply)
		require.Equal(t, protocol.Stats{Requests: 2, Errors: 2, ChecksumErrors: 2}, client.Stats())
	}
}
