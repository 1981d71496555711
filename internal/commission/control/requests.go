package control

import (
	"github.com/wattline/wattline/meter"
	"github.com/wattline/wattline/protocol"
)

// writeRequest returns the request that puts words at an address as the manual prints it.
func (s *Session) writeRequest(address uint16, words ...uint16) protocol.Request {
	function := protocol.WriteSingle
	if len(words) > 1 {
		function = protocol.WriteMultiple
	}
	return protocol.Request{Function: function, Address: s.Vendor.Wire(address), Values: words}
}

// commandRequests returns the writes that carry out a command. If the command has a key, the key
// is written before each value.
func (s *Session) commandRequests(command *meter.Command) []protocol.Request {
	write := func(address, value uint16) protocol.Request {
		return protocol.Request{
			Function: command.Function,
			Address:  s.Vendor.Wire(address),
			Values:   []uint16{value},
		}
	}

	var requests []protocol.Request
	for _, value := range command.Values {
		if command.Key != 0 {
			requests = append(requests, write(command.KeyAddress, command.Key))
		}
		requests = append(requests, write(command.Address, value))
	}
	return requests
}

// selectionRequests returns the writes that select a parameter on a model with menu selection. For
// any other model it returns none.
func (s *Session) selectionRequests(parameter *meter.Parameter) []protocol.Request {
	if !hasMenuSelection(s.Model) {
		return nil
	}

	code, _ := parseCode(parameter.Code) // The code of a parameter is always valid.
	first := s.Model.Setup.Selection
	return []protocol.Request{
		s.writeRequest(first, code.menu),
		s.writeRequest(first+1, code.submenu),
		s.writeRequest(first+2, code.number),
	}
}

// settingRequests returns the writes that give a parameter its new value, without saving it.
func (s *Session) settingRequests(setting *Setting) []protocol.Request {
	requests := s.selectionRequests(&setting.Parameter)
	return append(requests, s.writeRequest(setting.Address, setting.Registers...))
}
