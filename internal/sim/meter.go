package sim

import (
	"encoding/binary"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/wattline/wattline/meter"
	"github.com/wattline/wattline/protocol"
)

// Meter is one simulated meter. It is safe for concurrent use.
type Meter struct {
	vendor    *meter.Vendor
	model     *meter.Model
	registers registerMap

	// mu guards the fields below it. Answer holds it for a whole request.
	mu         sync.Mutex
	address    byte
	site       site
	parameters parameterStore

	// countAtReset holds, by field name, what a counter had counted when it was last reset. The
	// meter shows what has been counted since.
	countAtReset map[string]float64

	// isCleared says for each group of extremes (highest, lowest and maximum demand) whether a
	// command has cleared it. The index is a meter.Group.
	isCleared [meter.Custom]bool

	// wiringResult holds the findings of the last wiring test, one to a bit.
	wiringResult uint64

	// isUnlocked is true if the last write was the key that some commands need before them.
	isUnlocked bool
}

// NewMeter returns a meter that has been in service for about a year. Its load and its counters
// depend on the slave address, so that the meters on one line differ.
func NewMeter(address byte, vendor *meter.Vendor, model *meter.Model, condition Condition) *Meter {
	m := &Meter{
		vendor:       vendor,
		model:        model,
		registers:    registersOf(firmware{model: model, isOld: condition == OldFirmware}),
		address:      address,
		site:         newSite(address, condition),
		countAtReset: map[string]float64{},
	}

	// The partial energy counters start as if they had been reset at nine tenths of the totals.
	const fractionAtReset = 0.9
	for _, row := range model.Rows {
		if isEnergy(row) && strings.HasSuffix(row.Field, "_partial") {
			m.countAtReset[row.Field] = fractionAtReset * m.lifetimeCount(row)
		}
	}
	return m
}

// Address implements [Device].
func (m *Meter) Address() byte {
	m.mu.Lock()
	defer m.mu.Unlock()

	return m.address
}

// Answer implements [Device].
func (m *Meter) Answer(pdu []byte, mode protocol.Mode) []byte {
	m.mu.Lock()
	defer m.mu.Unlock()

	function := protocol.Function(pdu[0])
	if !m.supports(function) {
		return Refusal(pdu, protocol.IllegalFunction)
	}

	switch function {
	case protocol.ReportID:
		return m.reportID()
	case protocol.ReadStatus:
		const noFaults = 0
		return []byte{byte(function), noFaults}
	default:
		return m.answerRegisterRequest(pdu, mode)
	}
}

// supports reports whether the model's manual lists the function. No table lists a model's
// functions, so they are told from what the tables do say.
func (m *Meter) supports(function protocol.Function) bool {
	switch function {
	case m.vendor.Function, m.vendor.Identity.Function:
		return true

	case protocol.ReadInput:
		// The newer CONTO has a table for this function, although its vendor reads with another.
		return m.model.Rows[0].Function == protocol.ReadInput

	case protocol.ReadStatus, protocol.ReadHolding:
		// The Lovato models that have a status also take either read function.
		return m.model.HasStatus

	case protocol.WriteSingle:
		// Lovato reads input registers, and has this function on every model.
		return m.vendor.Function == protocol.ReadInput

	case protocol.WriteMultiple:
		// IME reads holding registers, and has this function on every model.
		return m.model.HasStatus || m.vendor.Function == protocol.ReadHolding

	default:
		return false
	}
}

// reportID returns the reply to function 17, by which a Lovato meter tells its model.
func (m *Meter) reportID() []byte {
	const (
		byteCount         = 4
		softwareRevision  = 4
		hardwareRevision  = 0
		parameterRevision = 1

		// unknownTypeCode is reported by a model whose true type code is not known.
		unknownTypeCode = 0xFE
	)

	typeCode := byte(m.model.Code)
	if m.model.Code == 0 {
		typeCode = unknownTypeCode
	}
	return []byte{byte(protocol.ReportID), byteCount, typeCode, softwareRevision, hardwareRevision, parameterRevision}
}

// answerRegisterRequest checks the form of a request to read or write registers, and answers it.
func (m *Meter) answerRegisterRequest(pdu []byte, mode protocol.Mode) []byte {
	if len(pdu) < headerLength {
		return Refusal(pdu, protocol.IllegalValue)
	}
	wireAddress, count := parseHeader(pdu)
	address := wireAddress + m.vendor.FirstAddress

	m.site.advance(time.Now())

	switch protocol.Function(pdu[0]) {
	case protocol.WriteSingle:
		return m.write(pdu, address, pdu[singleValueOffset:headerLength])

	case protocol.WriteMultiple:
		if count == 0 || len(pdu) != multipleValuesOffset+2*count {
			return Refusal(pdu, protocol.IllegalValue)
		}
		return m.write(pdu, address, pdu[multipleValuesOffset:])

	default:
		if count == 0 || count > m.model.ReadLimit(mode) {
			return Refusal(pdu, protocol.IllegalValue)
		}
		return m.read(pdu, address, count)
	}
}

// read answers a request for count registers from a printed address. It refuses the whole request
// if one of the registers does not exist.
func (m *Meter) read(pdu []byte, first uint16, count int) []byte {
	reply := make([]byte, 0, 2+2*count)
	reply = append(reply, pdu[0], byte(2*count))

	if m.isIdentityRead(first, count) {
		return binary.BigEndian.AppendUint16(reply, m.model.Code)
	}

	table := m.tableReadBy(protocol.Function(pdu[0]))

	// A value that takes several registers is computed only once.
	var lastValue *value
	var lastRaw uint64

	for offset := range uint16(count) {
		address := first + offset

		reg, isInMap := m.registers[registerKey{table: table, address: address}]
		if !isInMap {
			word, isParameter := m.readParameter(address)
			if !isParameter {
				return Refusal(pdu, protocol.IllegalAddress)
			}
			reply = binary.BigEndian.AppendUint16(reply, word)
			continue
		}

		if reg.value != lastValue {
			lastValue = reg.value
			lastRaw = reg.value.raw(m)
		}
		reply = binary.BigEndian.AppendUint16(reply, reg.wordOf(lastRaw))
	}
	return reply
}

// isIdentityRead reports whether a read asks for the register in which an IME meter tells its
// model. A model whose type code is not known has no such register.
func (m *Meter) isIdentityRead(address uint16, count int) bool {
	identity := m.vendor.Identity
	return m.model.Code != 0 && count == identity.Count && m.vendor.Wire(address) == identity.Address
}

// tableReadBy returns the register table that a read function reaches. A model that has a second
// table lists the rows of that table first, and names its function in them.
func (m *Meter) tableReadBy(function protocol.Function) protocol.Function {
	if function == m.model.Rows[0].Function {
		return function
	}
	return mainTable
}

// write answers a request to write data at a printed address. The address is tried as that of a
// command first, and then as that of a parameter.
func (m *Meter) write(pdu []byte, address uint16, data []byte) []byte {
	words := protocol.Words(data)

	reboots, exception := m.writeCommand(address, words[0])
	if exception == protocol.IllegalAddress {
		exception = m.writeParameter(address, words)
	}

	if exception != noException {
		return Refusal(pdu, exception)
	}
	if reboots {
		return nil // The meter restarts in place of answering.
	}
	return slices.Clone(pdu[:headerLength])
}
