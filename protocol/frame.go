package protocol

import (
	"bytes"
	"encoding/binary"
	"encoding/hex"
)

const (
	maxPDU         = 253
	mbapHeaderSize = 7
	crcSize        = 2
)

// Frame is one message, without its framing.
type Frame struct {
	// Transaction is carried by Modbus TCP only.
	Transaction uint16
	Slave       byte
	// PDU is the function code and its data.
	PDU []byte
}

// Append appends the frame to dst as it goes on the wire in the given mode.
func (f Frame) Append(dst []byte, mode Mode) []byte {
	switch mode {
	case TCP:
		dst = binary.BigEndian.AppendUint16(dst, f.Transaction)
		dst = append(dst, 0, 0)
		dst = binary.BigEndian.AppendUint16(dst, uint16(1+len(f.PDU)))
		return append(append(dst, f.Slave), f.PDU...)
	case ASCII:
		dst = appendHex(append(dst, ':'), f.Slave)
		dst = appendHex(dst, f.PDU...)
		dst = appendHex(dst, lrc(f.PDU)-f.Slave)
		return append(dst, '\r', '\n')
	default:
		start := len(dst)
		dst = append(append(dst, f.Slave), f.PDU...)
		return binary.LittleEndian.AppendUint16(dst, crc16(dst[start:]))
	}
}

// frameLength is the size on the wire of a PDU of n bytes.
func frameSize(mode Mode, n int) int {
	switch mode {
	case TCP:
		return mbapHeaderSize + n
	case ASCII:
		return 1 + 2*(n+2) + 2
	default:
		return n + 3
	}
}

// ScanRequest finds the first request in buf, for programs that play a slave.
// It returns the number of bytes that are done with, and whether they ended in
// a request. The frame may point into buf.
func ScanRequest(mode Mode, buf []byte) (f Frame, used int, ok bool) {
	switch mode {
	case TCP:
		f, used, ok = parseTCP(buf)
		if !ok {
			return Frame{}, len(buf), false
		}
		return f, used, used > 0
	case ASCII:
		for !ok {
			line, n := cutASCII(buf[used:])
			if n == 0 {
				return Frame{}, max(used, len(buf)-frameSize(ASCII, maxPDU)), false
			}
			used += n
			f, ok = parseASCII(line)
		}
		return f, used, true
	default:
		for i := range buf {
			if f, n := parseRTU(buf[i:], rtuRequestSize(buf[i:])); n > 0 {
				return f, i + n, true
			}
		}
		return Frame{}, max(0, len(buf)-frameSize(RTU, maxPDU)), false
	}
}

// rtuRequestLength is the length of the request that buf would start, or 0 if that is not known.
func rtuRequestSize(buf []byte) int {
	if len(buf) < 2 {
		return 0
	}
	switch function := Function(buf[1]); {
	case function == ReadStatus || function == ReportID:
		return 4
	case function >= 1 && function <= WriteSingle:
		return 8
	case (function == 15 || function == WriteMultiple) && len(buf) > 6:
		return 9 + int(buf[6])
	}
	return 0
}

// rtuReplyLength is the length of the reply that buf would start, or 0 if that is not known.
func rtuReplySize(buf []byte) int {
	if len(buf) < 3 {
		return 0
	}
	switch function := Function(buf[1]); {
	case function&exceptionBit != 0 || function == ReadStatus:
		return 5
	case function.readsRange() || function == ReportID:
		return 5 + int(buf[2])
	case function.writes():
		return 8
	}
	return 0
}

// parseRTU returns the frame in buf[:n] and n, or 0 if it is incomplete or its CRC is wrong.
func parseRTU(buf []byte, n int) (Frame, int) {
	if n == 0 || n > len(buf) || crc16(buf[:n]) != 0 {
		return Frame{}, 0
	}
	return Frame{Slave: buf[0], PDU: buf[1 : n-2]}, n
}

// cutASCII returns the first line of buf from its last colon on (nil if it has
// none), and the length of the whole line (0 if it has not ended).
func cutASCII(buf []byte) (line []byte, n int) {
	n = bytes.IndexByte(buf, '\n') + 1
	if start := bytes.LastIndexByte(buf[:n], ':'); start >= 0 {
		line = buf[start:n]
	}
	return line, n
}

func parseASCII(line []byte) (Frame, bool) {
	digits, ended := bytes.CutSuffix(bytes.TrimPrefix(line, []byte(":")), []byte("\r\n"))
	raw, err := hex.AppendDecode(nil, digits)
	if !ended || err != nil || len(raw) < 3 || lrc(raw) != 0 {
		return Frame{}, false
	}
	return Frame{Slave: raw[0], PDU: raw[1 : len(raw)-1]}, true
}

// parseTCP returns the frame that starts buf and its length, which is 0 while
// it is incomplete. It reports false if buf starts with no Modbus TCP header.
func parseTCP(buf []byte) (f Frame, n int, ok bool) {
	if len(buf) < mbapHeaderSize-1 {
		return Frame{}, 0, true
	}
	length := int(binary.BigEndian.Uint16(buf[4:]))
	if buf[2] != 0 || buf[3] != 0 || length < 2 || length > 1+maxPDU {
		return Frame{}, 0, false
	}
	if n = mbapHeaderSize - 1 + length; n > len(buf) {
		return Frame{}, 0, true
	}
	return Frame{binary.BigEndian.Uint16(buf), buf[6], buf[mbapHeaderSize:n]}, n, true
}

func appendHex(dst []byte, data ...byte) []byte {
	const digits = "0123456789ABCDEF"
	for _, b := range data {
		dst = append(dst, digits[b>>4], digits[b&0xF])
	}
	return dst
}
