package meter_test

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/internal/shared/slave"
	"github.com/wattline/wattline/internal/test/rig"
	"github.com/wattline/wattline/protocol"
)

// This file chooses the faults of a soak. It leaves out only those that no client could notice, and
// that docs/troubleshooting.md lists.

// faultsWithoutOtherMaster returns the faults of a transport, apart from those that show another
// master. Reads are confirmed for minutes after one of those, which would hide the other faults.
func faultsWithoutOtherMaster(transport rig.Transport) []rig.Fault {
	return slices.DeleteFunc(transport.Faults(), func(fault rig.Fault) bool {
		return fault == rig.OtherSlave || fault == rig.ForeignID
	})
}

// chooseLineFault counts a request, and decides what goes wrong with it on the line.
func (s *soak) chooseLineFault(*slave.Request) rig.Fault {
	const (
		requestsPerFault = 6
		// Another master comes early in each soak, and then rarely enough to be forgotten in between.
		firstVisitAt     = 300
		requestsPerVisit = 4000
	)

	count := s.requests.Add(1)
	random := s.line.Random
	if s.isCalm.Load() {
		s.otherMaster.leave()
		return rig.None
	}

	if count == firstVisitAt || random.IntN(requestsPerVisit) == 0 {
		s.otherMaster.arrive()
	}
	if faults := s.otherMaster.nextFaults(); len(faults) > 0 && random.IntN(3) == 0 {
		return faults[random.IntN(len(faults))]
	}

	if random.IntN(requestsPerFault) != 0 {
		return rig.None
	}
	return s.lineFaults[random.IntN(len(s.lineFaults))]
}

// soakMaster is another master that visits the line for a while.
//
// No client can tell the very first foreign reply from its own, and nor the first of a length if its
// own request is lost at that moment. So a visit has three stages, and each is harder than the last.
type soakMaster struct {
	mode      protocol.Mode
	isPresent bool
	// age counts our requests since it arrived.
	age int
}

// These are the ages at which the stages of a visit end.
const (
	// Until this age, the other master's replies have a length that no reader asks for.
	otherLengthUntil = 40
	// Until this age, they have the lengths of our replies, and never come in place of ours.
	noCollisionUntil = 100
	visitUntil       = 400
)

func (m *soakMaster) arrive() {
	m.isPresent = true
	m.age = 0
}

func (m *soakMaster) leave() {
	m.isPresent = false
}

// nextFaults counts one of our requests, and returns the faults that the other master may cause in it.
func (m *soakMaster) nextFaults() []rig.Fault {
	m.age++
	switch {
	case !m.isPresent || m.age > visitUntil:
		return nil
	case m.mode == protocol.TCP:
		return []rig.Fault{rig.OtherSlave, rig.ForeignID}
	case m.age <= noCollisionUntil:
		return []rig.Fault{rig.OtherSlave, rig.ForeignAfter, rig.ForeignBefore}
	default:
		return []rig.Fault{rig.OtherSlave, rig.ForeignAfter, rig.ForeignBefore, rig.ForeignInstead}
	}
}

// foreignReplies returns the replies to one round of the other master. They hold random data.
func (s *soak) foreignReplies() []protocol.Frame {
	const (
		unusedLength = 7
		// These are the registers in a read of a DMED's energies, and in one of the coded blocks.
		energiesLength = 20
		codedLength    = 6
	)

	if s.otherMaster.age <= otherLengthUntil {
		return []protocol.Frame{s.randomReply(1, unusedLength)}
	}
	return []protocol.Frame{s.randomReply(1, energiesLength), s.randomReply(5, codedLength)}
}

// randomReply returns a slave's reply to a read of some input registers.
func (s *soak) randomReply(address byte, registers int) protocol.Frame {
	pdu := []byte{byte(protocol.ReadInput), byte(2 * registers)}
	for range 2 * registers {
		pdu = append(pdu, byte(s.line.Random.IntN(256)))
	}
	return protocol.Frame{Slave: address, PDU: pdu}
}

// swapFirstMeter takes the first meter away for five rounds in every twenty, and then puts in the
// other one of the spares.
func (s *soak) swapFirstMeter(round int) {
	const (
		roundsPerCycle = 20
		unplugAt       = 8
		plugInAt       = 13
	)

	switch round % roundsPerCycle {
	case unplugAt:
		s.firstMeter.Plug(nil)
	case plugInAt:
		cycle := round / roundsPerCycle
		s.firstMeter.Plug(s.spares[(cycle+1)%2])
	}

	// The socket records every request, so a long soak has to empty that record.
	s.firstMeter.Asked()
}

// chooseMeterFaults starts and ends the faults inside the meters, before a round. A fault lasts for a
// random number of requests, so that it may end at any moment of a poll.
func (s *soak) chooseMeterFaults() {
	const (
		roundsPerFault = 6
		maxRounds      = 3
		maxRequests    = 40
	)

	for _, m := range s.meters {
		m.faultyRounds--
		if m.faultyRounds > 0 {
			continue
		}
		m.device.Heal()
		if s.random.IntN(roundsPerFault) != 0 {
			continue
		}

		faults := []rig.MeterFault{
			rig.RefusesReads, rig.RefusesEnergies, rig.IgnoresEnergies, rig.IgnoresLongReads, rig.ReportsFailure,
		}
		// A wrong value can be noticed only against a right one before it.
		if m.wasFullyRead {
			faults = append(faults, rig.ReadsZeros, rig.LateCarry, rig.EarlyCarry)
		}
		fault := faults[s.random.IntN(len(faults))]
		m.device.Suffer(fault, 1+s.random.IntN(maxRequests))

		m.faultyRounds = 1 + s.random.IntN(maxRounds)
		if fault == rig.LateCarry || fault == rig.EarlyCarry {
			m.faultyRounds = 1 // A carry takes a moment, and never lasts until the next poll.
		}
	}
}

// maybeProxyARead now and then does a read for a client of a share, of any slave. It fails the test if
// the read gives wrong data.
func (s *soak) maybeProxyARead(t *testing.T, bus *protocol.Bus) {
	const (
		roundsPerRead = 3
		absentSlave   = 9
		gatewayUnit   = 255
	)
	if s.random.IntN(roundsPerRead) != 0 {
		return
	}

	slaves := []byte{2, 4, absentSlave, gatewayUnit}
	address := slaves[s.random.IntN(len(slaves))]
	request := protocol.Request{Function: protocol.ReadInput, Address: rig.CodedBase + 0x500, Count: 6}

	pdu, err := bus.Pass(t.Context(), address, request)
	if err != nil {
		return
	}

	// The second register holds its value's address. A meter that reads zeros passes those on.
	const headerLength = 2
	words := protocol.Words(pdu[headerLength:])
	require.Contains(t, []uint16{request.Address, 0}, words[1], "the proxied read of slave %d", address)
}
