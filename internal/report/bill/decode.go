package bill

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/shopspring/decimal"

	"github.com/wattline/wattline/billing"
	"github.com/wattline/wattline/internal/report/words"
)

// formatVersion is that of an issued bill. Every earlier one must still open.
const formatVersion = 1

// storedBill is an account of the report, with all else that its page shows, and that the next bill needs.
type storedBill struct {
	FormatVersion int `json:"format_version"`
	jsonAccount
	jsonTerms
	Decimals int           `json:"decimals"`
	By       billing.Unit  `json:"by"`
	Language string        `json:"language"`
	Issuer   *jsonIssuer   `json:"issuer"`
	Address  []string      `json:"address"`
	TaxID    string        `json:"tax_id"`
	Daily    jsonDaily     `json:"daily"`
	Pools    []jsonAccount `json:"pools"`
}

type jsonIssuer struct {
	Name    string   `json:"name"`
	Address []string `json:"address"`
	TaxID   string   `json:"tax_id"`
	Payment string   `json:"payment"`
	DueDays *int     `json:"due_days"`
}

type jsonDaily struct {
	Unit  string    `json:"unit"`
	Bands []string  `json:"bands"`
	Days  []jsonDay `json:"days"`
}

type jsonDay struct {
	Date       date     `json:"date"`
	Quantities []figure `json:"quantities"`
	jsonQuality
}

// Encode returns the JSON of an issued bill. It holds the pools that the bill has a share of.
func (b *Bill) Encode() ([]byte, error) {
	r := b.Report
	stored := storedBill{
		formatVersion, b.json(), jsonTerms{r.Timezone, r.Currency, r.From, r.To}, r.Decimals, r.By, b.Language, (*jsonIssuer)(b.Issuer), b.Address, b.TaxID,
		jsonDaily{b.Daily.Unit, b.Daily.Bands, each(b.Daily.Days, func(d billing.DayUse) jsonDay {
			return jsonDay{date{d.Date}, each(d.Quantities, func(q decimal.Decimal) figure { return counted(&q) }), jsonQuality(d.Quality)}
		})}, []jsonAccount{},
	}
	for _, pool := range OfPools(r) {
		if slices.ContainsFunc(b.Lines, func(l billing.Line) bool { return l.Kind == billing.PoolLine && l.Description == pool.Name }) {
			stored.Pools = append(stored.Pools, pool.json())
		}
	}
	var text bytes.Buffer
	err := writeJSON(&text, stored)
	return text.Bytes(), err
}

// Decode undoes [Bill.Encode].
func Decode(text []byte) (*Bill, error) {
	var s storedBill
	err := json.Unmarshal(text, &s)
	switch {
	case s.FormatVersion > formatVersion:
		return nil, fmt.Errorf("its format_version is %d, and this Wattline knows up to %d; use a newer one", s.FormatVersion, formatVersion)
	case err != nil:
		return nil, fmt.Errorf("it is damaged: %w", err)
	}
	zone, err := (&billing.Config{Timezone: s.Timezone}).Zone()
	if _, languageErr := words.Find(s.Language); cmp.Or(err, languageErr) != nil {
		return nil, fmt.Errorf("it is damaged: %w", cmp.Or(err, languageErr))
	}
	in := restorer{zone}
	r := &billing.Report{Timezone: s.Timezone, Currency: s.Currency, Decimals: s.Decimals, Range: billing.Range{From: s.From.In(zone), To: s.To.In(zone), By: s.By}, Pools: each(s.Pools, in.statement)}
	b := &Bill{new(in.statement(s.jsonAccount)), r, s.Language, (*billing.Issuer)(s.Issuer), s.Address, s.TaxID, s.Number, s.Issued.Date, s.Due.Date, s.Cancels}
	b.Daily = billing.Daily{Unit: s.Daily.Unit, Bands: s.Daily.Bands, Days: each(s.Daily.Days, func(d jsonDay) billing.DayUse {
		return billing.DayUse{Date: d.Date.Date, Quality: billing.Quality(d.jsonQuality), Quantities: each(d.Quantities, figure.value)}
	})}
	if s.FormatVersion < 1 || !b.sound() {
		return nil, errors.New("it is damaged: parts are missing, or its lines do not add up to its total")
	}
	return b, nil
}

// sound reports whether a bill has what rendering relies on.
func (b *Bill) sound() bool {
	var sum decimal.Decimal
	for _, l := range b.Lines {
		sum = sum.Add(l.Amount)
	}
	ragged := slices.ContainsFunc(b.Daily.Days, func(d billing.DayUse) bool { return len(d.Quantities) != len(b.Daily.Bands) }) ||
		slices.ContainsFunc(b.Periods, func(p billing.Period) bool { return len(p.Counters) != len(b.Periods[0].Counters) })
	return b.Total != nil && b.Total.Equal(sum) && b.Start.Before(b.End) && !ragged
}

func (f figure) optional() *decimal.Decimal {
	if f == "" {
		return nil
	}
	return new(f.value())
}

func (f figure) value() decimal.Decimal {
	d, _ := decimal.NewFromString(string(f)) // it was checked when it was read, and none is 0
	return d
}

// restorer puts times back on their clock.
type restorer struct{ zone *time.Location }

func (in restorer) statement(a jsonAccount) billing.Statement {
	z := in.zone
	mark := func(m jsonMark) billing.Mark {
		return billing.Mark{Time: m.Time.In(z), Value: m.Value.value(), Estimated: m.Estimated}
	}
	return billing.Statement{
		Name: a.Name, Tariff: a.Tariff, Start: a.Start.In(z), End: a.End.In(z), Energy: a.Energy.optional(), Total: a.Total.optional(), Lines: each(a.Lines, in.line), Notes: a.Notes,
		Quality: billing.Quality{NoData: a.NoData, Incomplete: a.Incomplete, Estimated: a.Estimated, Doubtful: a.Doubtful},
		Readings: each(a.Readings, func(r jsonReading) billing.Reading {
			return billing.Reading{
				Series: billing.Series{Meter: r.Meter, Field: r.Field}, Description: r.Description, Unit: r.Unit, Serial: r.Serial,
				Opening: mark(r.Opening), Closing: mark(r.Closing), Used: r.Used.value(), Percent: r.Percent.value(),
			}
		}),
		Periods: each(a.Periods, func(p jsonPeriod) billing.Period {
			return billing.Period{
				Start: p.Start.In(z), End: p.End.In(z), Energy: p.Energy.optional(), Quality: billing.Quality{NoData: p.NoData, Incomplete: p.Incomplete, Estimated: p.Estimated},
				Counters: each(p.Counters, func(c jsonCounter) billing.CounterUse {
					return billing.CounterUse{Name: c.Name, Unit: c.Unit, Quantity: c.Quantity.optional()}
				}),
			}
		}),
		Findings: each(a.Findings, func(f jsonFinding) billing.Finding {
			return billing.Finding{
				Kind: f.Kind, Series: billing.Series{Meter: f.Meter, Field: f.Field}, Description: f.Description, Unit: f.Unit, Start: f.Start.In(z), End: f.End.In(z),
				Quantity: f.Quantity.value(), Counted: f.Counted.value(), Before: f.Before.value(), After: f.After.value(), Times: f.Times,
				Subtracted: f.Subtracted, Quality: billing.Quality(f.jsonQuality),
			}
		}),
	}
}

func (in restorer) line(l jsonLine) billing.Line {
	bound := func(x *jsonBound) *billing.Bound {
		if x == nil {
			return nil
		}
		return &billing.Bound{Value: x.Value.value(), Rate: x.Rate.value(), Active: x.Active.optional(), Days: x.Days, OfDays: x.OfDays}
	}
	x := l.Basis
	basis := &billing.Basis{
		Name: x.Name, Counter: x.Counter, Shorthand: x.Shorthand, Measured: x.Measured.value(), Above: bound(x.Above), UpTo: bound(x.UpTo),
		Factor: x.Factor.optional(), Times: x.Times.optional(), TimesName: x.TimesName, PeakAt: x.PeakAt.In(in.zone), Average: x.Average, Of: x.Of,
		Minimum: bound(x.Minimum), Adjusts: string(x.Adjusts), Billed: x.Billed.optional(),
	}
	if s := x.Share; s != nil {
		basis.Share = &billing.Share{Whole: s.Whole.value(), Keys: s.Keys.value(), Energy: s.Energy.optional(), By: s.By, Days: s.Days, Vacant: s.Vacant.value()}
	}
	return billing.Line{
		Kind: l.Kind, Description: l.Description, Band: l.Band, Start: l.Start.In(in.zone), End: l.End.In(in.zone), Quantity: l.Quantity.value(), Unit: l.Unit,
		Price: l.Price.value(), Days: l.Days, MonthDays: l.MonthDays, Amount: l.Amount.value(), Basis: basis,
	}
}
