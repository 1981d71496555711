package price

import (
	"fmt"
	"slices"
	"strings"

	"github.com/shopspring/decimal"

	"github.com/wattline/wattline/billing/internal/allocate"
	"github.com/wattline/wattline/billing/internal/calendar"
	"github.com/wattline/wattline/billing/result"
)

// Supply is one thing that an account pays for under one tariff: its electricity, or a counter.
type Supply struct {
	// Name is empty for electricity.
	Name, Field, Unit string
	Tariff            *Tariff
	Terms             []allocate.Term
	// Values are the account's, by their names in lower case.
	Values map[string]decimal.Decimal
}

// IsPriced is false if the supply only shows its usage.
func (s *Supply) IsPriced() bool { return s.Tariff.Name != "" }

// IsElectricity tells the account's electricity from a pulse counter.
func (s *Supply) IsElectricity() bool { return s.Field == allocate.ImportField }

// Fields returns those that the supply's bill needs, in the order in which a statement shows them.
func (s *Supply) Fields() []string {
	needed := map[string]bool{s.Field: true}
	for _, c := range s.Tariff.Charges {
		for _, field := range c.fields(s.Field) {
			needed[field] = true
		}
	}
	return slices.DeleteFunc(slices.Clone(allocate.BillableFields), func(field string) bool { return !needed[field] })
}

// NeedsGrid reports whether a price file prices a field.
func (s *Supply) NeedsGrid(field string) bool {
	return slices.ContainsFunc(s.Tariff.Charges, func(c *Charge) bool { return c.File != nil && slices.Contains(c.fields(s.Field), field) })
}

// Describe names a field of the supply in words.
func (s *Supply) Describe(field string) (description, unit string) {
	total, register := allocate.SplitRegister(field)
	switch description, unit = s.Name, s.Unit; total {
	case allocate.ImportField:
		description = "energy"
	case allocate.ExportField:
		description = "exported energy"
	case allocate.ReactiveField:
		description, unit = "reactive energy", "kvarh"
	case allocate.ReactiveExportField:
		description, unit = "exported reactive energy", "kvarh"
	}
	if register > 0 {
		description = strings.TrimPrefix(fmt.Sprint(description, ", tariff register ", register), "energy, ")
	}
	return description, unit
}

// RegisterName is the name by which a charge asks for a tariff register.
func RegisterName(number int) string { return fmt.Sprint("T", number) }

// Measured is a supply with its usage in the slots of one statement.
type Measured struct {
	*Supply
	Timetable *Timetable
	Slots     []calendar.Slot
	ByField   map[string]*allocate.Usage
	// Quarters is nil unless the tariff needs them.
	Quarters *allocate.Grid
	// Late may be nil.
	Late *Late
}

// Span returns the times of Slots[first:end], in Unix nanoseconds.
func (m *Measured) Span(first, end int) (from, to int64) {
	return m.Slots[first].Start.UnixNano(), m.Slots[end-1].End.UnixNano()
}

// Whole returns the times of all the slots.
func (m *Measured) Whole() (from, to int64) { return m.Span(0, len(m.Slots)) }

// MainUsage is the usage of the supply's own field.
func (m *Measured) MainUsage() *allocate.Usage { return m.ByField[m.Field] }

// spans returns the times of the slots from first to before end that hold, with neighbours joined.
func (m *Measured) spans(first, end int, holds func(*calendar.Slot) bool) (spans []allocate.Span) {
	for i := first; i < end; i++ {
		switch from, to := m.Span(i, i+1); {
		case !holds(&m.Slots[i]):
		case len(spans) > 0 && spans[len(spans)-1].To == from:
			spans[len(spans)-1].To = to
		default:
			spans = append(spans, allocate.Span{From: from, To: to})
		}
	}
	return spans
}

// BandsInUse returns the bands that hold in any slot, in the tariff's order, with the other hours last.
func (m *Measured) BandsInUse() (bands []int) {
	for i := range len(m.Tariff.BandNames) + 1 {
		band := (i + 1) % (len(m.Tariff.BandNames) + 1)
		if slices.ContainsFunc(m.Slots, func(s calendar.Slot) bool { return s.Band == band }) {
			bands = append(bands, band)
		}
	}
	return bands
}

// Total returns the usage of a field in all the slots. Some models count no export or reactive
// energy. That loses one line and no more, so only the supply's own field and its registers can have no data.
func (m *Measured) Total(field string) (decimal.Decimal, result.Quality) {
	quantity, quality := m.ByField[field].Sum(m.Whole())
	quality.NoData = quality.NoData && strings.HasPrefix(field, m.Field)
	return quantity, quality
}

// hasData reports whether every meter has the readings without which there is no bill.
func (m *Measured) hasData() bool {
	for field := range m.ByField {
		if _, quality := m.Total(field); quality.NoData {
			return false
		}
	}
	return true
}
