package protocol

import (
	"bytes"
	"testing"

	"github.com/stretchr/testify/require"
)

// receive feeds data to a receiver in pieces, and returns the frames that it finds.
func receive(mode Mode, awaited awaitedReply, echo, data []byte, piece int) (frames []Frame) {
	r := receiver{mode: mode, awaited: awaited, echo: echo}
	for len(data) > 0 {
		n := copy(r.space(), data[:min(piece, len(data))])
		r.add(n)
		data = data[n:]
		for f, ok := r.next(); ok; f, ok = r.next() {
			frames = append(frames, Frame{f.Transaction, f.Slave, bytes.Clone(f.PDU)})
		}
	}
	return frames
}

// Receive lets the external tests reach the receiver.
func Receive(mode Mode, slave byte, req Request, data []byte, piece int) []Frame {
	return receive(mode, awaitedReply{slave: slave, key: req.requestKey()}, nil, data, piece)
}

// fuzzParser holds that a parser finds only frames that are in its input, as replies and as requests.
func fuzzParser(f *testing.F, mode Mode) {
	req := Request{Function: ReadInput, Address: 0x15, Count: 2}
	request, reply := Frame{1, 1, req.AppendPDU(nil)}.Append(nil, mode), Frame{1, 1, []byte{4, 4, 0, 1, 0xFB, 0}}.Append(nil, mode)
	for _, seed := range [][]byte{reply, append(bytes.Clone(request), reply...), reply[:5], bytes.Repeat([]byte{1, 4, 4}, 900), bytes.Repeat([]byte(":0"), 900)} {
		f.Add(seed, uint8(3))
	}
	f.Fuzz(func(t *testing.T, data []byte, piece uint8) {
		frames := receive(mode, awaitedReply{slave: 1, key: req.requestKey()}, request, data, 1+int(piece))
		frame, used, ok := ScanRequest(mode, data)
		require.LessOrEqual(t, used, len(data))
		if ok {
			frames = append(frames, frame)
		}
		if mode == ASCII {
			data = bytes.Map(func(r rune) rune {
				if r >= 'a' && r <= 'f' {
					return r - 'a' + 'A'
				}
				return r
			}, data)
		}
		for _, frame := range frames {
			require.NotEmpty(t, frame.PDU)
			sent := frame.Append(nil, mode)
			if mode == TCP { // the header's length may be wrong
				sent = sent[mbapHeaderSize-1:]
			}
			require.True(t, bytes.Contains(data, sent), "% X", frame.PDU)
		}
	})
}

func FuzzRTU(f *testing.F)   { fuzzParser(f, RTU) }
func FuzzASCII(f *testing.F) { fuzzParser(f, ASCII) }
func FuzzTCP(f *testing.F)   { fuzzParser(f, TCP) }
