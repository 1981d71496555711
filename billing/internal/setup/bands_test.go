package setup

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/billing/config"
)

func TestMonthsWithTheSameBandsShareAWeek(t *testing.T) {
	const bands = `band = [{name = "summer", months = ["jun", "jul"], price = 2}]`

	weeks := mustCheck(t, flatTariff+bands+oneAccount).tariffs[0].Weeks

	require.Same(t, weeks[time.June], weeks[time.July])
	require.Same(t, weeks[time.January], weeks[time.December])
	require.NotSame(t, weeks[time.May], weeks[time.June])
}

func TestBandsThatCoverEveryHourNeedNoOtherPrice(t *testing.T) {
	// Without holidays, no band is needed for them.
	const bands = `
		[[tariff.band]]
		name = "day"
		days = ["mon", "tue", "wed", "thu", "fri", "sat", "Sunday"]
		from = "6:00"
		to = "22:00"
		price = 2

		[[tariff.band]]
		name = "night"
		from = "22:00"
		to = "6:00"
		price = 1`

	tariff := mustCheck(t, tariffT+bands+oneAccount).tariffs[0]

	require.Equal(t, []string{"day", "night"}, tariff.BandNames)
	require.Len(t, tariff.Charges, 2)
}

func TestMistakesInBands(t *testing.T) {
	testMistakes(t, flatTariff, oneAccount, []mistake{
		{
			name:    "no name",
			config:  "band = [{price = 1}]",
			key:     "tariff[0].band[0].name",
			problem: "every band needs one",
		},
		{
			name:    "no price",
			config:  `band = [{name = "A"}]`,
			key:     "tariff[0].band[0].price",
			problem: `band "A" needs one`,
		},
		{
			name:    "an unknown day",
			config:  `band = [{name = "A", days = ["lun"], price = 1}]`,
			key:     "tariff[0].band[0].days",
			problem: "expected mon",
		},
		{
			name:    "too short a day",
			config:  `band = [{name = "A", days = ["mo"], price = 1}]`,
			key:     "tariff[0].band[0].days",
			problem: "expected mon",
		},
		{
			name:    "no days",
			config:  `band = [{name = "A", days = [], price = 1}]`,
			key:     "tariff[0].band[0].days",
			problem: "the list is empty",
		},
		{
			name:    "no months",
			config:  `band = [{name = "A", months = [], price = 1}]`,
			key:     "tariff[0].band[0].months",
			problem: "the list is empty",
		},
		{
			name:    "a thirteenth month",
			config:  `band = [{name = "A", months = [1], price = 1}]`,
			edit:    func(cfg *config.Config) { cfg.Tariffs[0].Bands[0].Months[0] = 13 },
			key:     "tariff[0].band[0].months",
			problem: "expected 1 to 12, got 13",
		},
		{
			name:    "a start at the end of the day",
			config:  `band = [{name = "A", from = "24:00", price = 1}]`,
			key:     "tariff[0].band[0].from",
			problem: "starts from 00:00 to 23:59",
		},
		{
			name:    "no length",
			config:  `band = [{name = "A", from = "08:00", to = "08:00", price = 1}]`,
			key:     "tariff[0].band[0].to",
			problem: "ends when it starts",
		},
		{
			name: "an overlap of one minute",
			config: `
				band = [
					{name = "A", from = "08:00", to = "12:00", price = 1},
					{name = "B", days = ["tue"], from = "11:59", to = "13:00", price = 1},
				]`,
			key:     "tariff[0].band[1].from",
			problem: `band "B" overlaps band "A" on tuesday at 11:59`,
		},
		{
			name: "an overlap after midnight",
			config: `
				band = [
					{name = "A", days = ["sat"], from = "22:00", to = "06:00", price = 1},
					{name = "B", days = ["sun"], from = "05:00", price = 1},
				]`,
			key:     "tariff[0].band[1].from",
			problem: `overlaps band "A" on sunday at 05:00`,
		},
		{
			name:    "an overlap in one month",
			config:  `band = [{name = "A", months = [5, 6], price = 1}, {name = "B", months = [6, 7], price = 1}]`,
			key:     "tariff[0].band[1].from",
			problem: "on sunday at 00:00, in June",
		},
	})
}

func TestHoursWithoutAPrice(t *testing.T) {
	testMistakes(t, tariffT, oneAccount, []mistake{
		{
			name:    "the last hour of the day",
			config:  `band = [{name = "A", to = "23:00", price = 1}]`,
			key:     "tariff[0].price",
			problem: "no band holds on sunday at 23:00",
		},
		{
			name:    "a month",
			config:  `band = [{name = "A", months = [1], price = 1}]`,
			key:     "tariff[0].price",
			problem: "no band holds on sunday at 00:00, in February",
		},
		{
			name: "holidays",
			config: `
				holidays = ["12-25"]
				band = [{name = "A", days = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"], price = 1}]`,
			key:     "tariff[0].price",
			problem: "no band holds on holiday at 00:00",
		},
	})
}
