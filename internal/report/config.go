package report

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/wattline/wattline/billing"
	"github.com/wattline/wattline/internal/report/locale"
	"github.com/wattline/wattline/internal/shared/textfile"
	"github.com/wattline/wattline/internal/shared/tomlfile"
)

const (
	// maxPriceFileBytes leaves ample room. Ten years of quarter hours, with a column for each country
	// of an exchange, take 50 MiB.
	maxPriceFileBytes = 128 << 20

	// maxDueDays is the longest term of payment, about ten years.
	maxDueDays = 3650
)

// Config is a billing config that remembers its file, so that an error can name the line that
// caused it. The zero value is an empty config with no file.
type Config struct {
	billing.Config
	file *tomlfile.File
}

// LoadConfig reads a billing config from a file. It checks the syntax, and the keys that only a
// printed bill uses. [billing.NewJob] checks the rest.
func LoadConfig(path string) (*Config, error) {
	text, err := textfile.Read(path)
	if err != nil {
		return nil, fmt.Errorf("cannot read the config: %w", err)
	}
	return ParseConfig(path, text)
}

// ParseConfig is like [LoadConfig], for UTF-8 text that has been read already. The path names the
// config in errors, and its folder is where price files are looked for.
func ParseConfig(path string, text []byte) (*Config, error) {
	c := &Config{}
	c.ReadFile = func(name string) ([]byte, error) {
		return readPriceFile(filepath.Dir(path), name)
	}

	options := tomlfile.Options{Env: os.LookupEnv, Hint: hintForUnknownKey}
	file, err := tomlfile.Parse(path, text, &c.Config, options)
	if err != nil {
		return nil, err
	}
	c.file = file

	if err := c.checkLanguages(); err != nil {
		return nil, c.Locate(err)
	}
	if err := checkIssuer(c.Issuer); err != nil {
		return nil, c.Locate(err)
	}
	return c, nil
}

// readPriceFile reads a file that a config names. A relative name starts at the config's folder.
func readPriceFile(configFolder, name string) ([]byte, error) {
	if !filepath.IsAbs(name) {
		name = filepath.Join(configFolder, name)
	}
	return textfile.ReadUpTo(name, maxPriceFileBytes)
}

// hintForUnknownKey recognises a polling config that was given by mistake. It returns "" for any
// other unknown key.
func hintForUnknownKey(table, key string) string {
	isTopLevel := table == ""
	isPollingKey := key == "inputs" || key == "global_tags"
	if isTopLevel && isPollingKey {
		return "this is a config for polling; report takes one of tariffs and accounts"
	}
	return ""
}

// checkLanguages checks that there is a translation for every language that the config names.
func (c *Config) checkLanguages() error {
	if _, err := locale.Find(c.Language); err != nil {
		return &billing.ConfigError{Key: "language", Problem: err.Error()}
	}

	for i, account := range c.Accounts {
		if _, err := locale.Find(account.Language); err != nil {
			return &billing.ConfigError{Key: fmt.Sprintf("account[%d].language", i), Problem: err.Error()}
		}
	}
	return nil
}

// checkIssuer checks the table [issuer], which is nil if the config has none.
func checkIssuer(issuer *billing.Issuer) error {
	if issuer == nil {
		return nil
	}
	if strings.TrimSpace(issuer.Name) == "" {
		return &billing.ConfigError{Key: "issuer.name", Problem: "the issuer needs one"}
	}
	if issuer.DueDays == nil {
		return nil
	}

	days := *issuer.DueDays
	if days < 0 || days > maxDueDays {
		problem := fmt.Sprintf("expected 0 to %d, got %d", maxDueDays, days)
		return &billing.ConfigError{Key: "issuer.due_days", Problem: problem}
	}
	return nil
}

// Text returns the text of the config, with its variables filled in. It is empty if there is no file.
func (c *Config) Text() string {
	if c.file == nil {
		return ""
	}
	return c.file.Text()
}

// Locate adds the name of the file and the line number to a [*billing.ConfigError]. It returns any
// other error as it is.
func (c *Config) Locate(err error) error {
	invalid, isConfigError := errors.AsType[*billing.ConfigError](err)
	if !isConfigError || c.file == nil {
		return err
	}
	return c.file.Error(invalid.Key, invalid.Error())
}
