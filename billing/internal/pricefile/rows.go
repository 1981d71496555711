package pricefile

import (
	"errors"
	"time"

	"github.com/shopspring/decimal"

	"github.com/wattline/wattline/billing/config"
)

// Rows returns the prices from one time up to another, in the form that [FromRows] takes.
// The first row starts at from, and the last row starts at to and has no price.
func (p *Prices) Rows(from, to time.Time) []config.PriceRow {
	starts := []int64{from.UnixNano()}
	starts = append(starts, p.Cuts(from.UnixNano(), to.UnixNano()-1)...)

	var rows []config.PriceRow
	for _, start := range starts {
		row := config.PriceRow{From: time.Unix(0, start).UTC()}
		price := p.At(start)
		if price != None {
			row.Price = new(decimal.New(price, -Places))
		}
		rows = append(rows, row)
	}
	return append(rows, config.PriceRow{From: to.UTC()})
}

// FromRows returns the prices of rows that have been read from a file before.
func FromRows(rows []config.PriceRow) (*Prices, error) {
	if len(rows) == 0 || rows[len(rows)-1].Price != nil {
		return nil, errors.New("the last row must have no price, since it ends the one before it")
	}

	prices := &Prices{}
	for i, given := range rows {
		if i > 0 && !given.From.After(rows[i-1].From) {
			return nil, errors.New("the rows must be in order of time")
		}

		added := row{start: given.From.UnixNano(), price: None, line: i + 1}
		if given.Price != nil {
			added.price = given.Price.Shift(Places).Round(0).IntPart()
		}
		prices.rows = append(prices.rows, added)
	}
	return prices, nil
}
