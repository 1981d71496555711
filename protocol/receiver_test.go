package protocol

import (
	"bytes"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/wattline/wattline/internal/test/seeded"
)

var framings = []Mode{RTU, ASCII, TCP}

// feed gives data to a receiver in pieces of at most pieceSize bytes, and returns the frames that
// it finds.
func feed(r *receiver, data []byte, pieceSize int) []Frame {
	var frames []Frame
	for len(data) > 0 {
		piece := data[:min(pieceSize, len(data))]
		n := copy(r.space(), piece)
		r.add(n)
		data = data[n:]

		for {
			frame, ok := r.next()
			if !ok {
				break
			}
			frame.PDU = bytes.Clone(frame.PDU) // The next piece overwrites it.
			frames = append(frames, frame)
		}
	}
	return frames
}

// voltageFrame returns the bytes that carry a PDU under the header of awaitedVoltage.
func voltageFrame(mode Mode, pdu []byte) []byte {
	frame := Frame{Transaction: awaitedVoltage.transaction, Slave: awaitedVoltage.slave, PDU: pdu}
	return frame.Append(nil, mode)
}

// voltageReceiver returns a receiver as it is just after readVoltage has been sent.
func voltageReceiver(mode Mode) *receiver {
	request := voltageFrame(mode, readVoltage.AppendPDU(nil))
	return &receiver{mode: mode, awaited: awaitedVoltage, expectedEcho: request}
}

func TestReceiverFindsTheReplyBehindOtherBytes(t *testing.T) {
	const greeting = "Welcome\r\n"
	for _, mode := range framings {
		t.Run(mode.String(), func(t *testing.T) {
			r := voltageReceiver(mode)
			data := slices.Concat([]byte(greeting), r.expectedEcho, voltageFrame(mode, twoRegistersPDU))

			frames := feed(r, data, 1)
			require.Len(t, frames, 1)
			assert.Equal(t, twoRegistersPDU, frames[0].PDU)
			want := observations{sawEcho: true, strayBytes: len(greeting), straySample: []byte(greeting)}
			assert.Equal(t, want, r.seen)
		})
	}
}

func TestReceiverIgnoresAFrameInsideTheAwaitedReply(t *testing.T) {
	// The reply's data is a valid exception from the same slave, and three more bytes.
	exception := Frame{Slave: 1, PDU: illegalAddressPDU}.Append(nil, RTU)
	reply := Frame{Slave: 1, PDU: slices.Concat([]byte{0x04, 8}, exception, []byte{0, 0, 0})}

	r := &receiver{mode: RTU, awaited: awaitedReply{slave: 1, key: readEnergy.requestKey()}}
	assert.Equal(t, []Frame{reply}, feed(r, reply.Append(nil, RTU), 1))
}

func TestFramesRoundTrip(t *testing.T) {
	seeded.Property(t, func(t *rapid.T) {
		mode := rapid.SampledFrom(framings).Draw(t, "mode")
		slave := rapid.ByteMin(1).Draw(t, "slave")
		values := rapid.SliceOfN(rapid.Uint16(), 1, maxWriteRegisters).Draw(t, "values")

		write := Request{Function: WriteMultiple, Address: rapid.Uint16().Draw(t, "address"), Values: values}
		if len(values) == 1 {
			write.Function = WriteSingle
		}
		request := Frame{Slave: slave, PDU: write.AppendPDU(nil)}
		sent := request.Append(nil, mode)
		scanned, used, ok := ScanRequest(mode, sent)
		require.True(t, ok)
		require.Equal(t, request, scanned)
		require.Len(t, sent, used)

		byteCount := registerSize * len(values)
		data := rapid.SliceOfN(rapid.Byte(), byteCount, byteCount).Draw(t, "data")
		reply := Frame{Slave: slave, PDU: append([]byte{byte(ReadInput), byte(byteCount)}, data...)}
		awaited := awaitedReply{slave: slave, key: inputRead(0, len(values)).requestKey()}
		pieceSize := rapid.IntRange(1, 600).Draw(t, "piece size")
		received := feed(&receiver{mode: mode, awaited: awaited}, reply.Append(nil, mode), pieceSize)
		require.Equal(t, []Frame{reply}, received)
	})
}

func FuzzRTU(f *testing.F)   { fuzzParsers(f, RTU) }
func FuzzASCII(f *testing.F) { fuzzParsers(f, ASCII) }
func FuzzTCP(f *testing.F)   { fuzzParsers(f, TCP) }

// fuzzParsers checks that the receiver and ScanRequest find only frames that are in their input.
func fuzzParsers(f *testing.F, mode Mode) {
	request := voltageFrame(mode, readVoltage.AppendPDU(nil))
	reply := voltageFrame(mode, twoRegistersPDU)
	seeds := [][]byte{
		reply,
		slices.Concat(request, reply),
		reply[:5],
		bytes.Repeat([]byte{1, 4, 4}, 900),
		bytes.Repeat([]byte(":0"), 900),
	}
	for _, seed := range seeds {
		f.Add(seed, uint8(3))
	}

	f.Fuzz(func(t *testing.T, data []byte, pieceSize uint8) {
		frames := feed(voltageReceiver(mode), data, 1+int(pieceSize))

		scanned, used, ok := ScanRequest(mode, data)
		require.LessOrEqual(t, used, len(data))
		if ok {
			frames = append(frames, scanned)
		}

		for _, frame := range frames {
			requireFrameIsIn(t, data, frame, mode)
		}
	})
}

// requireFrameIsIn checks that data holds the frame, in any form that a parser may accept.
func requireFrameIsIn(t *testing.T, data []byte, frame Frame, mode Mode) {
	t.Helper()
	require.NotEmpty(t, frame.PDU)

	encoded := frame.Append(nil, mode)
	switch mode {
	case ASCII:
		data = bytes.ToUpper(data) // The digits may have come in lower case.
	case TCP:
		encoded = encoded[mbapUnitOffset:] // The header's length may have been wrong.
	}
	require.True(t, bytes.Contains(data, encoded), "% X", frame.PDU)
}
