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

// Coded adds registers to a device whose values tell where and when they were read.
type Coded struct {
	sim.Device
	// Round is part of every value.
	Round *atomic.Uint32
}

// Code is the value of the two registers at an even distance from [CodedBase].
func Code(slave byte, round uint32, address uint16) uint32 {
	return uint32(slave)<<28 | round&0xFFF<<16 | uint32(address)
}

// Answer implements [sim.Device].
func (c Coded) Answer(pdu []byte, mode protocol.Mode) []byte {
	address, count, ok := sim.ReadOf(pdu)
	if !ok || address < CodedBase {
		return c.Device.Answer(pdu, mode)
	}
	reply := []byte{pdu[0], byte(2 * count)}
	for at := address; at < address+uint16(count); at++ {
		reply = binary.BigEndian.AppendUint16(reply, uint16(Code(c.Address(), c.Round.Load(), at&^1)>>(16*(1-at%2))))
	}
	return reply
}

// Socket is a place on a line whose device can be changed or taken away. It records what it is asked.
type Socket struct {
	address byte

	mu       sync.Mutex
	device   sim.Device
	override func(pdu []byte) (reply []byte, handled bool)
	asked    [][]byte
}

// NewSocket returns one that holds the device.
func NewSocket(device sim.Device) *Socket { return &Socket{address: device.Address(), device: device} }

// Plug puts in another device, or none.
func (s *Socket) Plug(device sim.Device) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.device = device
}

// Override has a function see each request first. A nil reply that is handled is silence.
func (s *Socket) Override(override func(pdu []byte) (reply []byte, handled bool)) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.override = override
}

// Asked returns the requests' PDUs since the last call.
func (s *Socket) Asked() [][]byte {
	s.mu.Lock()
	defer s.mu.Unlock()
	asked := s.asked
	s.asked = nil
	return asked
}

// Writes is Asked, less the requests that change nothing.
func (s *Socket) Writes() [][]byte {
	return slices.DeleteFunc(s.Asked(), func(pdu []byte) bool { return slices.Contains([]byte{3, 4, 7, 17}, pdu[0]) })
}

// Address implements [sim.Device].
func (s *Socket) Address() byte { return s.address }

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
