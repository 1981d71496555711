package protocol

import (
	"bytes"
	"encoding/binary"
	"encoding/hex"
)

// The three framings wrap a PDU like this:
//
//	RTU    slave, PDU, CRC with its low byte first
//	ASCII  ':', then slave, PDU and LRC as hexadecimal digits, then CR LF
//	TCP    transaction ID, protocol ID (0), length, unit ID (the slave), PDU
//
// The four fields before the PDU in Modbus TCP are the MBAP header. Its length field counts the
// bytes that follow that field, which are the unit ID and the PDU.

// The sizes of the parts of a frame, in bytes.
const (
	maxPDU         = 253
	slaveSize      = 1
	crcSize        = 2
	lrcSize        = 1
	mbapHeaderSize = 7
	// mbapIDsSize covers the transaction ID and the protocol ID, with which an MBAP header starts.
	mbapIDsSize = 4
)

// The offsets of the fields in an MBAP header. The transaction ID is at 0.
const (
	mbapProtocolOffset = 2
	mbapLengthOffset   = 4
	mbapUnitOffset     = 6
)

// modbusProtocolID is the protocol ID of every valid MBAP header.
const modbusProtocolID = 0

// The delimiters of an ASCII frame.
const (
	asciiStart = ':'
	asciiEnd   = "\r\n"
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
		length := uint16(slaveSize + len(f.PDU))
		dst = appendWords(dst, f.Transaction, modbusProtocolID, length)
		dst = append(dst, f.Slave)
		return append(dst, f.PDU...)

	case ASCII:
		// The LRC is a negated sum, so subtracting the slave's address includes it.
		checksum := lrc(f.PDU) - f.Slave
		dst = append(dst, asciiStart)
		dst = appendHex(dst, f.Slave)
		dst = appendHex(dst, f.PDU...)
		dst = appendHex(dst, checksum)
		return append(dst, asciiEnd...)

	default:
		start := len(dst)
		dst = append(dst, f.Slave)
		dst = append(dst, f.PDU...)
		checksum := crc16(dst[start:])
		return binary.LittleEndian.AppendUint16(dst, checksum)
	}
}

// appendHex appends two capital hexadecimal digits for each byte of data.
func appendHex(dst []byte, data ...byte) []byte {
	const digits = "0123456789ABCDEF"
	for _, b := range data {
		dst = append(dst, digits[b>>4], digits[b&0xF])
	}
	return dst
}

// frameSize returns the number of bytes on the wire for a PDU of the given size.
func frameSize(mode Mode, pduSize int) int {
	switch mode {
	case TCP:
		return mbapHeaderSize + pduSize
	case ASCII:
		const startSize, digitsPerByte = 1, 2
		digits := digitsPerByte * (slaveSize + pduSize + lrcSize)
		return startSize + digits + len(asciiEnd)
	default:
		return slaveSize + pduSize + crcSize
	}
}

// mbapHeader holds the three words at the start of a Modbus TCP frame.
type mbapHeader struct {
	transaction uint16
	protocol    uint16
	length      int
}

// parseMBAPHeader reads the start of buf, which must hold at least mbapUnitOffset bytes.
func parseMBAPHeader(buf []byte) mbapHeader {
	return mbapHeader{
		transaction: binary.BigEndian.Uint16(buf),
		protocol:    binary.BigEndian.Uint16(buf[mbapProtocolOffset:]),
		length:      int(binary.BigEndian.Uint16(buf[mbapLengthOffset:])),
	}
}

// parseRTU returns the frame in the first size bytes of buf. It reports false if size is 0, if buf
// is shorter than that, or if the CRC is wrong. The frame points into buf.
func parseRTU(buf []byte, size int) (Frame, bool) {
	// The CRC over a sound frame, with its own CRC included, is 0.
	if size == 0 || size > len(buf) || crc16(buf[:size]) != 0 {
		return Frame{}, false
	}
	return Frame{Slave: buf[bodySlaveOffset], PDU: buf[slaveSize : size-crcSize]}, true
}

// cutASCII looks at the first line of buf. It returns the part that could be a frame, which runs
// from the last colon to the end of the line, and the size of the whole line. The candidate is nil
// if the line has no colon, and lineSize is 0 if the line has not ended yet.
func cutASCII(buf []byte) (candidate []byte, lineSize int) {
	lineSize = bytes.IndexByte(buf, '\n') + 1 // IndexByte gives -1 if there is no line end.
	start := bytes.LastIndexByte(buf[:lineSize], asciiStart)
	if start < 0 {
		return nil, lineSize
	}
	return buf[start:lineSize], lineSize
}

// parseASCII decodes a candidate from [cutASCII]. It reports false unless that is a whole frame
// with the right LRC.
func parseASCII(candidate []byte) (Frame, bool) {
	digits := bytes.TrimPrefix(candidate, []byte{asciiStart})
	digits, hasEnd := bytes.CutSuffix(digits, []byte(asciiEnd))
	if !hasEnd {
		return Frame{}, false
	}

	// The LRC over a sound frame, with its own LRC included, is 0.
	const shortest = slaveSize + functionSize + lrcSize
	decoded, err := hex.AppendDecode(nil, digits)
	if err != nil || len(decoded) < shortest || lrc(decoded) != 0 {
		return Frame{}, false
	}
	return Frame{Slave: decoded[bodySlaveOffset], PDU: decoded[slaveSize : len(decoded)-lrcSize]}, true
}
