package rig

import (
	"encoding/binary"
	"math"
	"slices"
	"sync"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/internal/catalog"
	"github.com/wattline/wattline/internal/sim"
	"github.com/wattline/wattline/meter"
	"github.com/wattline/wattline/protocol"
)

// MeterFault is what goes wrong inside a meter, for a number of requests. Its text names the subtest.
type MeterFault string

// These faults make a meter refuse or ignore some requests.
const (
	// RefusesReads answers each read with exception 02, as a meter does that starts up.
	RefusesReads MeterFault = "refuses all reads"
	// RefusesEnergies answers the read of the imported energy with exception 02.
	RefusesEnergies MeterFault = "refuses the energies"
	// IgnoresEnergies stays silent on that read.
	IgnoresEnergies MeterFault = "ignores the energies"
	// IgnoresLongReads stays silent on each read of more than LongRead registers.
	IgnoresLongReads MeterFault = "ignores long reads"
	// ReportsFailure answers each request with exception 04, as a proxy does that has lost its meter.
	ReportsFailure MeterFault = "exception 04"
)

// These faults make a meter give wrong values.
const (
	// ReadsZeros gives 0 for every register.
	ReadsZeros MeterFault = "all zeros"
	// LateCarry gives the imported energy as if its low word had wrapped, and its high word not yet risen.
	LateCarry MeterFault = "late carry"
	// EarlyCarry gives the imported energy as if its high word had risen, and its low word not yet wrapped.
	EarlyCarry MeterFault = "early carry"
)

const (
	// LongRead is the most registers that a meter with IgnoresLongReads gives.
	LongRead = 24
	// UntilHealed is a number of requests that no test reaches.
	UntilHealed = math.MaxInt

	// replyHeaderSize covers the function code and the byte count of the reply to a read.
	replyHeaderSize = 2
	registerSize    = 2
)

// Ailing is a device that suffers a [MeterFault] on demand. It is safe for concurrent use.
type Ailing struct {
	sim.Device
	// energyEnds holds the wire address of the last register of the imported energy, for each firmware.
	energyEnds []uint16

	mu           sync.Mutex // It guards the fields below.
	fault        MeterFault
	requestsLeft int
}

// NewAiling returns a device that is sound so far. The model says where it has its imported energy.
func NewAiling(t testing.TB, device sim.Device, modelName string) *Ailing {
	t.Helper()
	vendor, model, err := catalog.Find(modelName)
	require.NoError(t, err)
	index := slices.IndexFunc(model.Rows, func(row meter.Row) bool { return row.Field == "active_energy_import" })
	require.GreaterOrEqual(t, index, 0)

	a := &Ailing{Device: device}
	for _, row := range []*meter.Row{&model.Rows[index], model.Rows[index].OnOlderFirmware()} {
		if row != nil {
			a.energyEnds = append(a.energyEnds, vendor.Wire(row.Address)+uint16(row.Type.Words())-1)
		}
	}
	return a
}

// Suffer starts a fault, which lasts for the given number of requests of any kind.
func (a *Ailing) Suffer(fault MeterFault, requests int) {
	a.mu.Lock()
	defer a.mu.Unlock()
	a.fault = fault
	a.requestsLeft = requests
}

// Heal ends the fault.
func (a *Ailing) Heal() {
	a.Suffer("", 0)
}

// nextFault counts a request, and returns the fault that it meets, or "".
func (a *Ailing) nextFault() MeterFault {
	a.mu.Lock()
	defer a.mu.Unlock()
	if a.requestsLeft == 0 {
		return ""
	}
	a.requestsLeft--
	return a.fault
}

// Answer implements [sim.Device].
func (a *Ailing) Answer(pdu []byte, mode protocol.Mode) []byte {
	fault := a.nextFault()
	reply := a.Device.Answer(pdu, mode)
	if reply == nil {
		return nil
	}
	if fault == ReportsFailure {
		return sim.Refusal(pdu, protocol.DeviceFailure)
	}

	start, count, isRead := sim.ReadOf(pdu)
	if !isRead {
		return reply
	}
	highWord, readsEnergy := a.findEnergy(start, count)

	switch {
	case fault == RefusesReads, fault == RefusesEnergies && readsEnergy:
		return sim.Refusal(pdu, protocol.IllegalAddress)
	case fault == IgnoresEnergies && readsEnergy, fault == IgnoresLongReads && count > LongRead:
		return nil
	}

	data := reply[replyHeaderSize:] // It is empty if the reply is an exception.
	switch {
	case len(data) == 0:
	case fault == ReadsZeros:
		clear(data)
	case fault == LateCarry && readsEnergy:
		addToWord(data[registerSize*highWord:], -1)
	case fault == EarlyCarry && readsEnergy:
		addToWord(data[registerSize*highWord:], 1)
	}
	return reply
}

// findEnergy reports whether a read includes the lowest two words of the imported energy. If so, it
// returns the index of the higher one among the registers of the read.
func (a *Ailing) findEnergy(start uint16, count int) (highWord int, isIncluded bool) {
	for _, end := range a.energyEnds {
		lowWord := int(end) - int(start)
		if lowWord >= 1 && lowWord < count {
			return lowWord - 1, true
		}
	}
	return 0, false
}

func addToWord(data []byte, amount int) {
	word := int(binary.BigEndian.Uint16(data))
	binary.BigEndian.PutUint16(data, uint16(word+amount))
}

// InTenths turns a simulated DMG700 to DMG900 into one that counts its instant powers in tenths. Its
// scale register is 1, and its raw powers are ten times smaller.
type InTenths struct {
	sim.Device
}

// Answer implements [sim.Device].
func (d InTenths) Answer(pdu []byte, mode protocol.Mode) []byte {
	const (
		scaleRegister = 0x2F70
		valueSize     = 2 * registerSize
	)

	reply := d.Device.Answer(pdu, mode)
	start, _, isRead := sim.ReadOf(pdu)
	if !isRead || len(reply) <= replyHeaderSize {
		return reply
	}

	data := reply[replyHeaderSize:]
	firstPrinted := int(start) + 1
	if firstPrinted == scaleRegister {
		binary.BigEndian.PutUint16(data, 1)
		return reply
	}

	for offset := 0; offset+valueSize <= len(data); offset += valueSize {
		printed := firstPrinted + offset/registerSize
		isPhasePower := printed >= 0x14 && printed <= 0x24
		isTotalPower := printed >= 0x3A && printed <= 0x3E
		if isPhasePower || isTotalPower {
			raw := int32(binary.BigEndian.Uint32(data[offset:]))
			binary.BigEndian.PutUint32(data[offset:], uint32(raw/10))
		}
	}
	return reply
}
