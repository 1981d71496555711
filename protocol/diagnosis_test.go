package protocol

import (
	"bytes"
	"testing"

	"github.com/stretchr/testify/assert"
)

// flipped returns a copy of frame in which the lowest bit of one byte is inverted.
func flipped(frame []byte, index int) []byte {
	frame = bytes.Clone(frame)
	frame[index] ^= 1
	return frame
}

func TestDiagnose(t *testing.T) {
	rtuReply := voltageFrame(RTU, twoRegistersPDU)
	tcpReply := voltageFrame(TCP, twoRegistersPDU)

	tests := []struct {
		name        string
		mode        Mode
		received    []byte
		facts       diagnosisFacts
		wantCause   error
		wantText    string
		wantGarbled bool
	}{
		{
			name: "silence", mode: RTU,
			wantCause: ErrTimeout, wantText: "timeout: no reply; check the slave address",
		},
		{
			name: "only the echo", mode: RTU, received: voltageFrame(RTU, readVoltage.AppendPDU(nil)),
			wantCause: ErrTimeout, wantText: "only the adapter's echo",
		},
		{
			name: "a driver that has not taken the format", mode: RTU,
			facts:     diagnosisFacts{driverFault: "the port runs at 9600 8N1"},
			wantCause: ErrTimeout, wantText: "no valid reply, and the port runs at 9600 8N1", wantGarbled: true,
		},
		{
			name: "ASCII on a serial port that is set to RTU", mode: RTU,
			received:  voltageFrame(ASCII, twoRegistersPDU),
			facts:     diagnosisFacts{isSerial: true},
			wantCause: ErrTimeout, wantText: `than RTU; set transmission_mode to "ASCII"`, wantGarbled: true,
		},
		{
			name: "bytes on a serial port that look like Modbus TCP", mode: RTU, received: tcpReply,
			facts:     diagnosisFacts{isSerial: true},
			wantCause: ErrTimeout, wantText: "the reply broke off", wantGarbled: true,
		},
		{
			name: "half a reply", mode: RTU, received: rtuReply[:5],
			wantCause: ErrTimeout, wantText: "the reply broke off", wantGarbled: true,
		},
		{
			name: "damaged data", mode: RTU, received: flipped(rtuReply, 4),
			wantCause: ErrChecksum, wantText: "check the termination", wantGarbled: true,
		},
		{
			name: "a damaged slave address", mode: RTU, received: flipped(rtuReply, 0),
			wantCause: ErrChecksum, wantText: "check the termination", wantGarbled: true,
		},
		{
			name: "an exception with a wrong checksum", mode: RTU, received: []byte{1, 0x84, 2, 0, 0},
			wantCause: ErrChecksum, wantText: "bad checksum in a reply that reads as exception 02", wantGarbled: true,
		},
		{
			name: "such an exception to another function", mode: RTU, received: []byte{1, 0x83, 2, 0, 0},
			wantCause: ErrChecksum, wantText: "reads as exception 02", wantGarbled: true,
		},
		{
			name: "an exception without a checksum", mode: RTU, received: []byte{1, 0x84, 3},
			wantCause: ErrChecksum, wantText: "reads as exception 03", wantGarbled: true,
		},
		{
			name: "an exception with a wrong LRC", mode: ASCII, received: []byte(":01840200\r\n"),
			wantCause: ErrChecksum, wantText: "reads as exception 02", wantGarbled: true,
		},
		{
			name: "silence in UDP", mode: RTU,
			facts:     diagnosisFacts{isUDP: true},
			wantCause: ErrTimeout, wantText: "not to a fixed port",
		},
		{
			name: "silence of a device that has answered", mode: RTU,
			facts:     diagnosisFacts{slaveWasHeard: true},
			wantCause: ErrTimeout, wantText: "timeout: no reply; the device has answered before",
		},
		{
			name: "noise in place of a device that has answered", mode: RTU, received: []byte{0xFF, 0xFE},
			facts:     diagnosisFacts{slaveWasHeard: true},
			wantCause: ErrTimeout, wantText: "(FF FE); other replies of this device were sound", wantGarbled: true,
		},
		{
			name: "replies to other requests", mode: RTU,
			facts:     diagnosisFacts{otherFrames: 1},
			wantCause: ErrTimeout, wantText: "check for a second master", wantGarbled: true,
		},
		{
			name: "a wrong protocol ID", mode: TCP, received: flipped(tcpReply, 3),
			wantCause: ErrTimeout, wantText: "protocol ID 1 and the length 7", wantGarbled: true,
		},
		{
			name: "a greeting that is as long as the reply", mode: RTU, received: []byte("Welcome\r\n"),
			wantCause: ErrTimeout, wantText: `the text "Welcome\r\n" came`, wantGarbled: true,
		},
		{
			name: "text on a serial port", mode: RTU, received: []byte("ab"),
			facts:     diagnosisFacts{isSerial: true},
			wantCause: ErrTimeout, wantText: "2 bytes came that form no reply (61 62)", wantGarbled: true,
		},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			r := voltageReceiver(test.mode)
			assert.Empty(t, feed(r, test.received, len(test.received)))
			test.facts.replyPDUSize = len(twoRegistersPDU)

			err := diagnose(r, test.facts)
			assert.ErrorIs(t, err, test.wantCause)
			assert.ErrorContains(t, err, test.wantText)
			assert.Equal(t, test.wantGarbled, Garbled(err))
		})
	}
}
