package report

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/billing"
)

func TestAMistakeInAConfigNamesItsLine(t *testing.T) {
	tests := []struct {
		name, text, want string
	}{
		{name: "a language", text: "language = 'nl'", want: "billing.toml:1: language: expected one of en, it"},
		{
			name: "an account's language",
			text: "[[account]]\nname = 'A'\n[[account]]\nname = 'B'\nlanguage = 'nl'",
			want: "billing.toml:5: language: expected one of",
		},
		{name: "a blank issuer", text: "[issuer]\nname = ' '", want: "billing.toml:2: name: the issuer needs one"},
		{name: "a negative term", text: "[issuer]\nname = 'E'\ndue_days = -1", want: "expected 0 to 3650, got -1"},
		{name: "too long a term", text: "[issuer]\nname = 'E'\ndue_days = 3651", want: "expected 0 to 3650, got 3651"},
		{name: "a polling config", text: "[[inputs.lovato]]", want: "this is a config for polling"},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			_, err := ParseConfig("billing.toml", []byte(test.text))
			require.ErrorContains(t, err, test.want)
		})
	}
}

func TestPriceFilesAreFoundBesideTheConfig(t *testing.T) {
	folder := t.TempDir()
	configPath := filepath.Join(folder, "billing.toml")
	pricesPath := filepath.Join(folder, "prices.csv")
	require.NoError(t, os.WriteFile(configPath, []byte("timezone = 'UTC'"), 0o600))
	require.NoError(t, os.WriteFile(pricesPath, []byte("prices"), 0o600))

	config, err := LoadConfig(configPath)
	require.NoError(t, err)
	for _, name := range []string{"prices.csv", pricesPath} {
		content, err := config.ReadFile(name)
		require.NoError(t, err)
		require.Equal(t, "prices", string(content))
	}

	_, err = LoadConfig(filepath.Join(folder, "absent.toml"))
	require.ErrorContains(t, err, "cannot read the config")
}

func TestOnlyAConfigErrorInAFileIsLocated(t *testing.T) {
	config, err := ParseConfig("billing.toml", []byte("\ntimezone = 'Mars'"))
	require.NoError(t, err)
	invalid := &billing.ConfigError{Key: "timezone", Problem: "unknown zone"}

	require.EqualError(t, config.Locate(invalid), "billing.toml:2: timezone: unknown zone")
	require.Same(t, errDiskFull, config.Locate(errDiskFull))
	require.Same(t, invalid, new(Config).Locate(invalid))
}
