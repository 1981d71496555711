package sim

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/wattline/wattline/meter"
	"github.com/wattline/wattline/protocol"
)

// setup holds the parameter words that were written. A restart goes back to the saved ones.
type setup struct {
	current, saved, copied map[parameterKey]uint16
	selection              [3]uint16
}

type parameterKey struct {
	selection [3]uint16
	address   uint16
}

// parameterAt returns the parameter that holds the register.
func (m *Meter) parameterAt(address uint16) (meter.Parameter, bool) {
	s := m.model.Setup
	if s.Selection != 0 {
		value, chosen := meter.Parameter{Address: s.SelectedValue, Words: s.SelectedWords, Format: meter.Text}, m.setup.selection
		code := strings.Replace(fmt.Sprintf("P%02d.%d.%02d", chosen[0], chosen[1], chosen[2]), ".0.", ".", 1)
		if i := slices.IndexFunc(s.Parameters, func(p meter.Parameter) bool { return p.Code == code }); i >= 0 {
			value = s.Parameters[i]
		}
		return value, address-value.Address < uint16(value.Words) && chosen[0] != 0 && chosen[2] != 0
	}
	i := slices.IndexFunc(s.Parameters, func(p meter.Parameter) bool { return address-p.Address < uint16(p.Words) })
	if i < 0 {
		return meter.Parameter{}, false
	}
	return s.Parameters[i], true
}

// selectionRegister returns the selection register at the address, or nil.
func (m *Meter) selectionRegister(address uint16) *uint16 {
	if first := m.model.Setup.Selection; first != 0 && address-first < 3 {
		return &m.setup.selection[address-first]
	}
	return nil
}

func (m *Meter) readParameter(address uint16) (uint16, bool) {
	if selectionRegister := m.selectionRegister(address); selectionRegister != nil {
		return *selectionRegister, true
	}
	p, ok := m.parameterAt(address)
	word, written := m.setup.current[parameterKey{m.setup.selection, address}]
	switch {
	case !ok || written:
		return word, ok
	case p.Name == meter.AddressParameter:
		return uint16(m.address), true
	case int(address-p.Address) == p.Words-1:
		return uint16(max(0, p.Min)), true
	}
	return 0, true
}

func (m *Meter) writeParameter(address uint16, words []uint16) protocol.Exception {
	if selectionRegister := m.selectionRegister(address); selectionRegister != nil && len(words) == 1 {
		*selectionRegister = words[0]
		return 0
	}
	p, ok := m.parameterAt(address)
	if !ok || p.Address != address {
		return protocol.IllegalAddress
	}
	var number int64
	for _, word := range words {
		number = number<<16 | int64(word)
	}
	if p.Format == meter.Signed {
		number = int64(int16(number))
	}
	numeric := p.Format == meter.Signed || p.Format == meter.Unsigned
	if len(words) > p.Words || numeric && (len(words) != p.Words || number < p.Min || number > p.Max) {
		return protocol.IllegalValue
	}
	if m.setup.current == nil {
		m.setup.current = map[parameterKey]uint16{}
	}
	for i, word := range words {
		m.setup.current[parameterKey{m.setup.selection, address + uint16(i)}] = word
	}
	if m.model.Setup.Save == nil {
		m.save()
	}
	return 0
}

// save makes the parameters last, and moves the meter to its new address.
func (m *Meter) save() {
	m.setup.saved = maps.Clone(m.setup.current)
	for _, p := range m.model.Setup.Parameters {
		if address, written := m.setup.saved[parameterKey{address: p.Address}]; written && p.Name == meter.AddressParameter {
			m.address = byte(address)
		}
	}
}
