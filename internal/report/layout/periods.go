package layout

import (
	"github.com/wattline/wattline/billing"
	"github.com/wattline/wattline/internal/report/page"
	"github.com/wattline/wattline/internal/report/words"
)

// periodTables shows the use in each hour, day or month, with a column for each counter. There are
// several tables if the counters do not fit side by side, and none if the report has no periods.
func (v view) periodTables() []*page.Table {
	const maxCountersPerTable = 4

	b := v.bill
	if b.Report.By == billing.Whole || len(b.Readings) == 0 || len(b.Periods) == 0 {
		return nil
	}

	// Every period has the same counters, in the same order.
	counters := len(v.usesIn(&b.Periods[0]))

	var tables []*page.Table
	for first := 0; first < counters; first += maxCountersPerTable {
		end := min(first+maxCountersPerTable, counters)
		tables = append(tables, v.periodTable(first, end))
	}
	return tables
}

// usesIn lists what was used in a period: the energy, and then each pulse counter. The energy is
// left out if the account has only pulse counters.
func (v view) usesIn(period *billing.Period) []billing.CounterUse {
	hasOnlyCounters := len(period.Counters) > 0 && v.bill.Energy == nil
	if hasOnlyCounters {
		return period.Counters
	}

	energy := billing.CounterUse{Unit: "kWh", Quantity: period.Energy}
	return append([]billing.CounterUse{energy}, period.Counters...)
}

// periodTable has a row for each period, and a column for each of its uses in [first:end].
func (v view) periodTable(first, end int) *page.Table {
	periods := v.bill.Periods

	columns := []page.Column{{Head: v.say(words.Period)}}
	for _, use := range v.usesIn(&periods[0])[first:end] {
		head := joinNonEmpty(" ", use.Name, use.Unit)
		columns = append(columns, page.Column{Head: shorten(head)})
	}
	columns = append(columns, page.Column{IsAside: true}) // This column holds the quality marks.

	table := &page.Table{Columns: columns}
	for i := range periods {
		period := &periods[i]

		texts := []string{v.periodName(period)}
		for _, use := range v.usesIn(period)[first:end] {
			texts = append(texts, orDash(v.quantity(use.Quantity)))
		}
		texts = append(texts, v.qualityMarks(period.Quality))
		table.Rows = append(table.Rows, page.Row(texts...))
	}
	return table
}

func (v view) periodName(period *billing.Period) string {
	if v.bill.Report.By == billing.Hour {
		// The name of the zone tells apart the two hours that look alike when the clocks go back.
		return v.locale.Time(period.Start) + period.Start.Format(" MST")
	}
	return v.locale.Span(period.Start, period.End)
}
