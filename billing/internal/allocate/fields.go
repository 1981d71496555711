package allocate

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/wattline/wattline/billing/internal/validate"
)

// These fields hold the total of each kind of energy.
const (
	ImportField         = "active_energy_import"
	ExportField         = "active_energy_export"
	ReactiveField       = "reactive_energy_import"
	ReactiveExportField = "reactive_energy_export"
)

// A meter has at most this many tariff registers for each kind of energy, and this many pulse counters.
const (
	MaxRegisters     = 4
	MaxPulseCounters = 16
)

const (
	registerInfix      = "_t"
	pulseCounterPrefix = "counter_"
)

// BillableFields lists the fields that can be billed, in the order in which a statement shows them.
var BillableFields = listBillableFields()

func listBillableFields() []string {
	var fields []string
	for _, total := range []string{ImportField, ReactiveField, ExportField, ReactiveExportField} {
		fields = append(fields, total)
		for number := 1; number <= MaxRegisters; number++ {
			fields = append(fields, RegisterField(total, number))
		}
	}
	for number := 1; number <= MaxPulseCounters; number++ {
		fields = append(fields, PulseCounterField(number))
	}
	return fields
}

// RegisterField returns the field of a tariff register, such as active_energy_import_t1.
// Registers are numbered from 1.
func RegisterField(total string, number int) string {
	return fmt.Sprintf("%s%s%d", total, registerInfix, number)
}

// SplitRegister splits a billable field such as active_energy_import_t1 into the field of its total
// and the number of its tariff register. For a billable field that is no tariff register, it returns
// the field itself and 0.
func SplitRegister(field string) (total string, number int) {
	total, digits, _ := strings.Cut(field, registerInfix) // Without the infix, digits is empty and Atoi fails.
	number, err := strconv.Atoi(digits)
	if err != nil {
		return total, 0
	}
	return total, number
}

// PulseCounterField returns the field of a pulse counter, such as counter_1. They are numbered from 1.
func PulseCounterField(number int) string {
	return fmt.Sprintf("%s%d", pulseCounterPrefix, number)
}

// IsPulseCounter reports whether a field is a pulse counter.
func IsPulseCounter(field string) bool {
	return strings.HasPrefix(field, pulseCounterPrefix)
}

// RoleOf returns the role of a field, which decides the checks that validation applies to it.
func RoleOf(field string) validate.Role {
	switch {
	case field == ImportField:
		return validate.Import
	case field == ExportField:
		return validate.Export
	case IsPulseCounter(field):
		return validate.Pulses
	default:
		return validate.Register
	}
}
