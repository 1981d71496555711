package setup

import (
	"cmp"
	"errors"
	"slices"
	"time"

	"github.com/wattline/wattline/billing/config"
	"github.com/wattline/wattline/billing/internal/pricefile"
)

// priceUnitShifts gives, for each price_unit in lower case, the power of ten that turns a price in
// that unit into the price of a kWh.
var priceUnitShifts = map[string]int{"kwh": 0, "mwh": -3, "ct/kwh": -2, "p/kwh": -2}

// priceColumn identifies the prices that a tariff line takes from a file.
type priceColumn struct {
	file, column, unit string
}

// addGivenPrices adds the price columns that the config holds, so that their files are not read.
func (s *Setup) addGivenPrices() *config.Error {
	for _, given := range s.config.PriceColumns {
		prices, err := pricefile.FromRows(given.Rows)
		if err != nil {
			return invalid("price_file", "the prices that are given for %s: %v", given.File, err)
		}
		column := priceColumn{file: given.File, column: given.Column, unit: normalise(given.Unit)}
		s.loadedPrices[column] = prices
	}
	return nil
}

// PriceColumns returns the prices of every price file from one time up to another, in order of file.
func (s *Setup) PriceColumns(from, to time.Time) []config.PriceColumn {
	var columns []config.PriceColumn
	for column, prices := range s.loadedPrices {
		columns = append(columns, config.PriceColumn{
			File:   column.file,
			Column: column.column,
			Unit:   column.unit,
			Rows:   prices.Rows(from, to),
		})
	}

	slices.SortFunc(columns, func(a, b config.PriceColumn) int {
		return cmp.Or(cmp.Compare(a.File, b.File), cmp.Compare(a.Column, b.Column), cmp.Compare(a.Unit, b.Unit))
	})
	return columns
}

// loadPrices returns the prices that a tariff line takes from its price file. Lines that name the
// same file, column and unit share one copy.
func (s *Setup) loadPrices(line *config.Charge) (*pricefile.Prices, *config.Error) {
	column := priceColumn{
		file:   line.PriceFile,
		column: string(line.PriceColumn),
		unit:   normalise(line.PriceUnit),
	}
	if prices, found := s.loadedPrices[column]; found {
		return prices, nil
	}

	options := pricefile.Options{Column: column.column, Zone: s.Zone}
	if column.unit != "" {
		shift, isKnown := priceUnitShifts[column.unit]
		if !isKnown {
			return nil, invalid("price_unit",
				`expected "kWh", "MWh", or "ct/kWh" or "p/kWh" for hundredths; got %.40q`, line.PriceUnit)
		}
		options.Shift = &shift
	}

	prices, err := s.readPriceFile(column.file, options)
	if err != nil {
		return nil, err
	}
	s.loadedPrices[column] = prices
	return prices, nil
}

// readPriceFile reads one column of a price file through [config.Config.ReadFile].
func (s *Setup) readPriceFile(name string, options pricefile.Options) (*pricefile.Prices, *config.Error) {
	if s.config.ReadFile == nil {
		return nil, invalid("price_file", "the program has given no way to read files")
	}
	text, err := s.config.ReadFile(name)
	if err != nil {
		return nil, invalid("price_file", "%v", err)
	}

	prices, err := pricefile.Parse(text, options)
	if err != nil {
		return nil, priceFileError(name, err)
	}
	return prices, nil
}

// priceFileError reports a mistake in a price file, with its line number if it has one.
func priceFileError(name string, err error) *config.Error {
	mistake, ok := errors.AsType[*pricefile.Error](err)
	if ok && mistake.Line > 0 {
		return invalid("price_file", "%s:%d: %s", name, mistake.Line, mistake.Problem)
	}
	return invalid("price_file", "%s: %v", name, err)
}
