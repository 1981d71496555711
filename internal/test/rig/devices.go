package rig

import (
	"bytes"
	"encoding/binary"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/wattline/wattline/internal/sim"
	"github.com/wattline/wattline/protocol"
)

// CodedBase is the first wire address that a [Coded] device answers itself.
const CodedBase = 0x9000

// Coded gives a device extra registers, whose values tell where and when they were read.
// A test can then recognise a value that was taken from the wrong reply.
type Coded struct {
	sim.Device
	// Round is part of every value. The test increases it for each poll.
	Round *atomic.Uint32
}

// Code returns the 32-bit value that a [Coded] device has at an even address. It holds the slave address
// in 4 bits, the round in 12 bits, and the register's address in 16 bits.
func Code(slave byte, round uint32, address uint16) uint32 {
	return uint32(slave)<<28 | (round&0xFFF)<<16 | uint32(address)
}

// Answer implements [sim.Device].
func (c Coded) Answer(pdu []byte, mode protocol.Mode) []byte {
	start, count, isRead := sim.ReadOf(pdu)
	if !isRead || start < CodedBase {
		return c.Device.Answer(pdu, mode)
	}

	reply := []byte{pdu[0], byte(2 * count)}
	for address := start; address < start+uint16(count); address++ {
		reply = binary.BigEndian.AppendUint16(reply, c.register(address))
	}
	return reply
}

// register returns the high word of a code at an even address, and its low word at the next address.
func (c Coded) register(address uint16) uint16 {
	if address%2 == 0 {
		return uint16(Code(c.Address(), c.Round.Load(), address) >> 16)
	}
	return uint16(Code(c.Address(), c.Round.Load(), address-1))
}

// Socket is a slave address whose device can be replaced or removed during a test. It records every
// request. It is safe for concurrent use.
type Socket struct {
	address byte

	mu sync.Mutex // It guards the fields below.
	// device is nil while nothing is plugged in.
	device   sim.Device
	override func(pdu []byte) (reply []byte, handled bool)
	asked    [][]byte
}

// NewSocket returns a socket at the address of a device, with that device plugged in.
func NewSocket(device sim.Device) *Socket {
	return &Socket{address: device.Address(), device: device}
}

// Plug replaces the device. With nil, the socket no longer answers.
func (s *Socket) Plug(device sim.Device) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.device = device
}

// Override lets a function see each request before the device does. If it reports the request as handled,
// its reply is sent in place of the device's, and a nil reply is silence.
func (s *Socket) Override(override func(pdu []byte) (reply []byte, handled bool)) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.override = override
}

// Asked returns the PDUs of the requests that have come since the last call of Asked or Writes.
func (s *Socket) Asked() [][]byte {
	s.mu.Lock()
	defer s.mu.Unlock()
	asked := s.asked
	s.asked = nil
	return asked
}

// readOnlyFunctions are the function codes that read holding registers, input registers, the exception
// status and the slave's ID.
var readOnlyFunctions = []byte{3, 4, 7, 17}

// Writes is like [Socket.Asked], but leaves out the requests that change nothing in the device.
func (s *Socket) Writes() [][]byte {
	return slices.DeleteFunc(s.Asked(), func(pdu []byte) bool {
		return slices.Contains(readOnlyFunctions, pdu[0])
	})
}

// Address implements [sim.Device].
func (s *Socket) Address() byte {
	return s.address
}

// Answer implements [sim.Device].
func (s *Socket) Answer(pdu []byte, mode protocol.Mode) []byte {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.asked = append(s.asked, bytes.Clone(pdu))

	if s.override != nil {
		if reply, handled := s.override(pdu); handled {
			return reply
		}
	}
	if s.device == nil {
		return nil
	}
	return s.device.Answer(pdu, mode)
}
