package meter_test

import (
	"fmt"
	"strconv"
	"strings"
	"testing"

	"github.com/wattline/wattline/internal/test/rig"
	"github.com/wattline/wattline/meter"
	"github.com/wattline/wattline/protocol"
)

// The registers of a rig.Coded device tell which slave, round and address they were read from. With
// them, a test can see a reply that was taken for the reply to another request.

// codedFieldPrefix is followed by the wire address in the field of a coded register.
const codedFieldPrefix = "at_"

// codedRows returns nine coded registers in three blocks of the same length, so that the reply to
// each read also fits the next one.
func codedRows(vendor *meter.Vendor) []meter.Row {
	var rows []meter.Row
	for block := range uint16(3) {
		for i := range uint16(3) {
			wireAddress := rig.CodedBase + 0x100*block + 2*i
			rows = append(rows, meter.Row{
				Address: wireAddress + vendor.FirstAddress,
				Type:    protocol.Uint32,
				Field:   fmt.Sprint(codedFieldPrefix, wireAddress),
			})
		}
	}
	return rows
}

// requireRightValues fails the test if any value is not what the slave held in the given round.
func requireRightValues(t *testing.T, values []meter.Value, slave byte, round uint32) {
	t.Helper()
	for _, value := range values {
		low, high, isKnown := expectedRange(value.Field, slave, round)
		if isKnown && (value.Number < low || value.Number > high) {
			t.Fatalf("slave %d, round %d: %s is %v (0x%X), not %v to %v",
				slave, round, value.Field, value.Number, uint64(value.Number), low, high)
		}
	}
}

// expectedRange returns the bounds of a field of a simulated meter. They are exact for a coded
// register, and close enough to show a wrong scale for three measured values. Those of the energy
// are less than one word of its counter apart.
func expectedRange(field string, slave byte, round uint32) (low, high float64, isKnown bool) {
	switch field {
	case "frequency":
		return 49.9, 50.1, true
	case "voltage_l1":
		return 225, 235, true
	case "active_power":
		return 10e3, 35e3, true
	case "active_energy_import":
		// The simulator starts each of three phases at 2500 kWh, plus 210 for each step of the slave's
		// address, plus 90 for each phase before it.
		start := 3*(2500+210*float64(slave)) + 90 + 180
		return start - 1, start + 600, true
	}

	addressText, isCoded := strings.CutPrefix(field, codedFieldPrefix)
	if !isCoded {
		return 0, 0, false
	}
	address, _ := strconv.Atoi(addressText)
	code := float64(rig.Code(slave, round, uint16(address)))
	return code, code, true
}
