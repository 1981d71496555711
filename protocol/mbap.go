package protocol

import (
	"bytes"
	"encoding/binary"
)

// nextTCP finds a Modbus TCP frame by a header that agrees with the reply's own byte count, so that it gets past a gateway's
// greeting or heartbeat. In the awaited reply the header's length may be wrong, since all else in it is then known.
func (r *receiver) nextTCP() (Frame, bool) {
	r.arriving = false
	start := []byte{byte(r.transaction >> 8), byte(r.transaction), 0, 0}
	for i := 0; i < len(r.pending); i++ {
		rest := r.pending[i:]
		if r.echo != nil && bytes.HasPrefix(rest, r.echo) {
			r.skip(i, len(r.echo))
			r.echo, r.echoed, i = nil, true, -1
			continue
		}
		ours := bytes.HasPrefix(start, rest[:min(len(rest), len(start))])
		if len(rest) < frameSize(TCP, 2) || bytes.HasPrefix(r.echo, rest) {
			if r.arriving = ours && (i == 0 || len(rest) >= len(start)); r.arriving {
				break
			}
			continue
		}
		body, stated := rest[mbapHeaderSize-1:], int(binary.BigEndian.Uint16(rest[4:]))
		size := rtuReplySize(body) - crcSize
		// If the header says less, what follows could be other bytes behind a reply that was cut short.
		mislabelled := ours && r.awaited(body) && (stated > size || len(body) <= size)
		if size < 0 || rest[2] != 0 || rest[3] != 0 || stated != size && !mislabelled {
			continue
		}
		if r.arriving = len(body) < size; r.arriving {
			break
		}
		r.skip(i, mbapHeaderSize-1+size)
		return Frame{binary.BigEndian.Uint16(rest), body[0], body[1:size]}, true
	}
	return Frame{}, false
}

// numbered reports whether a reply names its request.
func (l *sharedBus) numbered() bool { return l.mode == TCP && l.numbering != unnumbered }

// numbering says whether a gateway copies the transaction ID. No request has the ID 0, so no stale reply has either.
type numbering uint8

const (
	numberingUnknown numbering = iota
	numberingSound
	// unnumbered replies all have the ID 0. The ledger tells them apart, as it does those of RTU.
	unnumbered
)

// misfit is the header of a reply that would answer the request, but for one field.
type headerMismatch struct {
	field     string
	got, want int
	// refusal is 0 unless the reply is an exception.
	refusal Exception
}

const transactionField, unitField = "transaction ID", "unit ID"

// relabel puts right a header that is wrong in a way which cannot pass off one reply as another, and notes any other.
func (x *exchange) repairHeader(f *Frame) {
	if !x.req.requestKey().matches(f.PDU) {
		return
	}
	var refusal Exception
	if f.PDU[0]&exceptionBit != 0 {
		refusal = Exception(f.PDU[1])
	}
	switch rightID, rightUnit := f.Transaction == x.transaction, f.Slave == x.client.slave; {
	case rightID && rightUnit && refusal == 0:
		x.numbering = numberingSound
	case rightID && (f.Slave == 0 || f.Slave == 0xFF) && x.slaves[f.Slave] == nil: // both stand for the gateway itself
		f.Slave = x.client.slave
	case rightID && !rightUnit:
		x.headerMismatch = headerMismatch{unitField, int(f.Slave), int(x.client.slave), refusal}
	case rightUnit && f.Transaction == 0 && (refusal != 0 || x.numbering == unnumbered):
		f.Transaction = x.transaction
	case rightUnit && !rightID && (f.Transaction != x.overdue || x.overdue == 0):
		x.headerMismatch = headerMismatch{transactionField, int(f.Transaction), int(x.transaction), refusal}
	}
}

// settleForMisfit decides what a wrong header means, now that nothing better has come.
func (x *exchange) resolveMismatch() error {
	m := x.headerMismatch
	switch state := x.slave(x.client.slave); {
	case m.refusal != 0 && state.ownsExceptions(x.req, x.calls) && !x.req.Function.writes(): // it holds no value
		x.confirmFraming()
		if !m.refusal.FromGateway() {
			state.settle([]byte{byte(x.req.Function) | exceptionBit, byte(m.refusal)})
		}
		return m.refusal
	case m.field == transactionField && m.got == 0 && x.numbering == numberingUnknown:
		x.confirmFraming()
		x.numbering = unnumbered
		state.settle(append([]byte{byte(x.req.Function), byte(x.req.replyPDUSize() - 2)}, make([]byte, x.req.replyPDUSize()-2)...))
		return errAmbiguous
	}
	x.dropSocket()
	return noReply(wrongFrame, "the reply's Modbus TCP header has the %s %d, where %d was expected, so it may answer another request; "+
		"look for a firmware update of the gateway, or set it to transparent mode and use RTUoverTCP", m.field, m.got, m.want)
}
