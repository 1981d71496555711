package assemble

import (
	"github.com/shopspring/decimal"

	"github.com/wattline/wattline/billing/internal/calendar"
	"github.com/wattline/wattline/billing/internal/setup"
	"github.com/wattline/wattline/billing/result"
)

// addItems adds a line for each item of an account whose day starts in the range. That includes a
// day on which the account is not open, as for a deposit that is paid back after a move.
func (d *Draft) addItems(account *setup.Account) {
	statement := d.statements[account]
	if statement.NoData {
		return // A statement that lacks a figure must have no total.
	}

	one := decimal.NewFromInt(1)
	for _, item := range account.Items {
		start := item.Date.Start(d.setup.Zone)
		isInRange := !start.Before(d.setup.Range.From) && start.Before(d.setup.Range.To)
		if !isInRange || item.Amount.IsZero() {
			continue
		}

		addLine(statement, result.Line{
			Kind:        result.ItemLine,
			Description: item.Name,
			Start:       start,
			End:         calendar.Date(item.Date).AddDays(1).Start(d.setup.Zone),
			Quantity:    one,
			Price:       item.Amount.Decimal,
			Amount:      item.Amount.Decimal,
			Basis:       &result.Basis{Measured: one},
		})
	}
}
