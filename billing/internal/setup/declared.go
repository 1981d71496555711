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

// maxDeclarations limits the swaps and readings of one meter together.
const maxDeclarations = 10_000

// The names of the two lists in which a [[meter]] table declares readings.
const (
	swapList    = "swap"
	readingList = "reading"
)

// origin is the place in a [[meter]] table where a reading is declared.
type origin struct {
	// list is [swapList] or [readingList], and index is the position in that list.
	list  string
	index int
	// valueKey is the key that holds the reading: "old", "new" or "value".
	valueKey string
}

// invalid returns the error for one key of the swap or reading at this place.
func (o origin) invalid(key, format string, args ...any) *config.Error {
	return within(invalid(key, format, args...), o.list, o.index)
}

// writtenReading is a declared reading as the config gives it. A swap gives two of them.
type writtenReading struct {
	origin
	field string
	at    config.Moment
	value *config.Number
	// isNewMeter is set on the first reading of the meter that a swap installs.
	isNewMeter bool
}

// declaration is a declared reading that has been checked.
type declaration struct {
	validate.Declared
	origin
}

// addDeclarations checks the swaps and readings of a meter, and stores them by field and time.
func (s *Setup) addDeclarations(table *config.Meter) *config.Error {
	if table.Declarations == nil {
		return nil
	}
	count := len(table.Swaps) + len(table.Readings)
	if count > maxDeclarations {
		return invalid("name", "%d swaps and readings are more than the limit of %d for one meter", count, maxDeclarations)
	}

	byField := s.meters[table.Name].declared
	for _, written := range writtenReadings(table.Declarations) {
		checked, err := s.newDeclaration(written)
		if err != nil {
			return err
		}
		byField[written.field] = append(byField[written.field], checked)
	}

	for _, field := range slices.Sorted(maps.Keys(byField)) {
		// The sort is stable, so that the old reading of a swap stays before the new one.
		inOrder := byField[field]
		slices.SortStableFunc(inOrder, func(a, b declaration) int { return cmp.Compare(a.At, b.At) })

		for i := 1; i < len(inOrder); i++ {
			if err := s.checkFollows(table.Name, field, inOrder[i-1], inOrder[i]); err != nil {
				return err
			}
		}
	}
	return nil
}

// writtenReadings lists the old and the new reading of each swap, and then the single readings.
func writtenReadings(declarations *config.Declarations) []writtenReading {
	var readings []writtenReading
	for i, swap := range declarations.Swaps {
		readings = append(readings, writtenReading{
			origin: origin{list: swapList, index: i, valueKey: "old"},
			field:  declaredField(swap.Field),
			at:     swap.At,
			value:  swap.Old,
		})
		readings = append(readings, writtenReading{
			origin:     origin{list: swapList, index: i, valueKey: "new"},
			field:      declaredField(swap.Field),
			at:         swap.At,
			value:      swap.New,
			isNewMeter: true,
		})
	}
	for i, reading := range declarations.Readings {
		readings = append(readings, writtenReading{
			origin: origin{list: readingList, index: i, valueKey: "value"},
			field:  declaredField(reading.Field),
			at:     reading.At,
			value:  reading.Value,
		})
	}
	return readings
}

// declaredField returns the field that a swap or reading means. By default it is imported energy.
func declaredField(written string) string {
	if isBlank(written) {
		return allocate.ImportField
	}
	return strings.ToLower(strings.TrimSpace(written))
}

// newDeclaration checks the time, the field and the value of one declared reading.
func (s *Setup) newDeclaration(written writtenReading) (declaration, *config.Error) {
	at, err := s.declaredTime(written)
	if err != nil {
		return declaration{}, err
	}

	if !slices.Contains(allocate.BillableFields, written.field) {
		exampleRegister := allocate.RegisterField(allocate.ImportField, 1)
		examplePulseCounter := allocate.PulseCounterField(1)
		return declaration{}, written.invalid("field",
			"expected a counter that can be billed, such as %s, %s or %s; got %.60q",
			allocate.ExportField, exampleRegister, examplePulseCounter, written.field)
	}

	value, err := declaredValue(written)
	if err != nil {
		return declaration{}, err
	}

	reading := validate.Declared{At: at.UnixNano(), Value: value, Installed: written.isNewMeter}
	return declaration{Declared: reading, origin: written.origin}, nil
}

// declaredTime checks the time of a declared reading, and places it on the local clock.
func (s *Setup) declaredTime(written writtenReading) (time.Time, *config.Error) {
	if written.at == (config.Moment{}) {
		return time.Time{}, written.invalid("at", "every %s needs its time, such as 2024-03-12T10:30:00", written.list)
	}

	at, err := written.at.In(s.Zone)
	if err != nil {
		return time.Time{}, written.invalid("at", "%v", err)
	}
	if at.Before(EarliestTime) || at.Year() > LastYear {
		return time.Time{}, written.invalid("at", "expected a time in the years %d to %d", EarliestTime.Year(), LastYear)
	}
	return at, nil
}

// declaredValue checks the value of a declared reading, and rounds it to thousandths of its unit.
func declaredValue(written writtenReading) (validate.Count, *config.Error) {
	value := written.value
	if value == nil {
		return 0, written.invalid(written.valueKey, "every %s needs one", written.list)
	}

	largest := decimal.NewFromInt(validate.LargestReading)
	if value.IsNegative() || value.GreaterThan(largest) {
		return 0, written.invalid(written.valueKey, "expected a reading from 0 to %.0f, got %v",
			validate.LargestReading, value)
	}

	const countPlaces = 3 // A validate.Count is in thousandths of the counter's unit.
	thousandths := value.Shift(countPlaces).Round(0)
	return validate.Count(thousandths.IntPart()), nil
}

// checkFollows refuses a declared reading that the counter cannot have shown after the previous one.
func (s *Setup) checkFollows(meter, field string, previous, next declaration) *config.Error {
	if next.Installed {
		return nil // A new meter may start at any reading.
	}

	value := next.Value.Decimal()
	rise := (next.Value - previous.Value).Decimal()
	previousTime := calendar.FormatMinute(s.TimeOf(previous.At))
	previousText := fmt.Sprintf("the %v declared for %s", previous.Value.Decimal(), previousTime)

	// Only a plain reading may be repeated at the same time, and only with the same value.
	isHarmlessRepeat := next.list == readingList && rise.IsZero()
	if next.At == previous.At && !isHarmlessRepeat {
		return next.invalid("at", "this %s has the same time as %s", next.list, previousText)
	}

	if rise.IsNegative() {
		return next.invalid(next.valueKey,
			"%v is less than %s; if the meter was replaced or began again from zero, declare a [[meter.swap]]",
			value, previousText)
	}

	// People note the time only roughly, so an extra hour is allowed for.
	// A pulse counter does not count energy, so max_power does not limit it.
	elapsed := time.Duration(next.At-previous.At) + time.Hour
	maxRise := s.MaxPerHour(meter) * elapsed.Hours()
	if !allocate.IsPulseCounter(field) && rise.InexactFloat64() > maxRise {
		return next.invalid(next.valueKey, "%v is further above %s than max_power allows", value, previousText)
	}
	return nil
}

// DeclaredReadings returns the declared readings of one counter, in order of time.
func (m Meter) DeclaredReadings(field string) []validate.Declared {
	var readings []validate.Declared
	for _, declared := range m.declared[field] {
		readings = append(readings, declared.Declared)
	}
	return readings
}

// SwapTimes returns the times of the swaps that are declared for one counter, in order and in Unix
// nanoseconds.
func (m Meter) SwapTimes(field string) []int64 {
	var times []int64
	for _, declared := range m.declared[field] {
		if declared.Installed {
			times = append(times, declared.At)
		}
	}
	return times
}

// UndeclaredSwaps returns the times at which the meter was replaced without a swap being declared
// for this counter, in Unix nanoseconds.
//
// A swap that is declared for the imported energy replaces the meter's other energy counters too.
// If such a counter has a swap of its own within [validate.Margin], that is the same event.
func (m Meter) UndeclaredSwaps(field string) []int64 {
	if allocate.IsPulseCounter(field) {
		return nil
	}

	ownSwaps := m.SwapTimes(field)
	var undeclared []int64
	for _, replacedAt := range m.SwapTimes(allocate.ImportField) {
		isSameEvent := func(at int64) bool { return time.Duration(at-replacedAt).Abs() <= validate.Margin }
		if !slices.ContainsFunc(ownSwaps, isSameEvent) {
			undeclared = append(undeclared, replacedAt)
		}
	}
	return undeclared
}
