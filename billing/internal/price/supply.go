package price

import (
	"fmt"
	"slices"
	"strings"

	"github.com/wattline/wattline/billing/internal/allocate"
	"github.com/wattline/wattline/billing/internal/calendar"
)

// supply is one thing that an account pays for under one tariff: its electricity, or a counter.
type Supply struct {
	// name is empty for electricity.
	Name, Field, Unit string
	Tariff            *Plan
	Terms             []allocate.Term
}

func (s *Supply) Priced() bool { return s.Tariff.Name != "" }

// electric tells the account's electricity from a pulse counter.
func (s *Supply) Electric() bool { return s.Field == allocate.ImportField }

// fields returns those that the supply's bill needs.
func (s *Supply) Fields() []string {
	fields, prices := []string{s.Field}, s.Tariff.Latest()
	for i := range prices.RegisterPrices {
		fields = append(fields, allocate.RegisterField(i+1))
	}
	if prices.ReactivePrice != nil {
		fields = append(fields, allocate.ReactiveField)
	}
	if prices.ExportPrice != nil {
		fields = append(fields, allocate.ExportField)
	}
	return fields
}

// measured is a supply with its usage in the slots of one statement.
type Measured struct {
	*Supply
	Slots   []calendar.Slot
	ByField map[string]*allocate.Usage
	// Quarters is a grid of the imported energy, if the tariff has a demand price.
	Quarters *allocate.Grid
}

// Span returns the times of Slots[first:end], in Unix nanoseconds.
func (m *Measured) Span(first, end int) (from, to int64) {
	return m.Slots[first].Start.UnixNano(), m.Slots[end-1].End.UnixNano()
}

func (m *Measured) Main() *allocate.Usage { return m.ByField[m.Field] }

func RegisterName(index int) string { return fmt.Sprint("T", index+1) }

// bandsInUse returns the bands that hold in any slot, in the tariff's order, with the other hours last.
func (m *Measured) BandsInUse() (bands []int) {
	for i := range len(m.Tariff.BandNames) + 1 {
		band := (i + 1) % (len(m.Tariff.BandNames) + 1)
		if slices.ContainsFunc(m.Slots, func(s calendar.Slot) bool { return s.Band == band }) {
			bands = append(bands, band)
		}
	}
	return bands
}

// Describe names a field of the supply in words.
func (s *Supply) Describe(field string) (description, unit string) {
	switch register, isRegister := strings.CutPrefix(field, allocate.ImportField+"_t"); {
	case isRegister:
		return "tariff register " + register, s.Unit
	case field == allocate.ImportField:
		return "energy", s.Unit
	case field == allocate.ExportField:
		return "exported energy", s.Unit
	case field == allocate.ReactiveField:
		return "reactive energy", "kvarh"
	}
	return s.Name, s.Unit
}
