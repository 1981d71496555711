package allocate

import (
	"fmt"
	"slices"
	"strings"

	"github.com/wattline/wattline/billing/internal/validate"
)

// The fields that bills are made from.
const (
	ImportField         = "active_energy_import"
	ExportField         = "active_energy_export"
	ReactiveField       = "reactive_energy_import"
	ReactiveExportField = "reactive_energy_export"
)

// A meter has up to this many tariff registers and pulse counters.
const (
	Registers     = 4
	PulseCounters = 16
)

// RegisterField names a tariff register, counted from 1.
func RegisterField(number int) string { return fmt.Sprintf("%s_t%d", ImportField, number) }

// CounterField names a pulse counter, counted from 1.
func CounterField(number int) string { return fmt.Sprintf("counter_%d", number) }

// IsPulses reports whether a field is a pulse counter.
func IsPulses(field string) bool { return strings.HasPrefix(field, "counter_") }

// IsCounter reports whether a field can be billed.
func IsCounter(field string) bool {
	for n := 1; n <= PulseCounters; n++ {
		if field == CounterField(n) || n <= Registers && field == RegisterField(n) {
			return true
		}
	}
	return slices.Contains([]string{ImportField, ExportField, ReactiveField, ReactiveExportField}, field)
}

// RoleOf says how a field is validated.
func RoleOf(field string) validate.Role {
	switch {
	case field == ImportField:
		return validate.Import
	case field == ExportField:
		return validate.Export
	case IsPulses(field):
		return validate.Pulses
	}
	return validate.Register
}
