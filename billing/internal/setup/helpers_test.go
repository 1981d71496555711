package setup

import (
	"testing"
	"testing/fstest"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/billing/config"
	"github.com/wattline/wattline/internal/shared/tomlfile"
)

// These are tables of a config. Keys that are appended to one of them belong to that table.
const (
	flatTariff = `
		[[tariff]]
		name = "t"
		price = 1
	`
	oneAccount = `
		[[account]]
		name = "a"
		tariff = "t"
		meters = ["m"]
	`
)

// march is March 2024 on the clock of Rome.
var march = config.Range{
	From: time.Date(2024, time.February, 29, 23, 0, 0, 0, time.UTC),
	To:   time.Date(2024, time.March, 31, 22, 0, 0, 0, time.UTC),
}

// priceFiles are the files that a config can name.
var priceFiles = fstest.MapFS{
	"prices.csv": {Data: []byte("time;low;high\n2024-03-01 00:00;20;50\n2024-03-01 01:00;30;60\n")},
	"broken.csv": {Data: []byte("time;price\n2024-03-01 00:00;1\n2024-03-01 01:00;dear\n")},
	"empty.csv":  {},
}

// loadConfig reads the text of a billing.toml. Unless it says otherwise, its zone is that of Rome.
func loadConfig(t *testing.T, text string) config.Config {
	t.Helper()
	cfg := config.Config{Timezone: "Europe/Rome", ReadFile: priceFiles.ReadFile}
	_, err := tomlfile.Parse("billing.toml", []byte(text), &cfg, tomlfile.Options{})
	require.NoError(t, err)
	return cfg
}

// mustCheck returns the setup for March of a config that has no mistakes.
func mustCheck(t *testing.T, text string) *Setup {
	t.Helper()
	checked, err := Check(loadConfig(t, text), march)
	require.NoError(t, err)
	return checked
}

// mistake is a config that must be refused.
type mistake struct {
	name string
	// config is the text of the config, or a part of it.
	config string
	// edit may be nil. It changes the loaded config in a way that a file cannot easily express.
	edit func(*config.Config)
	// key is the setting that must be blamed, and problem is a part of the message.
	key     string
	problem string
}

// testMistakes checks that each config is refused. Its text is put between before and after.
func testMistakes(t *testing.T, before, after string, mistakes []mistake) {
	t.Helper()
	for _, test := range mistakes {
		t.Run(test.name, func(t *testing.T) {
			cfg := loadConfig(t, before+test.config+after)
			if test.edit != nil {
				test.edit(&cfg)
			}

			_, err := Check(cfg, march)

			var configErr *config.Error
			require.ErrorAs(t, err, &configErr)
			require.Equal(t, test.key, configErr.Key, configErr.Problem)
			require.Contains(t, configErr.Problem, test.problem)
		})
	}
}

// namesOf returns the names of the accounts.
func namesOf(accounts []*Account) []string {
	var names []string
	for _, account := range accounts {
		names = append(names, account.Name)
	}
	return names
}
