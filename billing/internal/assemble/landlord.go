package assemble

import (
	"fmt"
	"slices"
	"time"

	"github.com/wattline/wattline/billing/history"
	"github.com/wattline/wattline/billing/internal/allocate"
	"github.com/wattline/wattline/billing/result"
)

func warn(r *result.Report, format string, args ...any) {
	r.Warnings = append(r.Warnings, fmt.Sprintf(format, args...))
}

// balance accounts for the meters as a whole. It marks the statements that a balance puts in doubt.
func (d *Draft) balance() {
	report := d.report
	for _, e := range d.site.Overbillings() {
		if d.plan.Meters[e.Meter] {
			warn(report, "on %s, %v%% of meter %q is billed, to the accounts %q", d.setup.TimeOf(e.From).Format(time.DateOnly), e.Percent, e.Meter, e.Accounts)
		}
	}
	for _, u := range d.site.Unbilled() {
		report.Unbilled = append(report.Unbilled, u)
		warn(report, "%v kWh of meter %q are billed to nobody", u.Energy, u.Meter)
	}
	for _, b := range d.site.Balances() {
		addBalance(report, &b)
	}
}

func addBalance(r *result.Report, b *allocate.Balance) {
	balance, excess := result.Balance{Meter: b.Meter, Children: b.Fed.Decimal(), Quality: b.Quality}, (b.Fed - b.Used).Decimal()
	if !b.NoData {
		balance.Energy, balance.Remainder = new(b.Used.Decimal()), new(excess.Neg())
	}
	if r.Balance = append(r.Balance, balance); !b.Doubtful {
		return
	}
	warn(r, "meter %q counts %v kWh, but the meters that it feeds count %v", b.Meter, balance.Energy, balance.Children)
	for _, s := range allStatements(r) {
		if slices.ContainsFunc(s.Readings, func(reading result.Reading) bool {
			return reading.Field == allocate.ImportField && (reading.Meter == b.Meter || slices.Contains(b.Children, reading.Meter))
		}) {
			note(s, result.Finding{
				Kind: result.BalanceFinding, Series: history.Series{Meter: b.Meter, Field: allocate.ImportField}, Description: "energy", Unit: "kWh",
				Start: r.From, End: r.To, Quantity: excess, Times: 1, Quality: result.Quality{Doubtful: true},
			})
		}
	}
}

func warnOfMarks(r *result.Report) {
	if len(r.Statements) == 0 {
		warn(r, "no account is open in this range")
	}
	for _, s := range allStatements(r) {
		for _, f := range s.Findings {
			if f.Kind == result.UnpricedFinding {
				warn(r, "%q: %s", s.Name, sentence(&f))
			}
		}
	}
	for i := range r.Statements {
		s := &r.Statements[i]
		if s.Doubtful {
			warn(r, "account %q has doubtful readings; check its notes before you send the bill", s.Name)
		}
		if s.Incomplete && !s.NoData {
			warn(r, "account %q is incomplete: something is not known for part of the range; see its notes", s.Name)
		}
	}
}

// allStatements returns the statements of the accounts, and then those of the pools.
func allStatements(r *result.Report) (all []*result.Statement) {
	for _, list := range [][]result.Statement{r.Statements, r.Pools} {
		for i := range list {
			all = append(all, &list[i])
		}
	}
	return all
}
