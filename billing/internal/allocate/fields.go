package allocate

import (
	"fmt"
	"strconv"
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
	MaxRegisters     = 4
	MaxPulseCounters = 16
)

// RegisterField names a tariff register of an energy, counted from 1.
func RegisterField(total string, number int) string { return fmt.Sprintf("%s_t%d", total, number) }

// SplitRegister undoes [RegisterField]. The number is 0 for a field that is no register.
func SplitRegister(field string) (total string, number int) {
	total, digit, _ := strings.Cut(field, "_t")
	number, _ = strconv.Atoi(digit)
	return total, number
}

// PulseCounterField names a pulse counter, counted from 1.
func PulseCounterField(number int) string { return fmt.Sprintf("counter_%d", number) }

// IsPulseCounter reports whether a field is a pulse counter.
func IsPulseCounter(field string) bool { return strings.HasPrefix(field, "counter_") }

// BillableFields are the fields that can be billed.
var BillableFields = func() (fields []string) {
	for _, total := range []string{ImportField, ReactiveField, ExportField, ReactiveExportField} {
		fields = append(fields, total)
		for n := range MaxRegisters {
			fields = append(fields, RegisterField(total, n+1))
		}
	}
	for n := range MaxPulseCounters {
		fields = append(fields, PulseCounterField(n+1))
	}
	return fields
}()

// RoleOf says how a field is validated.
func RoleOf(field string) validate.Role {
	switch {
	case field == ImportField:
		return validate.Import
	case field == ExportField:
		return validate.Export
	case IsPulseCounter(field):
		return validate.Pulses
	}
	return validate.Register
}
