package inputs_test

import (
	"context"
	"strconv"
	"strings"
	"testing"

	"github.com/pelletier/go-toml/v2"
	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/internal/shared/slave"
	"github.com/wattline/wattline/internal/sim"
	"github.com/wattline/wattline/internal/test/rig"
	"github.com/wattline/wattline/protocol"
)

// fixedMeter is one [[meter]] table of a test case's meters.toml. Unlike the simulator's meters, it
// knows nothing of Wattline's register tables, so it can show that they are wrong.
type fixedMeter struct {
	SlaveID byte `toml:"slave_id"`
	// Function is the only one with which the registers can be read.
	Function byte `toml:"function"`
	// FirstAddress is what the manual prints for the address that is 0 on the wire.
	FirstAddress uint16 `toml:"first_address"`
	// ReportID is the data of the reply to function 17, in hexadecimal.
	ReportID string `toml:"report_id"`
	// Registers maps a printed address to the words that begin there, in hexadecimal. A read that
	// includes any other address is refused.
	Registers map[string]string `toml:"registers"`
}

// registerBank answers requests as a fixedMeter describes.
type registerBank struct {
	function byte
	reportID []byte
	// words has the two bytes of each register, by its address on the wire.
	words map[uint16][]byte
}

func newRegisterBank(t *testing.T, m fixedMeter) *registerBank {
	bank := &registerBank{
		function: m.Function,
		reportID: rig.Bytes(t, m.ReportID),
		words:    map[uint16][]byte{},
	}
	for key, words := range m.Registers {
		printedAddress, err := strconv.ParseUint(key, 0, 16)
		require.NoError(t, err)

		address := uint16(printedAddress) - m.FirstAddress
		for word := range strings.FieldsSeq(words) {
			require.NotContains(t, bank.words, address, "the registers at %s overlap others", key)
			bank.words[address] = rig.Bytes(t, word)
			address++
		}
	}
	return bank
}

// answer returns the reply to a request's PDU.
func (b *registerBank) answer(pdu []byte) []byte {
	function := pdu[0]
	if function == byte(protocol.ReportID) && len(b.reportID) > 0 {
		return append([]byte{function, byte(len(b.reportID))}, b.reportID...)
	}
	if function != b.function {
		return sim.Refusal(pdu, protocol.IllegalFunction)
	}

	first, count, _ := sim.ReadOf(pdu)
	reply := []byte{function, byte(2 * count)}
	for offset := range uint16(count) {
		word, exists := b.words[first+offset]
		if !exists {
			return sim.Refusal(pdu, protocol.IllegalAddress)
		}
		reply = append(reply, word...)
	}
	return reply
}

// serveFixedMeters serves the meters of a meters.toml behind a Modbus TCP gateway, until the test
// ends. It returns the gateway's controller. For any other slave, the gateway says at once that no
// reply came, so that no test waits for a timeout.
func serveFixedMeters(t *testing.T, text string) string {
	var file struct {
		Meters []fixedMeter `toml:"meter"`
	}
	decoder := toml.NewDecoder(strings.NewReader(text)).DisallowUnknownFields()
	require.NoError(t, decoder.Decode(&file))

	banks := map[byte]*registerBank{}
	for _, m := range file.Meters {
		banks[m.SlaveID] = newRegisterBank(t, m)
	}

	gateway := rig.TCP.Start(t, func(_ context.Context, r *slave.Request) {
		reply := sim.Refusal(r.PDU, protocol.GatewayNoReply)
		if bank := banks[r.Slave]; bank != nil {
			reply = bank.answer(r.PDU)
		}
		r.Send(r.Frames(reply))
	})
	return gateway.Controller
}
