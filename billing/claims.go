package billing

import (
	"github.com/wattline/wattline/billing/internal/allocate"
	"github.com/wattline/wattline/billing/internal/validate"
)

func addClaims(c allocate.Claims, a account, s *Statement) {
	for _, supply := range a.supplies {
		for _, t := range supply.Terms {
			if series := (validate.Series{Meter: t.Meter, Field: supply.Field}); supply.Priced() && t.Percent.IsPositive() {
				c[series] = append(c[series], allocate.Claim{Account: a.Name, Start: s.Start, End: s.End, Percent: t.Percent})
			}
		}
	}
}
