package layout

import (
	"time"

	"github.com/shopspring/decimal"

	"github.com/wattline/wattline/billing"
	"github.com/wattline/wattline/internal/report/bill"
	"github.com/wattline/wattline/internal/report/page"
)

const importField = "active_energy_import"

// march returns the start of a day in March 2024. Day 32 is the end of the month.
func march(day int) time.Time {
	return time.Date(2024, time.March, day, 0, 0, 0, 0, time.UTC)
}

func number(text string) decimal.Decimal {
	return decimal.RequireFromString(text)
}

func optional(text string) *decimal.Decimal {
	return new(number(text))
}

// emptyBill returns a draft for March, with no figures and no language.
func emptyBill() *bill.Bill {
	return &bill.Bill{
		Statement: &billing.Statement{Name: "Bakery", Start: march(1), End: march(32)},
		Report: &billing.Report{
			Timezone: "UTC",
			Currency: "EUR",
			Decimals: 2,
			Range:    billing.Range{From: march(1), To: march(32)},
		},
	}
}

// marchReading returns the reading of a meter that goes from 1000 to 1000 + used in March.
func marchReading(meter, used, percent string) billing.Reading {
	return billing.Reading{
		Series:  billing.Series{Meter: meter, Field: importField},
		Unit:    "kWh",
		Opening: billing.Mark{Time: march(1), Value: number("1000")},
		Closing: billing.Mark{Time: march(32), Value: number("1000").Add(number(used))},
		Used:    number(used),
		Percent: number(percent),
	}
}

func sectionHeadings(sheet page.Sheet) []string {
	var headings []string
	for _, section := range sheet.Sections {
		headings = append(headings, section.Heading)
	}
	return headings
}
