package sim

import (
	"maps"
	"slices"
	"strings"

	"github.com/wattline/wattline/meter"
	"github.com/wattline/wattline/protocol"
)

// writeCommand executes the command that a write of value to a printed address stands for, and
// reports whether that command restarts the meter. The exception is IllegalAddress if no command
// has the address, and IllegalValue if none of those that have it takes the value.
//
// Some commands need a key to be written first. The key unlocks them for the next write only, and
// while they are locked their address does not exist.
func (m *Meter) writeCommand(address, value uint16) (reboots bool, exception protocol.Exception) {
	wasUnlocked := m.isUnlocked
	m.isUnlocked = false

	exception = protocol.IllegalAddress
	for _, command := range m.model.Commands {
		needsKey := command.Key != 0
		if needsKey && address == command.KeyAddress && value == command.Key {
			m.isUnlocked = true
			return false, noException
		}

		isLocked := needsKey && !wasUnlocked
		if command.Address != address || isLocked {
			continue
		}

		if takesValue(command, value) {
			m.execute(command.Name, value)
			return command.Reboots, noException
		}
		exception = protocol.IllegalValue
	}
	return false, exception
}

// takesValue reports whether a single write of the value triggers the command. A command that
// consists of several writes is never triggered, because each of them is a command of its own.
func takesValue(command meter.Command, value uint16) bool {
	isCommandCode := slices.Equal(command.Values, []uint16{value})
	isArgument := value >= 1 && value <= command.MaxArgument
	return isCommandCode || isArgument
}

// execute gives a command its effect. A command that is not listed here is accepted and does
// nothing, since the simulator has no state for it to change.
func (m *Meter) execute(name string, value uint16) {
	if isAffected, ok := counterResets[name]; ok {
		m.resetCounters(isAffected)
		return
	}

	switch name {
	case "reset-hi-lo":
		m.isCleared[meter.Max] = true
		m.isCleared[meter.Min] = true
	case "reset-hi":
		m.isCleared[meter.Max] = true
	case "reset-lo":
		m.isCleared[meter.Min] = true
	case "reset-max-demand", "reset-max-demand-t2":
		m.isCleared[meter.MaxDemand] = true

	case "set-tariff":
		m.site.tariff = int(value) - 1
	case "wiring-test":
		m.wiringResult = wiringResults[m.site.condition]

	case "save-parameters":
		m.saveParameters()
	case "reboot":
		m.parameters.current = maps.Clone(m.parameters.saved)
	case "reset-parameters":
		m.parameters.current = nil
		m.parameters.saved = nil
	case "backup-parameters":
		m.parameters.backup = maps.Clone(m.parameters.saved)
	case "restore-parameters":
		m.parameters.current = maps.Clone(m.parameters.backup)
		m.parameters.saved = maps.Clone(m.parameters.backup)
	}
}

// counterResets holds, for each command that sets counters to zero, a test for the rows it affects.
var counterResets = map[string]func(meter.Row) bool{
	"reset-total-energy": isEnergy,
	"reset-total-hours":  func(row meter.Row) bool { return row.Group == meter.Hours },
	"reset-counters":     func(row meter.Row) bool { return row.Group == meter.Counters },
	"reset-tariffs":      func(row meter.Row) bool { return row.Group == meter.Tariffs },

	"reset-partial-energy": func(row meter.Row) bool {
		return isPartial(row) && row.Group != meter.Hours
	},
	"reset-partial-active-energy": func(row meter.Row) bool {
		return isPartial(row) && strings.HasPrefix(row.Field, "active")
	},
	"reset-partial-reactive-energy": func(row meter.Row) bool {
		return isPartial(row) && strings.HasPrefix(row.Field, "reactive")
	},
	"reset-partial-hours": func(row meter.Row) bool {
		return isPartial(row) && row.Group == meter.Hours
	},
}

func isEnergy(row meter.Row) bool {
	return strings.Contains(row.Field, "energy")
}

func isPartial(row meter.Row) bool {
	return strings.Contains(row.Field, "_partial")
}

// resetCounters makes the affected counters start again from zero.
func (m *Meter) resetCounters(isAffected func(meter.Row) bool) {
	for _, row := range m.model.Rows {
		if isAffected(row) {
			m.countAtReset[row.Field] = m.lifetimeCount(row)
		}
	}
}

// lifetimeCount returns what a counter would show if it had never been reset. The row must be that
// of a counter.
func (m *Meter) lifetimeCount(row meter.Row) float64 {
	counter := counterOf(meter.ParseField(row.Field))
	return counter(&m.site)
}

// These are bits of the wiring test's result, from Table 7 of Lovato's DME manual.
const (
	voltageL2Missing = 1 << 1
	voltageL3Missing = 1 << 2
	currentL1Missing = 1 << 3
	currentL2Missing = 1 << 4
	currentL3Missing = 1 << 5
	ct1Inverted      = 1 << 8
	ct2Inverted      = 1 << 9
	ct3Inverted      = 1 << 10
)

// wiringResults holds what the wiring test finds in each condition. In any other it finds nothing.
var wiringResults = map[Condition]uint64{
	Idle:         currentL1Missing | currentL2Missing | currentL3Missing,
	SinglePhase:  voltageL2Missing | voltageL3Missing | currentL2Missing | currentL3Missing,
	MissingPhase: voltageL2Missing | currentL2Missing,
	ReversedCT:   ct2Inverted,
	Exporting:    ct1Inverted | ct2Inverted | ct3Inverted,
}
