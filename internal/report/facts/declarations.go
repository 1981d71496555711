package facts

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/wattline/wattline/billing"
	"github.com/wattline/wattline/internal/report/locale"
)

// ImportField is the counter of imported energy, which a declaration means unless it names another.
const ImportField = "active_energy_import"

// sameSwapWithin is how near in time two swaps of one counter must be to count as one swap, whose
// time was corrected.
const sameSwapWithin = 48 * time.Hour

// declarationsOf returns the swaps and the readings of a [[meter]] table.
func declarationsOf(table *billing.Declarations, zone *time.Location) ([]Declaration, error) {
	var declarations []Declaration
	for _, swap := range table.Swaps {
		at, err := swap.At.In(zone)
		if err != nil {
			return nil, err
		}
		declarations = append(declarations,
			Declaration{Field: fieldOf(swap.Field), At: at.UTC(), Value: swap.Old.Decimal, New: &swap.New.Decimal})
	}

	for _, reading := range table.Readings {
		at, err := reading.At.In(zone)
		if err != nil {
			return nil, err
		}
		declarations = append(declarations,
			Declaration{Field: fieldOf(reading.Field), At: at.UTC(), Value: reading.Value.Decimal})
	}
	return declarations, nil
}

// fieldOf returns the field that a declaration in a config means.
func fieldOf(written string) string {
	return cmp.Or(strings.ToLower(strings.TrimSpace(written)), ImportField)
}

func (d *Declaration) isSame(other *Declaration) bool {
	return d.Field == other.Field && d.At.Equal(other.At)
}

// dropMovedSwaps drops each stored swap of a meter whose time the config has corrected. Otherwise
// that swap would count twice, and bill all that the old meter has ever counted.
func (f *Facts) dropMovedSwaps(meter string, zone *time.Location) {
	all := f.Declarations[meter]
	for _, added := range slices.Clone(all) {
		if added.wasStored {
			continue
		}

		index := slices.IndexFunc(all, func(old Declaration) bool { return !old.isListed && added.isMoveOf(&old) })
		if index >= 0 {
			f.noticef("meter %q: the swap at %s takes the place of the stored one at %s. If both happened, list both",
				meter, locale.Plain.Time(added.At.In(zone)), locale.Plain.Time(all[index].At.In(zone)))
			all = slices.Delete(all, index, index+1)
		}
	}
	f.Declarations[meter] = all
}

// isMoveOf reports whether two declarations are probably one swap at two times. They are if they are
// near in time, or have the same readings.
func (d *Declaration) isMoveOf(other *Declaration) bool {
	areSwaps := d.New != nil && other.New != nil
	if !areSwaps || d.Field != other.Field {
		return false
	}

	isNear := d.At.Sub(other.At).Abs() <= sameSwapWithin
	hasSameReadings := d.Value.Equal(other.Value) && d.New.Equal(*other.New)
	return isNear || hasSameReadings
}

// ConflictError reports that the config contradicts a stored declaration which it no longer lists.
type ConflictError struct {
	Meter string
	// Problem says which readings cannot both be true.
	Problem string
}

func (e *ConflictError) Error() string {
	return fmt.Sprintf("meter %q: the config contradicts a reading or a swap that the folder of bills has stored: %s. "+
		"To correct a stored one, declare it again for the same time", e.Meter, e.Problem)
}

// checkDeclarations has billing check that a meter's stored declarations fit the listed ones.
func (f *Facts) checkDeclarations(meter, timezone string) error {
	isOnlyStored := func(d Declaration) bool { return !d.isListed }
	if !slices.ContainsFunc(f.Declarations[meter], isOnlyStored) {
		return nil
	}

	config := billing.Config{
		Timezone: timezone,
		MaxPower: f.maxPower,
		Meters:   []billing.Meter{f.meterTable(billing.Meter{Name: meter})},
	}
	anyDay := time.Date(2024, time.January, 1, 0, 0, 0, 0, time.UTC) // The check does not depend on the range.
	_, err := billing.NewJob(config, billing.Range{From: anyDay, To: anyDay.AddDate(0, 0, 1)})

	invalid, isConfigError := errors.AsType[*billing.ConfigError](err)
	if isConfigError {
		return &ConflictError{Meter: meter, Problem: invalid.Problem}
	}
	return err
}

// HasSwapAt reports whether a meter is declared to have been replaced at a moment.
func (f *Facts) HasSwapAt(meter string, at time.Time) bool {
	return slices.ContainsFunc(f.Declarations[meter], func(d Declaration) bool {
		return d.New != nil && d.At.Equal(at)
	})
}

// declarationsAround returns the declarations of a meter that can bear on some time: those within
// it, and for each field the nearest one before it and after it.
func (f *Facts) declarationsAround(meter string, from, to time.Time) (before, within, after []*Declaration) {
	latestBefore := map[string]int{} // It holds the place in before of each field's declaration.
	hasLater := map[string]bool{}

	all := f.Declarations[meter]
	for i := range all {
		declaration := &all[i]
		place, hasEarlier := latestBefore[declaration.Field]

		switch {
		case declaration.At.Before(from) && hasEarlier:
			before[place] = declaration
		case declaration.At.Before(from):
			latestBefore[declaration.Field] = len(before)
			before = append(before, declaration)
		case !declaration.At.After(to):
			within = append(within, declaration)
		case !hasLater[declaration.Field]:
			hasLater[declaration.Field] = true
			after = append(after, declaration)
		}
	}
	return before, within, after
}
