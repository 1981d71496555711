package sim

import (
	"cmp"
	"encoding/binary"
	"strings"
	"sync"
	"time"

	"github.com/wattline/wattline/meter"
	"github.com/wattline/wattline/protocol"
)

// unknownType is reported by a model whose true one is not known.
const unknownType = 0xFE

// Meter is one simulated meter. It is safe for concurrent use.
type Meter struct {
	vendor    *meter.Vendor
	model     *meter.Model
	registers registerMap

	mu           sync.Mutex
	address      byte
	site         site
	countAtReset map[string]float64 // what each counter had counted at its last reset
	isCleared    [meter.Custom]bool
	wiringResult uint64
	unlocked     bool
	setup        setup
}

// NewMeter returns a meter that has been in service for about a year.
func NewMeter(address byte, vendor *meter.Vendor, model *meter.Model, condition Condition) *Meter {
	m := &Meter{
		vendor: vendor, model: model, registers: registersOf(firmware{model, condition == OldFirmware}),
		address: address, site: newSite(address, condition), countAtReset: map[string]float64{},
	}
	for _, row := range model.Rows {
		if strings.Contains(row.Field, "energy") && strings.HasSuffix(row.Field, "_partial") {
			m.countAtReset[row.Field] = 0.9 * counterOf(meter.ParseField(row.Field))(&m.site)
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
		return []byte{pdu[0], 4, byte(cmp.Or(m.model.Code, unknownType)), 4, 0, 1}
	case protocol.ReadStatus:
		return []byte{pdu[0], 0}
	}
	if len(pdu) < 5 {
		return Refusal(pdu, protocol.IllegalValue)
	}
	m.site.advance(time.Now())
	address, count := binary.BigEndian.Uint16(pdu[1:])+m.vendor.FirstAddress, int(binary.BigEndian.Uint16(pdu[3:]))
	switch function {
	case protocol.WriteSingle:
		return m.write(pdu, address, pdu[3:5])
	case protocol.WriteMultiple:
		if count == 0 || len(pdu) != 6+2*count {
			return Refusal(pdu, protocol.IllegalValue)
		}
		return m.write(pdu, address, pdu[6:])
	}
	if count == 0 || count > m.model.ReadLimit(mode) {
		return Refusal(pdu, protocol.IllegalValue)
	}
	return m.read(pdu, address, count)
}

// supports reports whether the model's manual lists the function.
func (m *Meter) supports(function protocol.Function) bool {
	switch function {
	case m.vendor.Function, m.vendor.Identity.Function:
		return true
	case protocol.ReadInput:
		return m.model.Rows[0].Function == function
	case protocol.ReadStatus, protocol.ReadHolding:
		return m.model.HasStatus
	case protocol.WriteSingle:
		return m.vendor.Function == protocol.ReadInput
	case protocol.WriteMultiple:
		return m.model.HasStatus || m.vendor.Function == protocol.ReadHolding
	}
	return false
}

func (m *Meter) read(pdu []byte, address uint16, count int) []byte {
	reply := append(make([]byte, 0, 2+2*count), pdu[0], byte(2*count))
	if id := m.vendor.Identity; m.model.Code != 0 && id.Count == count && m.vendor.Wire(address) == id.Address {
		return binary.BigEndian.AppendUint16(reply, m.model.Code)
	}
	at := registerKey{address: address}
	if function := protocol.Function(pdu[0]); function == m.model.Rows[0].Function {
		at.function = function
	}
	var last *value
	var raw uint64
	for i := range uint16(count) {
		r, ok := m.registers[registerKey{at.function, address + i}]
		if !ok {
			word, ok := m.readParameter(address + i)
			if !ok {
				return Refusal(pdu, protocol.IllegalAddress)
			}
			reply = binary.BigEndian.AppendUint16(reply, word)
			continue
		}
		if r.value != last {
			last, raw = r.value, r.raw(m)
		}
		reply = binary.BigEndian.AppendUint16(reply, uint16(raw>>(16*(r.words-1-r.word))))
	}
	return reply
}

func (m *Meter) write(pdu []byte, address uint16, data []byte) []byte {
	words := protocol.Words(data)
	reboots, code := m.writeCommand(address, words[0])
	if code == protocol.IllegalAddress {
		code = m.writeParameter(address, words)
	}
	switch {
	case code != 0:
		return Refusal(pdu, code)
	case reboots:
		return nil
	}
	return append([]byte(nil), pdu[:5]...)
}
