package assemble

import (
	"fmt"
	"time"

	"github.com/shopspring/decimal"

	"github.com/wattline/wattline/billing/config"
	"github.com/wattline/wattline/billing/internal/calendar"
	"github.com/wattline/wattline/billing/internal/setup"
	"github.com/wattline/wattline/billing/result"
)

// addInvoices adds the supplier's invoices to the statement of a pool: a line for each that reaches
// into the range, and a finding for each time that none covers.
func (d *Draft) addInvoices(statement *result.Statement, pool *setup.Pool) {
	statement.Total = &decimal.Decimal{}
	for _, invoice := range pool.Invoices {
		line, isInRange := d.invoiceLine(invoice)
		if isInRange {
			addLine(statement, line)
		}
	}

	slots := d.rangeSlots()
	changesCover := func(previous, slot *calendar.Slot) bool {
		isNewDay := previous.Day != slot.Day
		return isNewDay && isInvoiced(pool, previous.Day) != isInvoiced(pool, slot.Day)
	}
	for _, run := range calendar.Runs(slots, changesCover) {
		if isInvoiced(pool, slots[run.First].Day) {
			continue
		}
		addFinding(statement, result.Finding{
			Kind:        result.InvoiceFinding,
			Description: pool.Name,
			Start:       slots[run.First].Start,
			End:         slots[run.End-1].End,
			Times:       1,
			Quality:     result.Quality{Incomplete: true},
		})
	}
}

// invoiceLine returns the bill line for those days of an invoice that start in the range. There is
// no line if none does.
func (d *Draft) invoiceLine(invoice config.Invoice) (line result.Line, isInRange bool) {
	start, end := d.setup.Clip(invoice.From, invoice.To)
	daysInRange := d.countDays(start, end)
	if daysInRange == 0 {
		return result.Line{}, false
	}

	// The To of an invoice is the day after its last.
	firstDay := calendar.Date(invoice.From)
	lastDay := calendar.Date(invoice.To).AddDays(-1)
	daysInAll := firstDay.DaysTo(lastDay) + 1

	// The end is exclusive, so the last billed day is that of the minute before it.
	lastDayInRange := calendar.DateOf(end.Add(-time.Minute))
	daysUpToEnd := firstDay.DaysTo(lastDayInRange) + 1
	daysBeforeStart := daysUpToEnd - daysInRange

	// The amount is the difference of two rounded totals. The next range starts from the total with
	// which this one ends, so the parts of an invoice add up to its amount exactly.
	places := int32(d.setup.Decimals)
	amountUpToEnd := amountForDays(invoice.Amount.Decimal, daysUpToEnd, daysInAll, places)
	amountBeforeStart := amountForDays(invoice.Amount.Decimal, daysBeforeStart, daysInAll, places)

	one := decimal.NewFromInt(1)
	line = result.Line{
		Kind:        result.InvoiceLine,
		Description: fmt.Sprintf("Invoice, %v to %v", invoice.From, config.Date(lastDay)),
		Start:       start,
		End:         end,
		Quantity:    one,
		Price:       invoice.Amount.Decimal,
		Amount:      amountUpToEnd.Sub(amountBeforeStart),
		Basis:       &result.Basis{Measured: one},
	}
	if daysInRange != daysInAll {
		// On an invoice's line, MonthDays holds the days of the whole invoice.
		line.Days = daysInRange
		line.MonthDays = daysInAll
	}
	return line, true
}

// amountForDays returns amount * days / daysInAll, rounded to the given number of decimal places.
func amountForDays(amount decimal.Decimal, days, daysInAll int, places int32) decimal.Decimal {
	product := amount.Mul(decimal.NewFromInt(int64(days)))
	return product.DivRound(decimal.NewFromInt(int64(daysInAll)), places)
}

// isInvoiced reports whether any invoice of a pool covers a day.
func isInvoiced(pool *setup.Pool, day calendar.Date) bool {
	for _, invoice := range pool.Invoices {
		hasStarted := !day.Before(calendar.Date(invoice.From))
		if hasStarted && day.Before(calendar.Date(invoice.To)) {
			return true
		}
	}
	return false
}

// rangeSlots returns the slots of the whole range, divided by days and periods but not by bands.
func (d *Draft) rangeSlots() []calendar.Slot {
	return d.plan.Timetable(d.setup.NoTariff).Slots
}

// countDays returns the number of days that start at from or later, and before to. Each of the two
// times must be an edge of the range, or the start of a day in it.
func (d *Draft) countDays(from, to time.Time) int {
	return calendar.CountDays(calendar.Between(d.rangeSlots(), from, to))
}
