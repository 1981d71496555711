package sim

import (
	"maps"
	"slices"
	"strings"

	"github.com/wattline/wattline/meter"
	"github.com/wattline/wattline/protocol"
)

// obey carries out the command that a write stands for, if any.
func (m *Meter) obey(address, value uint16) (reboots bool, refusal protocol.Exception) {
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
			m.carryOut(c.Name, value)
			return c.Reboots, 0
		}
	}
	return false, refusal
}

// wiringResults are the bits of the wiring test in each condition.
var wiringResults = map[Condition]uint64{
	Idle: 0b111000, SinglePhase: 0b110110, MissingPhase: 0b010010, ReversedCT: 1 << 9, Exporting: 0b111 << 8,
}

func (m *Meter) carryOut(name string, value uint16) {
	partial := func(r meter.Row) bool { return strings.Contains(r.Field, "_partial") }
	switch name {
	case "reset-hi-lo":
		m.cleared[meter.Max], m.cleared[meter.Min] = true, true
	case "reset-hi":
		m.cleared[meter.Max] = true
	case "reset-lo":
		m.cleared[meter.Min] = true
	case "reset-max-demand", "reset-max-demand-t2":
		m.cleared[meter.MaxDemand] = true
	case "reset-partial-energy":
		m.zero(func(r meter.Row) bool { return partial(r) && r.Group != meter.Hours })
	case "reset-partial-active-energy":
		m.zero(func(r meter.Row) bool { return partial(r) && strings.HasPrefix(r.Field, "active") })
	case "reset-partial-reactive-energy":
		m.zero(func(r meter.Row) bool { return partial(r) && strings.HasPrefix(r.Field, "reactive") })
	case "reset-partial-hours":
		m.zero(func(r meter.Row) bool { return partial(r) && r.Group == meter.Hours })
	case "reset-total-hours":
		m.zero(func(r meter.Row) bool { return r.Group == meter.Hours })
	case "reset-counters":
		m.zero(func(r meter.Row) bool { return r.Group == meter.Counters })
	case "reset-tariffs":
		m.zero(func(r meter.Row) bool { return r.Group == meter.Tariffs })
	case "reset-total-energy":
		m.zero(func(r meter.Row) bool { return strings.Contains(r.Field, "energy") })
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

func (m *Meter) zero(chosen func(meter.Row) bool) {
	for _, row := range m.model.Rows {
		if chosen(row) {
			m.zeros[row.Field] = counterOf(meter.ParseField(row.Field))(&m.site)
		}
	}
}
