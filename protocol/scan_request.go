package protocol

// ScanRequest finds the first request in buf, for programs that play a slave. It returns the number
// of bytes that the caller can discard, and whether they ended in a request. The frame may point
// into buf.
func ScanRequest(mode Mode, buf []byte) (f Frame, used int, ok bool) {
	switch mode {
	case TCP:
		return scanTCPRequest(buf)
	case ASCII:
		return scanASCIIRequest(buf)
	default:
		return scanRTURequest(buf)
	}
}

// scanTCPRequest expects a frame at the very start of buf. It uses up nothing while that frame is
// incomplete, and all of buf if the header is invalid.
func scanTCPRequest(buf []byte) (frame Frame, used int, ok bool) {
	if len(buf) < mbapUnitOffset {
		return Frame{}, 0, false
	}

	header := parseMBAPHeader(buf)
	pduSize := header.length - slaveSize
	if header.protocol != modbusProtocolID || pduSize < functionSize || pduSize > maxPDU {
		return Frame{}, len(buf), false
	}

	size := frameSize(TCP, pduSize)
	if size > len(buf) {
		return Frame{}, 0, false
	}
	frame = Frame{
		Transaction: header.transaction,
		Slave:       buf[mbapUnitOffset],
		PDU:         buf[mbapHeaderSize:size],
	}
	return frame, size, true
}

// scanASCIIRequest passes over lines until one holds a valid frame. If none does, it uses up the
// lines that have ended, and any further bytes that are too old to be part of a frame.
func scanASCIIRequest(buf []byte) (frame Frame, used int, ok bool) {
	for {
		candidate, lineSize := cutASCII(buf[used:])
		if lineSize == 0 {
			return Frame{}, max(used, bytesTooOld(ASCII, buf)), false
		}
		used += lineSize

		if frame, ok := parseASCII(candidate); ok {
			return frame, used, true
		}
	}
}

// scanRTURequest tries each offset of buf as the start of a frame. If it finds none, it uses up only
// the bytes that are too old to be part of one.
func scanRTURequest(buf []byte) (frame Frame, used int, ok bool) {
	for offset := range buf {
		rest := buf[offset:]
		size := rtuRequestSize(rest)
		if frame, ok := parseRTU(rest, size); ok {
			return frame, offset + size, true
		}
	}
	return Frame{}, bytesTooOld(RTU, buf), false
}

// bytesTooOld returns how many bytes at the start of buf are too far from its end to be part of
// a frame that is still arriving.
func bytesTooOld(mode Mode, buf []byte) int {
	return max(0, len(buf)-frameSize(mode, maxPDU))
}

// rtuRequestSize returns the size of the RTU request that would begin at the start of buf. It
// returns 0 if the function is unknown, or if buf is too short to tell.
func rtuRequestSize(buf []byte) int {
	if len(buf) < slaveSize+functionSize {
		return 0
	}

	// In a write of several values, the byte count follows the address and the quantity.
	const byteCountOffset = slaveSize + addressedPDUSize
	function := Function(buf[bodyFunctionOffset])
	writesSeveral := function == writeCoils || function == WriteMultiple

	switch {
	case function == ReadStatus || function == ReportID:
		return frameSize(RTU, functionSize)
	case function >= ReadCoils && function <= WriteSingle:
		// These are the four reads, and the writes of one coil and of one register.
		return frameSize(RTU, addressedPDUSize)
	case writesSeveral && len(buf) > byteCountOffset:
		byteCount := int(buf[byteCountOffset])
		return frameSize(RTU, addressedPDUSize+byteCountSize+byteCount)
	default:
		return 0
	}
}
