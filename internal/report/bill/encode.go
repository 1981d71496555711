package bill

import (
	"bytes"
	"encoding/json"
	"io"

	"github.com/wattline/wattline/billing"
)

// WriteReportJSON writes a report as JSON. The bills take the place of the report's statements.
func WriteReportJSON(w io.Writer, report *billing.Report, bills []*Bill) error {
	return writeIndented(w, jsonReport{
		jsonTerms: encodeTerms(report),
		Accounts:  convertAll(bills, encodeAccount),
		Pools:     convertAll(OfPools(report), encodeAccount),
		Warnings:  neverNil(report.Warnings),
		Unbilled:  convertAll(report.Unbilled, encodeUnbilled),
		Balance:   convertAll(report.Balance, encodeBalance),
	})
}

// Encode returns the JSON in which an issued bill is stored. Of the report's pools, it keeps those
// that the bill has a share of. [Decode] reads it back.
func (b *Bill) Encode() ([]byte, error) {
	version := formatVersion
	if b.IsFormat1 {
		version = 1
	}

	stored := storedBill{
		FormatVersion: version,
		jsonAccount:   encodeAccount(b),
		jsonTerms:     encodeTerms(b.Report),
		Decimals:      b.Report.Decimals,
		By:            b.Report.By,
		Language:      b.Language,
		Issuer:        encodeIssuer(b.Issuer),
		Address:       b.Address,
		TaxID:         b.TaxID,
		Daily:         encodeDaily(b.Daily),
		Pools:         convertAll(b.sharedPools(), encodeAccount),
	}

	var text bytes.Buffer
	err := writeIndented(&text, stored)
	return text.Bytes(), err
}

// sharedPools returns the pools that the bill has a share of.
func (b *Bill) sharedPools() []*Bill {
	hasShare := map[string]bool{}
	for _, line := range b.Lines {
		if line.Kind == billing.PoolLine {
			// A pool's line is described by the name of the pool.
			hasShare[line.Description] = true
		}
	}

	var shared []*Bill
	for _, pool := range OfPools(b.Report) {
		if hasShare[pool.Name] {
			shared = append(shared, pool)
		}
	}
	return shared
}

func writeIndented(w io.Writer, value any) error {
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	return encoder.Encode(value)
}

func encodeTerms(report *billing.Report) jsonTerms {
	return jsonTerms{
		Timezone: report.Timezone,
		Currency: report.Currency,
		From:     report.From,
		To:       report.To,
	}
}

func encodeUnbilled(unbilled billing.Unbilled) jsonUnbilled {
	return jsonUnbilled{Meter: unbilled.Meter, Energy: quantityFigure(&unbilled.Energy)}
}

func encodeBalance(balance billing.Balance) jsonBalance {
	return jsonBalance{
		Meter:      balance.Meter,
		Energy:     quantityFigure(balance.Energy),
		Children:   quantityFigure(&balance.Children),
		Remainder:  quantityFigure(balance.Remainder),
		Incomplete: balance.Incomplete,
		Doubtful:   balance.Doubtful,
	}
}

func encodeAccount(b *Bill) jsonAccount {
	return jsonAccount{
		Name:          b.Name,
		Number:        b.Number,
		Issued:        date{b.Issued},
		Due:           date{b.Due},
		Cancels:       b.Cancels,
		Replaces:      b.Replaces,
		Supplementary: b.IsSupplementary,
		Tariff:        b.Tariff,
		jsonUse: jsonUse{
			Start:      b.Start,
			End:        b.End,
			Energy:     quantityFigure(b.Energy),
			Estimated:  b.Estimated,
			Incomplete: b.Incomplete,
			NoData:     b.NoData,
		},
		Doubtful: b.Doubtful,
		Total:    figure(b.FormatMoney(b.Total)),
		Readings: convertAll(b.Readings, encodeReading),
		Lines:    convertAll(b.Lines, b.encodeLine),
		Periods:  convertAll(b.Periods, encodePeriod),
		Findings: convertAll(b.Findings, encodeFinding),
		Notes:    neverNil(b.Notes),
	}
}

func encodeReading(reading billing.Reading) jsonReading {
	return jsonReading{
		Meter:       reading.Meter,
		Field:       reading.Field,
		Description: reading.Description,
		Serial:      reading.Serial,
		Opening:     encodeMark(reading.Opening),
		Closing:     encodeMark(reading.Closing),
		Used:        quantityFigure(&reading.Used),
		Unit:        reading.Unit,
		Percent:     unpaddedFigure(&reading.Percent),
	}
}

func encodeMark(mark billing.Mark) jsonMark {
	return jsonMark{Time: mark.Time, Value: quantityFigure(&mark.Value), Estimated: mark.Estimated}
}

func (b *Bill) encodeLine(line billing.Line) jsonLine {
	return jsonLine{
		Kind:        line.Kind,
		Description: line.Description,
		Band:        line.Band,
		Start:       line.Start,
		End:         line.End,
		Quantity:    figure(b.FormatInUnitOf(&line, line.Quantity)),
		Unit:        line.Unit,
		Price:       figure(b.FormatMoney(&line.Price)),
		Days:        line.Days,
		MonthDays:   line.MonthDays,
		Amount:      figure(b.FormatMoney(&line.Amount)),
		Basis:       b.encodeBasis(&line),
	}
}

func (b *Bill) encodeBasis(line *billing.Line) jsonBasis {
	basis := line.Basis
	return jsonBasis{
		Name:      basis.Name,
		Counter:   basis.Counter,
		Shorthand: basis.Shorthand,
		Measured:  figure(b.FormatInUnitOf(line, basis.Measured)),
		Above:     encodeBound(basis.Above),
		UpTo:      encodeBound(basis.UpTo),
		Factor:    unpaddedFigure(basis.Factor),
		Times:     unpaddedFigure(basis.Times),
		TimesName: basis.TimesName,
		PeakAt:    basis.PeakAt,
		Average:   basis.Average,
		Of:        basis.Of,
		Minimum:   encodeBound(basis.Minimum),
		Share:     b.encodeShare(line),
		Adjusts:   billing.Kind(basis.Adjusts),
		Billed:    quantityFigure(basis.Billed),
		Corrects:  b.encodeCorrection(basis.Correction),
	}
}

func (b *Bill) encodeCorrection(correction *billing.Correction) *jsonCorrection {
	if correction == nil {
		return nil
	}
	return &jsonCorrection{
		Bill:   correction.Bill,
		Reason: correction.Reason,
		Price:  figure(b.FormatMoney(&correction.Price)),
		Cost:   figure(b.FormatMoney(correction.Cost)),
		Billed: figure(b.FormatMoney(correction.Billed)),
	}
}

func encodeBound(bound *billing.Bound) *jsonBound {
	if bound == nil {
		return nil
	}
	return &jsonBound{
		Value:  unpaddedFigure(&bound.Value),
		Rate:   unpaddedFigure(&bound.Rate),
		Active: quantityFigure(bound.Active),
		Days:   bound.Days,
		OfDays: bound.OfDays,
	}
}

func (b *Bill) encodeShare(line *billing.Line) *jsonShare {
	share := line.Basis.Share
	if share == nil {
		return nil
	}
	return &jsonShare{
		Whole:  figure(b.FormatMoney(&share.Whole)),
		Keys:   figure(b.FormatInUnitOf(line, share.Keys)),
		Energy: quantityFigure(share.Energy),
		By:     share.By,
		Days:   share.Days,
		Vacant: unpaddedFigure(&share.Vacant),
	}
}

func encodePeriod(period billing.Period) jsonPeriod {
	return jsonPeriod{
		jsonUse: jsonUse{
			Start:      period.Start,
			End:        period.End,
			Energy:     quantityFigure(period.Energy),
			Estimated:  period.Estimated,
			Incomplete: period.Incomplete,
			NoData:     period.NoData,
		},
		Counters: convertAll(period.Counters, encodeCounter),
	}
}

func encodeCounter(use billing.CounterUse) jsonCounter {
	return jsonCounter{Name: use.Name, Quantity: quantityFigure(use.Quantity), Unit: use.Unit}
}

func encodeFinding(finding billing.Finding) jsonFinding {
	return jsonFinding{
		Kind:        finding.Kind,
		Meter:       finding.Meter,
		Field:       finding.Field,
		Description: finding.Description,
		Start:       finding.Start,
		End:         finding.End,
		Quantity:    quantityFigure(&finding.Quantity),
		Counted:     quantityFigure(&finding.Counted),
		Unit:        finding.Unit,
		Before:      quantityFigure(&finding.Before),
		After:       quantityFigure(&finding.After),
		Times:       finding.Times,
		Subtracted:  finding.Subtracted,
		jsonQuality: encodeQuality(finding.Quality),
	}
}

func encodeQuality(quality billing.Quality) jsonQuality {
	return jsonQuality{
		NoData:     quality.NoData,
		Incomplete: quality.Incomplete,
		Estimated:  quality.Estimated,
		Doubtful:   quality.Doubtful,
	}
}

func encodeIssuer(issuer *billing.Issuer) *jsonIssuer {
	if issuer == nil {
		return nil
	}
	return &jsonIssuer{
		Name:    issuer.Name,
		Address: issuer.Address,
		TaxID:   issuer.TaxID,
		Payment: issuer.Payment,
		DueDays: issuer.DueDays,
	}
}

func encodeDaily(daily billing.Daily) jsonDaily {
	return jsonDaily{Unit: daily.Unit, Bands: daily.Bands, Days: convertAll(daily.Days, encodeDay)}
}

func encodeDay(day billing.DayUse) jsonDay {
	quantities := make([]figure, len(day.Quantities))
	for i := range day.Quantities {
		quantities[i] = quantityFigure(&day.Quantities[i])
	}
	return jsonDay{Date: date{day.Date}, Quantities: quantities, jsonQuality: encodeQuality(day.Quality)}
}
