package setup

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/billing/internal/validate"
)

const meterM = `
	[[meter]]
	name = "m"
`

// noonUTC returns noon of a day in March 2024, in Unix nanoseconds.
func noonUTC(day int) int64 {
	return time.Date(2024, time.March, day, 12, 0, 0, 0, time.UTC).UnixNano()
}

func TestDeclaredReadingsAreSortedByFieldAndTime(t *testing.T) {
	meter := mustCheck(t, meterM+`
		swap = [{at = 2024-03-10T13:00:00, old = 200, new = 0.5}]
		reading = [
			{at = 2024-03-20T12:00:00Z, value = 30.0006},
			{at = 2024-03-01T12:00:00Z, value = 100},
			{at = 2024-03-05T12:00:00Z, value = 7, field = " Counter_1 "},
		]`).Meter("m")

	wantEnergy := []validate.Declared{
		{At: noonUTC(1), Value: 100_000},
		{At: noonUTC(10), Value: 200_000},
		{At: noonUTC(10), Value: 500, Installed: true},
		{At: noonUTC(20), Value: 30_001},
	}
	require.Equal(t, wantEnergy, meter.DeclaredReadings("active_energy_import"))
	require.Equal(t, []int64{noonUTC(10)}, meter.SwapTimes("active_energy_import"))
	require.Equal(t, []validate.Declared{{At: noonUTC(5), Value: 7000}}, meter.DeclaredReadings("counter_1"))
}

func TestUndeclaredSwaps(t *testing.T) {
	// Only the first swap is declared for the export counter too, with a time that is two days off.
	meter := mustCheck(t, meterM+`
		swap = [
			{at = 2024-03-10T12:00:00Z, old = 200, new = 0},
			{at = 2024-03-12T12:00:00Z, old = 50, new = 0, field = "active_energy_export"},
			{at = 2024-03-20T12:00:00Z, old = 30, new = 0},
		]`).Meter("m")

	tests := []struct {
		field string
		want  []int64
	}{
		{field: "active_energy_import", want: nil},
		{field: "active_energy_export", want: []int64{noonUTC(20)}},
		{field: "reactive_energy_import", want: []int64{noonUTC(10), noonUTC(20)}},
		{field: "counter_1", want: nil},
	}
	for _, test := range tests {
		t.Run(test.field, func(t *testing.T) {
			require.Equal(t, test.want, meter.UndeclaredSwaps(test.field))
		})
	}
}

func TestDeclarationsThatAreAllowed(t *testing.T) {
	tests := []struct {
		name string
		keys string
	}{
		{
			name: "the same reading twice",
			keys: "reading = [{at = 2024-03-01T08:00:00, value = 1}, {at = 2024-03-01T08:00:00, value = 1}]",
		},
		{
			name: "max_power for one hour more than has passed",
			keys: `
				max_power = "10 kW"
				reading = [{at = 2024-03-01T08:00:00, value = 0}, {at = 2024-03-01T09:00:00, value = 20}]`,
		},
		{
			name: "a pulse counter that outruns max_power",
			keys: `
				reading = [
					{at = 2024-03-01T08:00:00, value = 0, field = "counter_1"},
					{at = 2024-03-01T09:00:00, value = 9e8, field = "counter_1"},
				]`,
		},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			_, err := Check(loadConfig(t, meterM+test.keys), march)

			require.NoError(t, err)
		})
	}
}

func TestMistakesInDeclarations(t *testing.T) {
	testMistakes(t, meterM, "", []mistake{
		{
			name:    "no time",
			config:  "reading = [{value = 1}]",
			key:     "meter[0].reading[0].at",
			problem: "every reading needs its time",
		},
		{
			name:    "no value",
			config:  "reading = [{at = 2024-03-01T08:00:00}]",
			key:     "meter[0].reading[0].value",
			problem: "every reading needs one",
		},
		{
			name:    "a negative value",
			config:  "reading = [{at = 2024-03-01T08:00:00, value = -1}]",
			key:     "meter[0].reading[0].value",
			problem: "expected a reading from 0",
		},
		{
			name:    "too large a value",
			config:  "reading = [{at = 2024-03-01T08:00:00, value = 1000000000001}]",
			key:     "meter[0].reading[0].value",
			problem: "expected a reading from 0 to 1000000000000",
		},
		{
			name:    "too early a year",
			config:  "reading = [{at = 1999-03-01T08:00:00, value = 1}]",
			key:     "meter[0].reading[0].at",
			problem: "years 2000 to 2200",
		},
		{
			name:    "a time that the clock skips",
			config:  "reading = [{at = 2024-03-31T02:30:00, value = 1}]",
			key:     "meter[0].reading[0].at",
			problem: "skips 2024-03-31 02:30",
		},
		{
			name:    "a time that the clock repeats",
			config:  "reading = [{at = 2024-10-27T02:30:00, value = 1}]",
			key:     "meter[0].reading[0].at",
			problem: "write 2024-10-27T02:30:00+02:00 or 2024-10-27T02:30:00+01:00",
		},
		{
			name:    "a field that is not a counter",
			config:  `reading = [{at = 2024-03-01T08:00:00, value = 1, field = "frequency"}]`,
			key:     "meter[0].reading[0].field",
			problem: "expected a counter",
		},
		{
			name:    "a reading that falls",
			config:  "reading = [{at = 2024-03-02T08:00:00, value = 1}, {at = 2024-03-01T08:00:00, value = 2}]",
			key:     "meter[0].reading[0].value",
			problem: "1 is less than the 2 declared for 2024-03-01 08:00",
		},
		{
			name:    "two values at one time",
			config:  "reading = [{at = 2024-03-01T08:00:00, value = 1}, {at = 2024-03-01T08:00:00, value = 2}]",
			key:     "meter[0].reading[1].at",
			problem: "this reading has the same time",
		},
		{
			name:    "too fast a rise",
			config:  "reading = [{at = 2024-03-01T08:00:00, value = 1}, {at = 2024-03-01T09:00:00, value = 9e8}]",
			key:     "meter[0].reading[1].value",
			problem: "than max_power allows",
		},
		{
			name:    "a swap without its new reading",
			config:  "swap = [{at = 2024-03-01T08:00:00, old = 1}]",
			key:     "meter[0].swap[0].new",
			problem: "every swap needs one",
		},
		{
			name:    "two swaps at one time",
			config:  "swap = [{at = 2024-03-01, old = 1, new = 0}, {at = 2024-03-01, old = 0, new = 5}]",
			key:     "meter[0].swap[1].at",
			problem: "this swap has the same time",
		},
		{
			name: "a swap below an earlier reading",
			config: `
				swap = [{at = 2024-03-02T08:00:00, old = 1, new = 0}]
				reading = [{at = 2024-03-01T08:00:00, value = 2}]`,
			key:     "meter[0].swap[0].old",
			problem: "1 is less than the 2",
		},
	})
}
