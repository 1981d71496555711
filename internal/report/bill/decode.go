package bill

import (
	"encoding/json"
	"errors"
	"fmt"
	"time"

	"github.com/shopspring/decimal"

	"github.com/wattline/wattline/billing"
	"github.com/wattline/wattline/internal/report/locale"
)

// Decode reads a bill that [Bill.Encode] has written. It refuses one that is damaged, or in a newer
// format. Its errors speak of "it", and are meant to follow the name of the file.
func Decode(text []byte) (*Bill, error) {
	var stored storedBill
	err := json.Unmarshal(text, &stored)

	// A newer format may well not fit our types. That is no damage, so the version comes first.
	if stored.FormatVersion > formatVersion {
		return nil, fmt.Errorf("its format_version is %d, and this Wattline knows up to %d; use a newer one",
			stored.FormatVersion, formatVersion)
	}
	if err != nil {
		return nil, damaged(err)
	}

	config := billing.Config{Timezone: stored.Timezone}
	zone, err := config.Zone()
	if err != nil {
		return nil, damaged(err)
	}
	if _, err := locale.Find(stored.Language); err != nil {
		return nil, damaged(err)
	}

	b := decoder{zone: zone}.bill(&stored)
	hasVersion := stored.FormatVersion >= 1
	if !hasVersion || !b.isComplete() || !b.addsUp() {
		return nil, damaged(errors.New("parts are missing, or its lines do not add up to its total"))
	}
	return b, nil
}

func damaged(cause error) error {
	return fmt.Errorf("it is damaged: %w", cause)
}

// isComplete reports whether a bill has what its readers rely on: a total, a time span, a quantity
// for every band of every day, and the same number of counters in every period.
func (b *Bill) isComplete() bool {
	for _, day := range b.Daily.Days {
		if len(day.Quantities) != len(b.Daily.Bands) {
			return false
		}
	}
	for _, period := range b.Periods {
		if len(period.Counters) != len(b.Periods[0].Counters) {
			return false
		}
	}
	return b.Total != nil && b.Start.Before(b.End)
}

// addsUp reports whether the total, which must not be nil, is the sum of the lines.
func (b *Bill) addsUp() bool {
	var sum decimal.Decimal
	for _, line := range b.Lines {
		sum = sum.Add(line.Amount)
	}
	return b.Total.Equal(sum)
}

// decoder turns the JSON form into the types of billing. JSON keeps only the UTC offset of a time,
// so the decoder puts every time back into the bill's zone.
type decoder struct {
	zone *time.Location
}

func (d decoder) bill(stored *storedBill) *Bill {
	statement := d.statement(stored.jsonAccount)
	statement.Daily = decodeDaily(stored.Daily)

	report := &billing.Report{
		Timezone: stored.Timezone,
		Currency: stored.Currency,
		Decimals: stored.Decimals,
		Range:    billing.Range{From: stored.From.In(d.zone), To: stored.To.In(d.zone), By: stored.By},
		Pools:    convertAll(stored.Pools, d.statement),
	}

	return &Bill{
		Statement:       &statement,
		Report:          report,
		Language:        stored.Language,
		Issuer:          decodeIssuer(stored.Issuer),
		Address:         stored.Address,
		TaxID:           stored.TaxID,
		Number:          stored.Number,
		Issued:          stored.Issued.Date,
		Due:             stored.Due.Date,
		Cancels:         stored.Cancels,
		Replaces:        stored.Replaces,
		IsSupplementary: stored.Supplementary,
		IsFormat1:       stored.FormatVersion == 1,
	}
}

func (d decoder) statement(account jsonAccount) billing.Statement {
	return billing.Statement{
		Name:   account.Name,
		Tariff: account.Tariff,
		Start:  account.Start.In(d.zone),
		End:    account.End.In(d.zone),
		Quality: billing.Quality{
			NoData:     account.NoData,
			Incomplete: account.Incomplete,
			Estimated:  account.Estimated,
			Doubtful:   account.Doubtful,
		},
		Energy:   account.Energy.valueOrNil(),
		Total:    account.Total.valueOrNil(),
		Readings: convertAll(account.Readings, d.reading),
		Lines:    convertAll(account.Lines, d.line),
		Periods:  convertAll(account.Periods, d.period),
		Findings: convertAll(account.Findings, d.finding),
		Notes:    account.Notes,
	}
}

func (d decoder) reading(reading jsonReading) billing.Reading {
	return billing.Reading{
		Series:      billing.Series{Meter: reading.Meter, Field: reading.Field},
		Description: reading.Description,
		Unit:        reading.Unit,
		Serial:      reading.Serial,
		Opening:     d.mark(reading.Opening),
		Closing:     d.mark(reading.Closing),
		Used:        reading.Used.value(),
		Percent:     reading.Percent.value(),
	}
}

func (d decoder) mark(mark jsonMark) billing.Mark {
	return billing.Mark{Time: mark.Time.In(d.zone), Value: mark.Value.value(), Estimated: mark.Estimated}
}

func (d decoder) line(line jsonLine) billing.Line {
	return billing.Line{
		Kind:        line.Kind,
		Description: line.Description,
		Band:        line.Band,
		Start:       line.Start.In(d.zone),
		End:         line.End.In(d.zone),
		Quantity:    line.Quantity.value(),
		Unit:        line.Unit,
		Price:       line.Price.value(),
		Days:        line.Days,
		MonthDays:   line.MonthDays,
		Amount:      line.Amount.value(),
		Basis:       d.basis(line.Basis),
	}
}

func (d decoder) basis(basis jsonBasis) *billing.Basis {
	return &billing.Basis{
		Name:       basis.Name,
		Counter:    basis.Counter,
		Shorthand:  basis.Shorthand,
		Measured:   basis.Measured.value(),
		Above:      decodeBound(basis.Above),
		UpTo:       decodeBound(basis.UpTo),
		Factor:     basis.Factor.valueOrNil(),
		Times:      basis.Times.valueOrNil(),
		TimesName:  basis.TimesName,
		PeakAt:     basis.PeakAt.In(d.zone),
		Average:    basis.Average,
		Of:         basis.Of,
		Minimum:    decodeBound(basis.Minimum),
		Share:      decodeShare(basis.Share),
		Adjusts:    string(basis.Adjusts),
		Billed:     basis.Billed.valueOrNil(),
		Correction: decodeCorrection(basis.Corrects),
	}
}

func decodeCorrection(correction *jsonCorrection) *billing.Correction {
	if correction == nil {
		return nil
	}
	return &billing.Correction{
		Bill:   correction.Bill,
		Reason: correction.Reason,
		Price:  correction.Price.value(),
		Cost:   correction.Cost.valueOrNil(),
		Billed: correction.Billed.valueOrNil(),
	}
}

func decodeBound(bound *jsonBound) *billing.Bound {
	if bound == nil {
		return nil
	}
	return &billing.Bound{
		Value:  bound.Value.value(),
		Rate:   bound.Rate.value(),
		Active: bound.Active.valueOrNil(),
		Days:   bound.Days,
		OfDays: bound.OfDays,
	}
}

func decodeShare(share *jsonShare) *billing.Share {
	if share == nil {
		return nil
	}
	return &billing.Share{
		Whole:  share.Whole.value(),
		Keys:   share.Keys.value(),
		Energy: share.Energy.valueOrNil(),
		By:     share.By,
		Days:   share.Days,
		Vacant: share.Vacant.value(),
	}
}

func (d decoder) period(period jsonPeriod) billing.Period {
	return billing.Period{
		Start: period.Start.In(d.zone),
		End:   period.End.In(d.zone),
		Quality: billing.Quality{
			NoData:     period.NoData,
			Incomplete: period.Incomplete,
			Estimated:  period.Estimated,
		},
		Energy:   period.Energy.valueOrNil(),
		Counters: convertAll(period.Counters, decodeCounter),
	}
}

func decodeCounter(counter jsonCounter) billing.CounterUse {
	return billing.CounterUse{Name: counter.Name, Unit: counter.Unit, Quantity: counter.Quantity.valueOrNil()}
}

func (d decoder) finding(finding jsonFinding) billing.Finding {
	return billing.Finding{
		Kind:        finding.Kind,
		Series:      billing.Series{Meter: finding.Meter, Field: finding.Field},
		Description: finding.Description,
		Unit:        finding.Unit,
		Start:       finding.Start.In(d.zone),
		End:         finding.End.In(d.zone),
		Quantity:    finding.Quantity.value(),
		Counted:     finding.Counted.value(),
		Before:      finding.Before.value(),
		After:       finding.After.value(),
		Times:       finding.Times,
		Subtracted:  finding.Subtracted,
		Quality:     decodeQuality(finding.jsonQuality),
	}
}

func decodeQuality(quality jsonQuality) billing.Quality {
	return billing.Quality{
		NoData:     quality.NoData,
		Incomplete: quality.Incomplete,
		Estimated:  quality.Estimated,
		Doubtful:   quality.Doubtful,
	}
}

func decodeIssuer(issuer *jsonIssuer) *billing.Issuer {
	if issuer == nil {
		return nil
	}
	return &billing.Issuer{
		Name:    issuer.Name,
		Address: issuer.Address,
		TaxID:   issuer.TaxID,
		Payment: issuer.Payment,
		DueDays: issuer.DueDays,
	}
}

func decodeDaily(daily jsonDaily) billing.Daily {
	return billing.Daily{Unit: daily.Unit, Bands: daily.Bands, Days: convertAll(daily.Days, decodeDay)}
}

func decodeDay(day jsonDay) billing.DayUse {
	return billing.DayUse{
		Date:       day.Date.Date,
		Quality:    decodeQuality(day.jsonQuality),
		Quantities: convertAll(day.Quantities, figure.value),
	}
}
