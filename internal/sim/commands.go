package sim

import (
	"maps"
	"slices"
	"strings"

	"github.com/wattline/wattline/meter"
	"github.com/wattline/wattline/protocol"
)

// writeCommand carries out the command that a write stands for, if any.
func (m *Meter) writeCommand(address, value uint16) (reboots bool, refusal protocol.Exception) {
	refusal = protocol.IllegalAddress
	unlocked := m.unlocked
	m.unlocked = false
	for _, c := range m.model.Commands {
		if c.Key != 0 && address == c.KeyAddress && value == c.Key {
			m.unlocked = true
			return false, 0
		}
		if c.Address != address || c.Key != 0 && !unlocked {
			continue
		}
		refusal = protocol.IllegalValue
		if slices.Equal(c.Values, []uint16{value}) || value >= 1 && value <= c.MaxArgument {
			m.execute(c.Name, value)
			return c.Reboots, 0
		}
	}
	return false, refusal
}

// wiringResults are the bits of the wiring test in each condition.
var wiringResults = map[Condition]uint64{
	Idle: 0b111000, SinglePhase: 0b110110, MissingPhase: 0b010010, ReversedCT: 1 << 9, Exporting: 0b111 << 8,
}

func (m *Meter) execute(name string, value uint16) {
	partial := func(r meter.Row) bool { return strings.Contains(r.Field, "_partial") }
	switch name {
	case "reset-hi-lo":
		m.isCleared[meter.Max], m.isCleared[meter.Min] = true, true
	case "reset-hi":
		m.isCleared[meter.Max] = true
	case "reset-lo":
		m.isCleared[meter.Min] = true
	case "reset-max-demand", "reset-max-demand-t2":
		m.isCleared[meter.MaxDemand] = true
	case "reset-partial-energy":
		m.resetCounters(func(r meter.Row) bool { return partial(r) && r.Group != meter.Hours })
	case "reset-partial-active-energy":
		m.resetCounters(func(r meter.Row) bool { return partial(r) && strings.HasPrefix(r.Field, "active") })
	case "reset-partial-reactive-energy":
		m.resetCounters(func(r meter.Row) bool { return partial(r) && strings.HasPrefix(r.Field, "reactive") })
	case "reset-partial-hours":
		m.resetCounters(func(r meter.Row) bool { return partial(r) && r.Group == meter.Hours })
	case "reset-total-hours":
		m.resetCounters(func(r meter.Row) bool { return r.Group == meter.Hours })
	case "reset-counters":
		m.resetCounters(func(r meter.Row) bool { return r.Group == meter.Counters })
	case "reset-tariffs":
		m.resetCounters(func(r meter.Row) bool { return r.Group == meter.Tariffs })
	case "reset-total-energy":
		m.resetCounters(func(r meter.Row) bool { return strings.Contains(r.Field, "energy") })
	case "set-tariff":
		m.site.tariff = int(value) - 1
	case "wiring-test":
		m.wiringResult = wiringResults[m.site.condition]
	case "save-parameters":
		m.save()
	case "reboot":
		m.setup.current = maps.Clone(m.setup.saved)
	case "reset-parameters":
		m.setup.current, m.setup.saved = nil, nil
	case "backup-parameters":
		m.setup.copied = maps.Clone(m.setup.saved)
	case "restore-parameters":
		m.setup.current, m.setup.saved = maps.Clone(m.setup.copied), maps.Clone(m.setup.copied)
	}
}

func (m *Meter) resetCounters(chosen func(meter.Row) bool) {
	for _, row := range m.model.Rows {
		if chosen(row) {
			m.countAtReset[row.Field] = counterOf(meter.ParseField(row.Field))(&m.site)
		}
	}
}
