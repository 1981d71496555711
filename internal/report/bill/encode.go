package bill

import (
	"encoding/json"
	"io"

	"github.com/shopspring/decimal"

	"github.com/wattline/wattline/billing"
)

func writeJSON[T jsonReport | storedBill](w io.Writer, value T) error {
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	return encoder.Encode(value)
}

// each never returns nil, which would be null.
func each[From, To any](list []From, convert func(From) To) []To {
	converted := make([]To, len(list))
	for i, item := range list {
		converted[i] = convert(item)
	}
	return converted
}

func counted(d *decimal.Decimal) figure { return figure(FormatQuantity(d)) }

func bare(d *decimal.Decimal) figure { return figure(exact(d, 0)) }

// WriteReportJSON writes a report, with bills in the place of its statements.
func WriteReportJSON(w io.Writer, d *billing.Report, bills []*Bill) error {
	return writeJSON(w, jsonReport{
		jsonTerms{d.Timezone, d.Currency, d.From, d.To}, each(bills, (*Bill).json), each(OfPools(d), (*Bill).json), append([]string{}, d.Warnings...),
		each(d.Unbilled, func(u billing.Unbilled) jsonUnbilled { return jsonUnbilled{u.Meter, counted(&u.Energy)} }),
		each(d.Balance, func(b billing.Balance) jsonBalance {
			return jsonBalance{b.Meter, counted(b.Energy), counted(&b.Children), counted(b.Remainder), b.Incomplete, b.Doubtful}
		}),
	})
}

func (b *Bill) json() jsonAccount {
	mark := func(m billing.Mark) jsonMark { return jsonMark{m.Time, counted(&m.Value), m.Estimated} }
	return jsonAccount{
		Name: b.Name, Number: b.Number, Issued: date{b.Issued}, Due: date{b.Due}, Cancels: b.Cancels, Tariff: b.Tariff,
		jsonUse:  jsonUse{b.Start, b.End, counted(b.Energy), b.Estimated, b.Incomplete, b.NoData},
		Doubtful: b.Doubtful, Total: figure(b.FormatMoney(b.Total)), Lines: each(b.Lines, b.jsonLine), Notes: append([]string{}, b.Notes...),
		Readings: each(b.Readings, func(r billing.Reading) jsonReading {
			return jsonReading{r.Meter, r.Field, r.Description, r.Serial, mark(r.Opening), mark(r.Closing), counted(&r.Used), r.Unit, bare(&r.Percent)}
		}),
		Periods: each(b.Periods, func(p billing.Period) jsonPeriod {
			return jsonPeriod{
				jsonUse{p.Start, p.End, counted(p.Energy), p.Estimated, p.Incomplete, p.NoData},
				each(p.Counters, func(c billing.CounterUse) jsonCounter { return jsonCounter{c.Name, counted(c.Quantity), c.Unit} }),
			}
		}),
		Findings: each(b.Findings, func(f billing.Finding) jsonFinding {
			return jsonFinding{
				f.Kind, f.Meter, f.Field, f.Description, f.Start, f.End, counted(&f.Quantity), counted(&f.Counted), f.Unit,
				counted(&f.Before), counted(&f.After), f.Times, f.Subtracted, jsonQuality(f.Quality),
			}
		}),
	}
}

func (b *Bill) jsonLine(l billing.Line) jsonLine {
	bound := func(x *billing.Bound) *jsonBound {
		if x == nil {
			return nil
		}
		return &jsonBound{bare(&x.Value), bare(&x.Rate), counted(x.Active), x.Days, x.OfDays}
	}
	x := l.Basis
	basis := jsonBasis{
		x.Name, x.Counter, x.Shorthand, figure(b.FormatInUnitOf(&l, x.Measured)), bound(x.Above), bound(x.UpTo), bare(x.Factor), bare(x.Times), x.TimesName,
		x.PeakAt, x.Average, x.Of, bound(x.Minimum), nil, billing.Kind(x.Adjusts), counted(x.Billed),
	}
	if s := x.Share; s != nil {
		basis.Share = &jsonShare{figure(b.FormatMoney(&s.Whole)), figure(b.FormatInUnitOf(&l, s.Keys)), counted(s.Energy), s.By, s.Days, bare(&s.Vacant)}
	}
	return jsonLine{
		l.Kind, l.Description, l.Band, l.Start, l.End, figure(b.FormatInUnitOf(&l, l.Quantity)), l.Unit, figure(b.FormatMoney(&l.Price)), l.Days, l.MonthDays, figure(b.FormatMoney(&l.Amount)), basis,
	}
}
