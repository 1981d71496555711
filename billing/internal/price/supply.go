package price

import (
	"fmt"
	"slices"
	"strings"

	"github.com/shopspring/decimal"

	"github.com/wattline/wattline/billing/internal/allocate"
)

// Supply is one thing that an account pays for under one tariff: its electricity, or a pulse counter
// for something such as water.
type Supply struct {
	// Name is the name of the pulse counter. It is empty for electricity.
	Name string
	// Field is the supply's own field: the imported energy, or the pulse counter.
	Field string
	// Unit is the unit of that field.
	Unit   string
	Tariff *Tariff
	// Terms lists the meters whose usage makes up the supply.
	Terms []allocate.Term
	// Values holds the account's values, by their names in lower case.
	Values map[string]decimal.Decimal
}

// IsPriced reports whether the supply has a tariff. Without one, it only shows its usage.
func (s *Supply) IsPriced() bool {
	return s.Tariff.Name != ""
}

// IsElectricity reports whether the supply is the account's electricity, and not a pulse counter.
func (s *Supply) IsElectricity() bool {
	return s.Field == allocate.ImportField
}

// Fields returns the fields that the supply's bill needs, in the order in which a statement shows them.
func (s *Supply) Fields() []string {
	needed := []string{s.Field}
	for _, charge := range s.Tariff.Charges {
		needed = append(needed, charge.neededFields(s.Field)...)
	}

	var ordered []string
	for _, field := range allocate.BillableFields {
		if slices.Contains(needed, field) {
			ordered = append(ordered, field)
		}
	}
	return ordered
}

// NeedsGrid reports whether a charge with a price file needs the usage of a field on the timetable's grid.
func (s *Supply) NeedsGrid(field string) bool {
	return slices.ContainsFunc(s.Tariff.Charges, func(charge *Charge) bool {
		return charge.File != nil && slices.Contains(charge.neededFields(s.Field), field)
	})
}

// Describe returns the words and the unit with which a statement shows a field of the supply.
func (s *Supply) Describe(field string) (description, unit string) {
	total, register := allocate.SplitRegister(field)

	// A pulse counter matches no case below, and keeps the supply's own name and unit.
	description = s.Name
	unit = s.Unit
	switch total {
	case allocate.ImportField:
		description = "energy"
	case allocate.ExportField:
		description = "exported energy"
	case allocate.ReactiveField:
		description = "reactive energy"
		unit = "kvarh"
	case allocate.ReactiveExportField:
		description = "exported reactive energy"
		unit = "kvarh"
	}

	isRegister := register > 0
	if isRegister {
		description = fmt.Sprintf("%s, tariff register %d", description, register)
		// A register of imported energy is the usual kind, and is called only "tariff register".
		description = strings.TrimPrefix(description, "energy, ")
	}
	return description, unit
}

// RegisterName returns the name by which a config refers to a tariff register, such as T1.
func RegisterName(number int) string {
	return fmt.Sprintf("T%d", number)
}
