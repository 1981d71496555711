package setup

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/shopspring/decimal"

	"github.com/wattline/wattline/billing/config"
	"github.com/wattline/wattline/billing/internal/allocate"
	"github.com/wattline/wattline/billing/internal/calendar"
	"github.com/wattline/wattline/billing/internal/validate"
)

// declaration is a checked reading, with its place in the config.
type declaration struct {
	validate.Declared
	list  string
	index int
	key   string
}

func (d *declaration) invalid(key, format string, args ...any) *config.Error {
	return within(invalid(key, format, args...), d.list, d.index)
}

func (j *Setup) checkDeclarations(m *config.Meter) *config.Error {
	const mostDeclarations = 10_000
	if m.Declarations == nil {
		return nil
	}
	if n := len(m.Swaps) + len(m.Readings); n > mostDeclarations {
		return invalid("name", "%d swaps and readings are more than the limit of %d for one meter", n, mostDeclarations)
	}
	declared := j.meters[m.Name].declared
	var err *config.Error
	for i, s := range m.Swaps {
		err = cmp.Or(err, j.declare(declared, declaration{list: "swap", index: i, key: "old"}, s.Field, s.At, s.Old))
		err = cmp.Or(err, j.declare(declared, declaration{validate.Declared{Installed: true}, "swap", i, "new"}, s.Field, s.At, s.New))
	}
	for i, r := range m.Readings {
		err = cmp.Or(err, j.declare(declared, declaration{list: "reading", index: i, key: "value"}, r.Field, r.At, r.Value))
	}
	for _, field := range slices.Sorted(maps.Keys(declared)) {
		slices.SortStableFunc(declared[field], func(a, b declaration) int { return cmp.Compare(a.At, b.At) })
		for i := 1; i < len(declared[field]) && err == nil; i++ {
			err = j.checkStep(m.Name, field, &declared[field][i-1], &declared[field][i])
		}
	}
	return err
}

func (j *Setup) declare(declared map[string][]declaration, d declaration, field string, moment config.Moment, value *config.Number) *config.Error {
	field = cmp.Or(strings.ToLower(strings.TrimSpace(field)), allocate.ImportField)
	at, err := moment.In(j.Zone)
	switch {
	case moment == config.Moment{}:
		return d.invalid("at", "every %s needs its time, such as 2024-03-12T10:30:00", d.list)
	case err != nil:
		return d.invalid("at", "%v", err)
	case at.Before(EarliestTime) || at.Year() > LastYear:
		return d.invalid("at", "expected a time in the years %d to %d", EarliestTime.Year(), LastYear)
	case !slices.Contains(allocate.BillableFields, field):
		return d.invalid("field", "expected a counter that can be billed, such as %s, %s or %s; got %.60q", allocate.ExportField, allocate.RegisterField(allocate.ImportField, 1), allocate.PulseCounterField(1), field)
	case value == nil:
		return d.invalid(d.key, "every %s needs one", d.list)
	case value.IsNegative() || value.GreaterThan(decimal.NewFromInt(validate.LargestReading)):
		return d.invalid(d.key, "expected a reading from 0 to %.0f, got %v", validate.LargestReading, value)
	}
	d.At, d.Value = at.UnixNano(), validate.Count(value.Shift(3).Round(0).IntPart())
	declared[field] = append(declared[field], d)
	return nil
}

// checkStep refuses a declared reading that cannot follow the one before.
func (j *Setup) checkStep(meter, field string, before, d *declaration) *config.Error {
	earlier := fmt.Sprintf("the %v declared for %s", before.Value.Decimal(), calendar.FormatMinute(j.TimeOf(before.At)))
	// People note the time only roughly.
	most := j.MaxPerHour(meter) * (time.Duration(d.At-before.At) + time.Hour).Hours()
	switch rise := (d.Value - before.Value).Decimal(); {
	case d.Installed:
	case d.At == before.At && (d.list == "swap" || !rise.IsZero()):
		return d.invalid("at", "this %s has the same time as %s", d.list, earlier)
	case rise.IsNegative():
		return d.invalid(d.key, "%v is less than %s; if the meter was replaced or began again from zero, declare a [[meter.swap]]", d.Value.Decimal(), earlier)
	case !allocate.IsPulseCounter(field) && rise.InexactFloat64() > most:
		return d.invalid(d.key, "%v is further above %s than max_power allows", d.Value.Decimal(), earlier)
	}
	return nil
}

// DeclaredReadings returns the declared readings of a counter, in order of time.
func (m Meter) DeclaredReadings(field string) (readings []validate.Declared) {
	for _, d := range m.declared[field] {
		readings = append(readings, d.Declared)
	}
	return readings
}

// UndeclaredSwaps returns the times at which the meter was replaced with no readings declared for this counter.
func (m Meter) UndeclaredSwaps(field string) []int64 {
	if allocate.IsPulseCounter(field) {
		return nil
	}
	own := m.SwapTimes(field)
	return slices.DeleteFunc(m.SwapTimes(allocate.ImportField), func(at int64) bool {
		return slices.ContainsFunc(own, func(t int64) bool { return time.Duration(t-at).Abs() <= validate.Margin })
	})
}

// SwapTimes returns the times at which a counter's meter was replaced, in order.
func (m Meter) SwapTimes(field string) (times []int64) {
	for _, d := range m.declared[field] {
		if d.Installed {
			times = append(times, d.At)
		}
	}
	return times
}
