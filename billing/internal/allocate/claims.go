package allocate

import (
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/shopspring/decimal"

	"github.com/wattline/wattline/billing/internal/validate"
)

// claims holds who pays for each counter.
type Claims map[validate.Series][]Claim

type Claim struct {
	Account    string
	Start, End time.Time
	Percent    decimal.Decimal
}

// excess names each counter of which more than the whole is billed at some time.
func (c Claims) Excess() (warnings []string) {
	for _, series := range slices.SortedFunc(maps.Keys(c), validate.Series.Compare) {
		for _, first := range c[series] {
			var sum decimal.Decimal
			var accounts []string
			for _, other := range c[series] {
				if !other.Start.After(first.Start) && other.End.After(first.Start) {
					sum, accounts = sum.Add(other.Percent), append(accounts, other.Account)
				}
			}
			if sum.GreaterThan(decimal.NewFromInt(100)) {
				warnings = append(warnings, fmt.Sprintf("on %v, %v%% of meter %q is billed, to the accounts %q", first.Start.Format(time.DateOnly), sum, series.Meter, accounts))
				break
			}
		}
	}
	return warnings
}
