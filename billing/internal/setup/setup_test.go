package setup

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/billing/config"
	"github.com/wattline/wattline/billing/internal/price"
)

func TestDefaults(t *testing.T) {
	checked := mustCheck(t, "")

	require.Equal(t, 2, checked.Decimals)
	require.Equal(t, time.Hour, checked.MaxGap)
	require.Equal(t, "2024-03-01T00:00:00+01:00", checked.Range.From.Format(time.RFC3339))
	require.Equal(t, "2024-04-01T00:00:00+02:00", checked.Range.To.Format(time.RFC3339))
}

func TestGeneralSettings(t *testing.T) {
	checked := mustCheck(t, `
		currency = "JPY"
		decimals = 0
		max_gap = "24h"`)

	require.Equal(t, price.Money{Currency: "JPY", Decimals: 0}, checked.Money())
	require.Equal(t, 24*time.Hour, checked.MaxGap)
}

func TestMistakesInGeneralSettings(t *testing.T) {
	testMistakes(t, "", "", []mistake{
		{
			name:    "an unknown zone",
			config:  `timezone = "Europe/Roma"`,
			key:     "timezone",
			problem: `unknown zone "Europe/Roma"`,
		},
		{
			name:    "too many decimals",
			config:  "decimals = 7",
			key:     "decimals",
			problem: "expected 0 to 6, got 7",
		},
		{
			name:    "negative decimals",
			config:  "decimals = -1",
			key:     "decimals",
			problem: "expected 0 to 6, got -1",
		},
		{
			name:    "a negative max_power",
			edit:    func(cfg *config.Config) { cfg.MaxPower = -1 },
			key:     "max_power",
			problem: "must not be negative",
		},
		{
			name:    "too short a max_gap",
			edit:    func(cfg *config.Config) { cfg.MaxGap = config.Duration(time.Second) },
			key:     "max_gap",
			problem: "a minute or more",
		},
	})
}

func TestLimitsOnTheSizeOfAConfig(t *testing.T) {
	testMistakes(t, flatTariff+oneAccount, "", []mistake{
		{
			name:    "tariffs",
			edit:    func(cfg *config.Config) { cfg.Tariffs = make([]config.Tariff, 1001) },
			key:     "tariff",
			problem: "limit of 1000",
		},
		{
			name:    "bands",
			edit:    func(cfg *config.Config) { cfg.Tariffs[0].Bands = make([]config.Band, 201) },
			key:     "tariff[0].band",
			problem: "limit of 200",
		},
		{
			name:    "tariff lines",
			edit:    func(cfg *config.Config) { cfg.Tariffs[0].Lines = make([]config.Charge, 1001) },
			key:     "tariff[0].line",
			problem: "limit of 1000",
		},
		{
			name:    "accounts",
			edit:    func(cfg *config.Config) { cfg.Accounts = make([]config.Account, 20_001) },
			key:     "account",
			problem: "limit of 20000",
		},
		{
			name:    "meters",
			edit:    func(cfg *config.Config) { cfg.Meters = make([]config.Meter, 20_001) },
			key:     "meter",
			problem: "limit of 20000",
		},
		{
			name: "aliases",
			config: `
				[[meter]]
				name = "m"
				serial = "1"`,
			edit:    func(cfg *config.Config) { cfg.Meters[0].Aliases = make([]string, 101) },
			key:     "meter[0].aliases",
			problem: "limit of 100",
		},
		{
			name: "declarations",
			config: `
				[[meter]]
				name = "m"
				serial = "1"`,
			edit:    func(cfg *config.Config) { cfg.Meters[0].Swaps = make([]config.Swap, 10_001) },
			key:     "meter[0].name",
			problem: "limit of 10000",
		},
		{
			name:    "pools",
			edit:    func(cfg *config.Config) { cfg.Pools = make([]config.Pool, 1001) },
			key:     "pool",
			problem: "limit of 1000",
		},
		{
			name: "invoices",
			config: `
				[[pool]]
				name = "P"`,
			edit:    func(cfg *config.Config) { cfg.Pools[0].Invoices = make([]config.Invoice, 10_001) },
			key:     "pool[0].invoice",
			problem: "limit of 10000",
		},
	})
}
