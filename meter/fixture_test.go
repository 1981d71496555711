package meter_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"go.uber.org/goleak"

	"github.com/wattline/wattline/internal/catalog"
	"github.com/wattline/wattline/internal/sim"
	"github.com/wattline/wattline/internal/test/rig"
	"github.com/wattline/wattline/meter"
	"github.com/wattline/wattline/protocol"
)

func TestMain(m *testing.M) {
	goleak.VerifyTestMain(m)
}

// dmed330Fields is the number of fields that a DMED330 gives by default: 36 instant values and
// five energies.
const dmed330Fields = 36 + 5

// These are addresses on the wire, which on a Lovato meter are one less than the printed ones.
const (
	wireInstantValues = 0x0002 - 1
	wireEnergies      = 0x1B20 - 1
	wirePowerScale    = 0x2F70 - 1
)

// fixture is a reader and a simulated meter on a fake bus, with a clock that the test moves.
type fixture struct {
	t      *testing.T
	socket *rig.Socket
	bus    *meter.FakeBus
	reader *meter.Reader
	now    time.Time
}

// newFixture returns a reader with the given options of a simulated meter of the given model.
func newFixture(t *testing.T, model string, options meter.Options, condition ...sim.Condition) *fixture {
	t.Helper()
	vendor, _, err := catalog.Find(model)
	require.NoError(t, err)

	socket := rig.NewSocket(rig.Meter(t, 1, model, condition...))
	bus := &meter.FakeBus{
		Answer: func(pdu []byte) []byte { return socket.Answer(pdu, protocol.TCP) },
	}
	reader, err := meter.NewReaderOnFakeBus(bus, vendor, options)
	require.NoError(t, err)

	return &fixture{t: t, socket: socket, bus: bus, reader: reader, now: time.Now()}
}

// wait moves the clock on.
func (f *fixture) wait(d time.Duration) {
	f.now = f.now.Add(d)
}

// read moves the clock on by one second, and polls the meter.
func (f *fixture) read() (meter.Reading, error) {
	f.wait(time.Second)
	return f.reader.Read(f.t.Context(), f.now, nil)
}

// mustRead is read for a poll that has to succeed.
func (f *fixture) mustRead() meter.Reading {
	f.t.Helper()
	reading, err := f.read()
	require.NoError(f.t, err)
	return reading
}

// poll is mustRead, but it returns the values by their fields, and the warnings.
func (f *fixture) poll() (fields map[string]float64, warnings []string) {
	f.t.Helper()
	reading := f.mustRead()

	fields = map[string]float64{}
	for _, value := range reading.Values {
		fields[value.Field] = value.Number
	}
	return fields, reading.Warnings
}

// takeRequests returns the PDUs that the meter has got since the last call.
func (f *fixture) takeRequests() [][]byte {
	return f.socket.Asked()
}

// takeFunctions is takeRequests, but it returns only the function of each request.
func (f *fixture) takeFunctions() []protocol.Function {
	var functions []protocol.Function
	for _, pdu := range f.takeRequests() {
		functions = append(functions, functionOf(pdu))
	}
	return functions
}

// refuseReads makes the meter answer each read that matches with an exception. The registers that
// match gets have their addresses on the wire.
func (f *fixture) refuseReads(code protocol.Exception, match func(registers protocol.Span) bool) {
	f.socket.Override(func(pdu []byte) ([]byte, bool) {
		address, count, isRead := sim.ReadOf(pdu)
		isRefused := isRead && match(protocol.Span{Address: address, Count: count})
		return sim.Refusal(pdu, code), isRefused
	})
}

// ignoreReads makes the meter stay silent on each read that matches.
func (f *fixture) ignoreReads(match func(registers protocol.Span) bool) {
	f.socket.Override(func(pdu []byte) ([]byte, bool) {
		address, count, isRead := sim.ReadOf(pdu)
		return nil, isRead && match(protocol.Span{Address: address, Count: count})
	})
}

// answerFunction makes the meter give a fixed reply to one function. A nil reply is silence.
func (f *fixture) answerFunction(function protocol.Function, reply []byte) {
	f.socket.Override(func(pdu []byte) ([]byte, bool) {
		return reply, functionOf(pdu) == function
	})
}

// replyEditor changes the data of the reply to a read that starts at the given wire address.
type replyEditor func(address uint16, data []byte)

// editReplies lets device answer in the meter's place, and passes its replies to reads through edit.
func (f *fixture) editReplies(device sim.Device, edit replyEditor) {
	f.socket.Override(func(pdu []byte) ([]byte, bool) {
		return editedReply(device, pdu, edit), true
	})
}

// editRepliesWithoutIdentity is editReplies for a device that also refuses function 17.
func (f *fixture) editRepliesWithoutIdentity(device sim.Device, edit replyEditor) {
	f.socket.Override(func(pdu []byte) ([]byte, bool) {
		if functionOf(pdu) == protocol.ReportID {
			return sim.Refusal(pdu, protocol.IllegalFunction), true
		}
		return editedReply(device, pdu, edit), true
	})
}

// editedReply returns a device's reply to a request. If that holds registers, edit changes them.
func editedReply(device sim.Device, pdu []byte, edit replyEditor) []byte {
	const headerLength = 2

	reply := device.Answer(pdu, protocol.TCP)
	address, _, isRead := sim.ReadOf(pdu)
	if isRead && len(reply) > headerLength {
		edit(address, reply[headerLength:])
	}
	return reply
}

// leaveUnchanged is a replyEditor that changes nothing.
func leaveUnchanged(uint16, []byte) {}

// overwriteAt returns a replyEditor that puts the given bytes at a wire address, in every reply
// that holds that address.
func overwriteAt(target uint16, replacement []byte) replyEditor {
	return func(address uint16, data []byte) {
		offset := 2 * (int(target) - int(address))
		if offset >= 0 && offset < len(data) {
			copy(data[offset:], replacement)
		}
	}
}

// covers reports whether the registers include the given address.
func covers(registers protocol.Span, address uint16) bool {
	return registers.Address <= address && int(address) < registers.End()
}

func functionOf(pdu []byte) protocol.Function {
	return protocol.Function(pdu[0])
}

func modelNamed(t *testing.T, name string) *meter.Model {
	t.Helper()
	_, model, err := catalog.Find(name)
	require.NoError(t, err)
	return model
}
