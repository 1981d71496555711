package rig

import "github.com/wattline/wattline/protocol"

// Fault is what goes wrong with one request. Its text names the subtest.
type Fault string

// None lets the reply through unchanged.
const None Fault = ""

// These faults can occur on every transport.
const (
	// Silence loses the request.
	Silence Fault = "silence"
	// Late delays the reply by one and a half timeouts.
	Late Fault = "late"
	// VeryLate delays the reply by two to four and a half timeouts.
	VeryLate Fault = "very late"
	// StrayBefore sends a few random bytes before the reply.
	StrayBefore Fault = "stray bytes before"
	// StrayAfter sends a few random bytes after the reply.
	StrayAfter Fault = "stray bytes after"
	// OtherSlave first sends a frame of the same shape from another slave.
	OtherSlave Fault = "frame from another slave"
	// Pieces sends the reply in two parts, with a pause between them.
	Pieces Fault = "pieces"
	// CutOff sends only the start of the reply.
	CutOff Fault = "cut off"
	// Busy answers with the exception "device busy".
	Busy Fault = "busy"
)

// Damaged flips one bit of the reply. It cannot occur in Modbus TCP, because TCP has checksums of its own.
const Damaged Fault = "bad checksum"

// These faults need the MBAP header of Modbus TCP.
const (
	// Repeated sends the reply twice.
	Repeated Fault = "repeated frame"
	// ForeignID first sends a frame of the same shape with a transaction ID that was not asked for.
	ForeignID Fault = "foreign transaction ID"
	// Relabelled sends the reply late, with the transaction ID of the newest request.
	Relabelled Fault = "late under the next ID"
	// WrongLength may change the header's length by a few bytes.
	WrongLength Fault = "wrong length in the header"
	// WrongUnit puts 255 in place of the header's slave address.
	WrongUnit Fault = "unit 255 in the header"
)

// These faults come from a gateway, so they need a network connection.
const (
	// NoPath answers with the exception "gateway path unavailable".
	NoPath Fault = "gateway 0A"
	// NoReply answers with the exception "gateway target failed to respond".
	NoReply Fault = "gateway 0B"
	// Closed closes the connection in an orderly way.
	Closed Fault = "FIN"
	// Reset aborts the connection.
	Reset Fault = "RST"
	// Replayed sends the reply to the previous request again.
	Replayed Fault = "the last payload again"
	// Heartbeat sends the gateway's registration text before the reply.
	Heartbeat Fault = "heartbeat"
	// Deaf closes the connection, and then loses the next request.
	Deaf Fault = "deaf after connecting"
)

// These faults come from another master on a line whose replies have no transaction IDs. They send
// the frames that [Line.Foreign] gives. [Transport.Faults] leaves them out, because no client can tell
// the very first such frame from its own reply.
const (
	// ForeignAfter sends the other master's replies right after ours.
	ForeignAfter Fault = "another master's replies after"
	// ForeignBefore sends them before ours.
	ForeignBefore Fault = "another master's replies before"
	// ForeignInstead loses our request in a collision, and sends only the other master's replies.
	ForeignInstead Fault = "another master's replies instead"
)

// Faults returns the faults that can occur on the transport.
func (tr Transport) Faults() []Fault {
	faults := []Fault{Silence, Late, VeryLate, StrayBefore, StrayAfter, OtherSlave, Pieces, CutOff, Busy}
	if tr.Mode == protocol.TCP {
		faults = append(faults, Repeated, ForeignID, Relabelled, WrongLength, WrongUnit)
	} else {
		faults = append(faults, Damaged)
	}
	if !tr.Serial {
		faults = append(faults, NoPath, NoReply, Closed, Reset, Replayed, Heartbeat, Deaf)
	}
	return faults
}
