package billing

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/wattline/wattline/billing/internal/allocate"
	"github.com/wattline/wattline/billing/internal/calendar"
	"github.com/wattline/wattline/billing/internal/validate"
)

func warn(r *Report, format string, args ...any) {
	r.Warnings = append(r.Warnings, fmt.Sprintf(format, args...))
}

// balance accounts for the meters as a whole. It marks the statements that a balance puts in doubt.
func (r *run) balance(ctx context.Context, report *Report) error {
	scope := r.scope()
	for _, meter := range slices.Sorted(maps.Keys(scope)) {
		if !r.site.Recorded(meter) && !r.site.OnlyPulses(meter) {
			if _, err := r.validate(ctx, counterKey{Series{Meter: meter, Field: allocate.ImportField}, r.perHour(meter)}, &counter{}); err != nil {
				return err
			}
		}
	}
	for _, e := range r.site.Excesses() {
		if scope[e.Meter] {
			warn(report, "on %s, %v%% of meter %q is billed, to the accounts %q", r.timeOf(e.From).Format(time.DateOnly), e.Percent, e.Meter, e.Accounts)
		}
	}
	for _, u := range r.site.Unbilled() {
		report.Unbilled = append(report.Unbilled, u)
		warn(report, "%v kWh of meter %q are billed to nobody", u.Energy, u.Meter)
	}
	for _, b := range r.site.Balances() {
		addBalance(report, &b)
	}
	return nil
}

// warn adds the warnings that are not about the balance.
func (r *run) warn(report *Report) error {
	report.Warnings = append(report.Warnings, r.advice...)
	if err := r.warnOfStrangers(report, r.scope()); err != nil {
		return err
	}
	warnOfMarks(report)
	return nil
}

func addBalance(r *Report, b *allocate.Balance) {
	balance, excess := Balance{Meter: b.Meter, Children: b.Fed.Decimal(), Quality: b.Quality}, (b.Fed - b.Used).Decimal()
	if !b.NoData {
		balance.Energy, balance.Remainder = new(b.Used.Decimal()), new(excess.Neg())
	}
	if r.Balance = append(r.Balance, balance); !b.Doubtful {
		return
	}
	warn(r, "meter %q counts %v kWh, but the meters that it feeds count %v", b.Meter, balance.Energy, balance.Children)
	for _, s := range allStatements(r) {
		if slices.ContainsFunc(s.Readings, func(reading Reading) bool {
			return reading.Field == allocate.ImportField && (reading.Meter == b.Meter || slices.Contains(b.Children, reading.Meter))
		}) {
			note(s, Finding{
				Kind: BalanceFinding, Series: Series{Meter: b.Meter, Field: allocate.ImportField}, Description: "energy", Unit: "kWh",
				Start: r.From, End: r.To, Quantity: excess, Times: 1, Quality: Quality{Doubtful: true},
			})
		}
	}
}

// advise notes what only the landlord can tell from a fault: a counter that stands still, and a declaration that much of the log contradicts.
func (r *run) advise(series Series, p *allocate.Profile, billed bool) {
	name := fmt.Sprintf("meter %q", series.Meter)
	if series.Field != allocate.ImportField {
		name = series.Field + " of " + name
	} else if p.Between(r.span.From.UnixNano(), r.span.To.UnixNano()).Covered == 0 {
		r.advice = append(r.advice, name+" has no data in this range")
	}
	for _, f := range p.Findings {
		switch from, to := calendar.FormatMinute(r.timeOf(f.From)), calendar.FormatMinute(r.timeOf(min(f.To, r.span.To.UnixNano()))); {
		case f.Kind == validate.Standstill && billed:
			r.advice = append(r.advice, fmt.Sprintf("%s stands still from %s to %s; check that nothing was used then", name, from, to))
		case f.Kind == validate.Outranked && time.Duration(f.To-f.From) > 24*time.Hour:
			r.advice = append(r.advice, fmt.Sprintf("a declared reading of %s contradicts those logged from %s to %s; check it", name, from, to))
		}
	}
}

// warnOfStrangers names the logged meters that the config does not know.
func (r *run) warnOfStrangers(report *Report, known map[string]bool) error {
	all, strangers := r.history.Series(), map[string]bool{}
	slices.SortFunc(all, Series.Compare)
	for _, series := range all {
		if known[series.Meter] || r.aliasOf[series.Meter] != "" || strangers[series.Meter] || !slices.Contains(r.query.Census, series.Field) {
			continue
		}
		for s, err := range r.history.Samples(series) {
			if err != nil {
				return fmt.Errorf("meter %q: %w", series.Meter, err)
			}
			if !s.Time.Before(r.query.From) {
				strangers[series.Meter] = !s.Time.After(r.query.To)
				break
			}
		}
		if strangers[series.Meter] {
			warn(report, "meter %q is logged, but the config does not know it", series.Meter)
		}
	}
	return nil
}

func warnOfMarks(r *Report) {
	if len(r.Statements) == 0 {
		warn(r, "no account is open in this range")
	}
	for _, s := range allStatements(r) {
		for _, f := range s.Findings {
			if f.Kind == UnpricedFinding {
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
