//go:build compare

package compare

import (
	"bytes"
	"math/rand/v2"

	"github.com/wattline/wattline/internal/sim"
	"github.com/wattline/wattline/meter"
	"github.com/wattline/wattline/protocol"
)

// quirk is a way in which a meter misbehaves for many polls.
type quirk string

const (
	noQuirk         quirk = "none"
	unplugged       quirk = "unplugged"
	ignoresIdentity quirk = "ignores the identity request"
	refusesIdentity quirk = "refuses the identity request"
	unknownIdentity quirk = "gives an unknown type"
	ignoresStatus   quirk = "ignores function 07"
	faultFlag       quirk = "sets a fault flag"
	shortReadsOnly  quirk = "refuses long reads"
	missingRegister quirk = "refuses some addresses"
	refusesAll      quirk = "refuses all reads"
	readsZero       quirk = "reads zero"
	frozen          quirk = "repeats its first replies"
	swappedWords    quirk = "swaps its words"
)

var quirks = []quirk{
	noQuirk, noQuirk, noQuirk, noQuirk, noQuirk, unplugged, unplugged, ignoresIdentity, ignoresIdentity,
	refusesIdentity, unknownIdentity, ignoresStatus, faultFlag, shortReadsOnly, missingRegister, refusesAll,
	readsZero, frozen, swappedWords,
}

// faultyMeter is a simulated meter that can be replaced, and that can take on a quirk.
type faultyMeter struct {
	address byte
	vendor  *meter.Vendor
	model   *meter.Model
	device  sim.Device

	quirk quirk
	// refusal is the exception code of the quirks that refuse.
	refusal protocol.Exception
	// readLimit is the longest read of shortReadsOnly.
	readLimit int
	// missingResidue picks the addresses that missingRegister refuses.
	missingResidue int
	cachedReplies  map[string][]byte
}

// replace puts in a meter of a random model and condition.
func (m *faultyMeter) replace(random *rand.Rand) {
	m.model = pick(random, m.vendor.Models...)
	condition := pick(random, sim.Healthy, sim.OldFirmware, pick(random, sim.Conditions...))
	m.device = sim.NewMeter(m.address, m.vendor, m.model, condition)
}

func (m *faultyMeter) changeQuirk(random *rand.Rand) {
	m.quirk = pick(random, quirks...)
	m.refusal = pick[protocol.Exception](random, 1, 2, 2, 3, 3, 4, 6)
	m.readLimit = 2 + random.IntN(40)
	m.missingResidue = random.IntN(missingEvery)
	m.cachedReplies = map[string][]byte{}
}

// missingEvery is the distance between the addresses that missingRegister refuses.
const missingEvery = 61

// answer returns the reply to a request's PDU, or nil for silence.
func (m *faultyMeter) answer(request []byte, mode protocol.Mode) []byte {
	if m.quirk == unplugged {
		return nil
	}
	reply := m.device.Answer(request, mode)
	isSound := reply != nil && reply[0] == request[0]

	if bytes.Equal(request, m.vendor.Identity.AppendPDU(nil)) {
		return m.spoilIdentity(request, reply, isSound)
	}
	if protocol.Function(request[0]) == protocol.ReadStatus {
		return m.spoilStatus(request, reply)
	}
	if address, count, isRead := sim.ReadOf(request); isRead && isSound {
		return m.spoilRead(request, reply, int(address), count)
	}
	return reply
}

func (m *faultyMeter) spoilIdentity(request, reply []byte, isSound bool) []byte {
	switch {
	case m.quirk == ignoresIdentity:
		return nil
	case m.quirk == refusesIdentity:
		return sim.Refusal(request, m.refusal)
	case m.quirk == unknownIdentity && isSound:
		reply[2] = 0xFD
	}
	return reply
}

func (m *faultyMeter) spoilStatus(request, reply []byte) []byte {
	switch m.quirk {
	case ignoresStatus, ignoresIdentity:
		return nil
	case faultFlag:
		return []byte{request[0], byte(m.refusal)}
	}
	return reply
}

func (m *faultyMeter) spoilRead(request, reply []byte, address, count int) []byte {
	data := reply[2:]
	switch m.quirk {
	case refusesAll:
		return sim.Refusal(request, m.refusal)
	case shortReadsOnly:
		if count > m.readLimit {
			return sim.Refusal(request, m.refusal)
		}
	case missingRegister:
		distanceToMissing := (m.missingResidue - address%missingEvery + missingEvery) % missingEvery
		if distanceToMissing < count {
			return sim.Refusal(request, m.refusal)
		}
	case readsZero:
		clear(data)
	case swappedWords:
		for i := 0; i+4 <= len(data); i += 4 {
			copy(data[i:], []byte{data[i+2], data[i+3], data[i], data[i+1]})
		}
	case frozen:
		if cached, ok := m.cachedReplies[string(request)]; ok {
			return cached
		}
		m.cachedReplies[string(request)] = reply
	}
	return reply
}
