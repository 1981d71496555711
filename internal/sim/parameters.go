package sim

import (
	"fmt"
	"maps"

	"github.com/wattline/wattline/meter"
	"github.com/wattline/wattline/protocol"
)

// parameterStore holds the words of the setup parameters that have been written. A word that is in
// none of its maps has its default value. Any of the maps may be nil.
type parameterStore struct {
	// current is what a read returns.
	current map[parameterKey]uint16

	// saved is what current goes back to when the meter restarts.
	saved map[parameterKey]uint16

	// backup is the copy that the command backup-parameters keeps inside the meter.
	backup map[parameterKey]uint16

	selection selection
}

// parameterKey identifies one word of a parameter.
type parameterKey struct {
	selection selection
	address   uint16
}

// selection holds the three selection registers of a model such as the DMED330. Such a model has
// all its parameters at one address, and these registers choose which of them is there. On other
// models each parameter has an address of its own, and the selection stays zero.
type selection struct {
	menu    uint16
	submenu uint16 // It is 0 in a menu that has no submenus.
	number  uint16
}

// code returns the code of the selected parameter, such as P02.01 or P08.1.03.
func (s selection) code() string {
	if s.submenu == 0 {
		return fmt.Sprintf("P%02d.%02d", s.menu, s.number)
	}
	return fmt.Sprintf("P%02d.%d.%02d", s.menu, s.submenu, s.number)
}

// key returns the key of the word that is at a printed address under the present selection.
func (s *parameterStore) key(address uint16) parameterKey {
	return parameterKey{selection: s.selection, address: address}
}

// readParameter returns the word at a printed address, if that is a selection register or part of
// a parameter.
func (m *Meter) readParameter(address uint16) (word uint16, ok bool) {
	selected := m.selectionRegister(address)
	if selected != nil {
		return *selected, true
	}

	parameter, ok := m.parameterAt(address)
	if !ok {
		return 0, false
	}

	word, wasWritten := m.parameters.current[m.parameters.key(address)]
	if wasWritten {
		return word, true
	}
	return m.defaultWord(parameter, address), true
}

// defaultWord returns a word of a parameter that was never written. The parameter for the slave
// address holds that address. Any other holds its minimum, or 0 if the minimum is negative.
func (m *Meter) defaultWord(parameter meter.Parameter, address uint16) uint16 {
	if parameter.Name == meter.AddressParameter {
		return uint16(m.address)
	}

	isLowWord := int(address-parameter.Address) == parameter.Words-1
	if isLowWord {
		return uint16(max(0, parameter.Min))
	}
	return 0
}

// writeParameter writes a selection register, or one parameter from its first word on.
func (m *Meter) writeParameter(address uint16, words []uint16) protocol.Exception {
	selected := m.selectionRegister(address)
	if selected != nil && len(words) == 1 {
		*selected = words[0]
		return noException
	}

	parameter, ok := m.parameterAt(address)
	if !ok || parameter.Address != address {
		return protocol.IllegalAddress
	}
	if !isValidValue(parameter, words) {
		return protocol.IllegalValue
	}

	if m.parameters.current == nil {
		m.parameters.current = map[parameterKey]uint16{}
	}
	for i, word := range words {
		m.parameters.current[m.parameters.key(address+uint16(i))] = word
	}

	// A model that has no command for saving saves each write by itself.
	if m.model.Setup.Save == nil {
		m.saveParameters()
	}
	return noException
}

// isValidValue reports whether the words may be written to the parameter. A number must be complete
// and within its range. A text or an IP address must only not be too long.
func isValidValue(parameter meter.Parameter, words []uint16) bool {
	isNumber := parameter.Format == meter.Signed || parameter.Format == meter.Unsigned
	if !isNumber {
		return len(words) <= parameter.Words
	}
	if len(words) != parameter.Words {
		return false
	}

	var number int64
	for _, word := range words {
		number = number<<wordBits | int64(word)
	}
	if parameter.Format == meter.Signed {
		number = int64(int16(number)) // Every signed parameter has one word.
	}
	return number >= parameter.Min && number <= parameter.Max
}

// saveParameters makes the current parameters outlast a restart. If the slave address is among
// those written, the meter moves to it. That works only where the parameter has an address of its
// own: a model with selection registers stays where it is.
func (m *Meter) saveParameters() {
	m.parameters.saved = maps.Clone(m.parameters.current)

	for _, parameter := range m.model.Setup.Parameters {
		if parameter.Name != meter.AddressParameter {
			continue
		}
		slaveAddress, wasWritten := m.parameters.saved[parameterKey{address: parameter.Address}]
		if wasWritten {
			m.address = byte(slaveAddress)
		}
	}
}

// selectionRegister returns the selection register at a printed address, or nil if there is none.
func (m *Meter) selectionRegister(address uint16) *uint16 {
	first := m.model.Setup.Selection
	if first == 0 {
		return nil
	}

	switch address {
	case first:
		return &m.parameters.selection.menu
	case first + 1:
		return &m.parameters.selection.submenu
	case first + 2:
		return &m.parameters.selection.number
	default:
		return nil
	}
}

// parameterAt returns the parameter that has one of its words at a printed address.
func (m *Meter) parameterAt(address uint16) (meter.Parameter, bool) {
	if m.model.Setup.Selection != 0 {
		parameter, isSelected := m.selectedParameter()
		return parameter, isSelected && occupies(parameter, address)
	}

	for _, parameter := range m.model.Setup.Parameters {
		if occupies(parameter, address) {
			return parameter, true
		}
	}
	return meter.Parameter{}, false
}

// selectedParameter returns the parameter that the selection registers choose, or false while the
// menu or the number is 0. The model's table is not complete, so a code that it lacks exists too.
// Such a parameter is treated as a text, which takes any value.
func (m *Meter) selectedParameter() (meter.Parameter, bool) {
	selected := m.parameters.selection
	if selected.menu == 0 || selected.number == 0 {
		return meter.Parameter{}, false
	}

	setup := &m.model.Setup
	code := selected.code()
	for _, parameter := range setup.Parameters {
		if parameter.Code == code {
			return parameter, true
		}
	}
	return meter.Parameter{Address: setup.SelectedValue, Words: setup.SelectedWords, Format: meter.Text}, true
}

// occupies reports whether one of the parameter's words is at a printed address.
func occupies(parameter meter.Parameter, address uint16) bool {
	offset := int(address) - int(parameter.Address)
	return offset >= 0 && offset < parameter.Words
}
