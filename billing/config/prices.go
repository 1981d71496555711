package config

import (
	"time"

	"github.com/shopspring/decimal"
)

// PriceColumn holds the prices that a [Charge] takes from a price file.
type PriceColumn struct {
	// File, Column and Unit are the charge's PriceFile, PriceColumn and PriceUnit.
	File, Column, Unit string
	// Rows are in order of time. Each holds until the next, and the last has no price.
	Rows []PriceRow
}

// PriceRow is the price from some time on.
type PriceRow struct {
	From time.Time
	// Price is that of one kWh, whatever the unit of the file. It is nil if the file has none.
	Price *decimal.Decimal
}
