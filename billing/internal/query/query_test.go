package query

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/billing/config"
	"github.com/wattline/wattline/billing/internal/late"
	"github.com/wattline/wattline/billing/internal/setup"
	"github.com/wattline/wattline/billing/result"
	"github.com/wattline/wattline/internal/shared/tomlfile"
)

// building has three levels of meters, and a pool for each way of dividing a cost.
//
//	grid ─┬─ main ─┬─ a ── a-oven
//	      │        └─ b (formerly old-b)
//	      └─ annex
const building = `
	tariff = [{name = "plain", price = 1}, {name = "solar", price = 1, export_price = 1}]

	meter = [
		{name = "main", parent = "grid"},
		{name = "annex", parent = "grid"},
		{name = "a", parent = "main"},
		{name = "a-oven", parent = "a"},
		{name = "b", parent = "main", aliases = ["old-b"]},
		{name = "spare", serial = "1"},
	]

	account = [
		{name = "A", tariff = "plain", meters = ["a"]},
		{name = "B", tariff = "plain", meters = ["b"]},
		{name = "Shop", tariff = "solar", meters = ["shop"]},
		{name = "Gone", meters = ["shop"], move_out = 2024-01-01},
		{name = "Office", meters = ["office"]},
		{name = "Garden", counter = [{meter = "cd", number = 3}]},
	]

	pool = [
		{name = "Lift", tariff = "plain", meters = ["lift"], by = "usage", accounts = ["Shop", "Gone", "Office"]},
		{name = "Pump", tariff = "plain", meters = ["pump"], by = "equal", accounts = ["Garden", "Shop"]},
	]
`

// marchDay returns the start of a day in March 2024. Day 0 is the last of February.
func marchDay(day int) time.Time {
	return time.Date(2024, time.March, day, 0, 0, 0, 0, time.UTC)
}

var tenDays = config.Range{From: marchDay(1), To: marchDay(11)}

// newRequest returns the request for the text of a config. Any chosen names narrow it.
func newRequest(t *testing.T, text string, span config.Range, chosen ...string) *Request {
	t.Helper()
	cfg := config.Config{Timezone: "UTC"}
	_, err := tomlfile.Parse("billing.toml", []byte(text), &cfg, tomlfile.Options{})
	require.NoError(t, err)

	checked, err := setup.Check(cfg, span)
	require.NoError(t, err)
	accounts, err := checked.Choose(chosen)
	require.NoError(t, err)
	return &Request{Setup: checked, Chosen: accounts, Issued: late.Bills{}}
}

func TestQueryForAccounts(t *testing.T) {
	tests := []struct {
		name       string
		chosen     []string
		wantMeters []string
		wantFields []string
		wantCensus []string
	}{
		{
			name: "all accounts need every meter of the config, and a census of the others",
			wantMeters: []string{
				"a", "a-oven", "annex", "b", "cd", "grid", "lift", "main", "office", "old-b", "pump", "shop", "spare",
			},
			wantFields: []string{"active_energy_export", "active_energy_import", "active_power", "counter_3"},
			wantCensus: []string{"active_energy_import", "counter_1"},
		},
		{
			name:       "a child needs its parent and its siblings, but no further relatives",
			chosen:     []string{"B"},
			wantMeters: []string{"a", "b", "main", "old-b"},
			wantFields: []string{"active_energy_import", "active_power"},
		},
		{
			name:       "a parent needs its children too",
			chosen:     []string{"A"},
			wantMeters: []string{"a", "a-oven", "b", "main", "old-b"},
			wantFields: []string{"active_energy_import", "active_power"},
		},
		{
			name:       "a pool by usage needs the other members",
			chosen:     []string{"Office"},
			wantMeters: []string{"lift", "office", "shop"},
			wantFields: []string{"active_energy_export", "active_energy_import", "active_power"},
		},
		{
			name:       "a pool in equal parts needs only its own meters",
			chosen:     []string{"Garden"},
			wantMeters: []string{"cd", "pump"},
			wantFields: []string{"active_energy_import", "active_power", "counter_3"},
		},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			query := newRequest(t, building, tenDays, test.chosen...).Query()

			require.Equal(t, test.wantMeters, query.Meters)
			require.Equal(t, test.wantFields, query.Fields)
			require.Equal(t, test.wantCensus, query.Census)
		})
	}
}

func TestQueryWithoutAccounts(t *testing.T) {
	const meters = `meter = [{name = "m", aliases = ["old"]}]`

	all := newRequest(t, meters, tenDays).Query()
	require.Nil(t, all.Meters)
	require.Nil(t, all.Census)
	require.Len(t, all.Fields, 2+16)
	require.Subset(t, all.Fields, []string{"active_energy_import", "active_power", "counter_1", "counter_16"})

	narrowed := newRequest(t, meters, tenDays, "m").Query()
	require.Equal(t, []string{"m", "old"}, narrowed.Meters)
	require.Equal(t, []string{"active_energy_import", "active_power"}, narrowed.Fields)
}

func TestTimeOfAQuery(t *testing.T) {
	query := newRequest(t, building, tenDays).Query()

	require.Equal(t, tenDays.From, query.From)
	require.Equal(t, tenDays.To, query.To)
	require.Equal(t, 48*time.Hour, query.Margin)
	require.Equal(t, 32, query.Neighbours)
}

func TestQueryCoversAtLeastAWeek(t *testing.T) {
	oneDay := config.Range{From: marchDay(10), To: marchDay(11)}

	require.Equal(t, marchDay(4), newRequest(t, building, oneDay).Query().From)
}

func TestQueryReachesBackToAnIssuedClosingReading(t *testing.T) {
	reading := result.Reading{Closing: result.Mark{Time: marchDay(-4)}}
	reading.Meter = "b"
	reading.Field = "active_energy_import"
	issued := []result.Statement{{Name: "B", Start: marchDay(-20), End: tenDays.From, Readings: []result.Reading{reading}}}

	forB := newRequest(t, building, tenDays, "B")
	forB.Issued.Follow(forB.Setup, issued, nil)
	require.Equal(t, reading.Closing.Time.Add(-time.Minute), forB.Query().From)

	forA := newRequest(t, building, tenDays, "A")
	forA.Issued.Follow(forA.Setup, issued, nil)
	require.Equal(t, tenDays.From, forA.Query().From, "the bill of another account does not matter")
}
