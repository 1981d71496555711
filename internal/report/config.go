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

// Config is a billing config, which knows the lines of its file. The zero value has no file.
type Config struct {
	billing.Config
	file *tomlfile.File
}

// maxPriceFile is in bytes. Ten years of quarter hours, with a column for each country of an exchange, take 50 MiB.
const maxPriceFile = 128 << 20

// LoadConfig reads a file. What it says is checked by [billing.NewJob].
func LoadConfig(path string) (*Config, error) {
	text, err := textfile.Read(path)
	if err != nil {
		return nil, fmt.Errorf("cannot read the config: %w", err)
	}
	return ParseConfig(path, text)
}

// ParseConfig is [LoadConfig] for UTF-8 text that is at hand.
func ParseConfig(path string, text []byte) (c *Config, err error) {
	c = &Config{}
	c.ReadFile = func(name string) ([]byte, error) {
		if !filepath.IsAbs(name) {
			name = filepath.Join(filepath.Dir(path), name)
		}
		return textfile.ReadUpTo(name, maxPriceFile)
	}
	c.file, err = tomlfile.Parse(path, text, &c.Config, tomlfile.Options{Env: os.LookupEnv, Hint: func(table, key string) string {
		if table == "" && (key == "inputs" || key == "global_tags") {
			return "this is a config for polling; report takes one of tariffs and accounts"
		}
		return ""
	}})
	if err != nil {
		return nil, err
	}
	return c, c.Locate(c.checkLetters())
}

// checkLetters checks what only a page uses.
func (c *Config) checkLetters() error {
	const longestTerm = 3650 // days
	if _, err := locale.Find(c.Language); err != nil {
		return &billing.ConfigError{Key: "language", Problem: err.Error()}
	}
	for i, a := range c.Accounts {
		if _, err := locale.Find(a.Language); err != nil {
			return &billing.ConfigError{Key: fmt.Sprintf("account[%d].language", i), Problem: err.Error()}
		}
	}
	switch from := c.Issuer; {
	case from == nil:
	case strings.TrimSpace(from.Name) == "":
		return &billing.ConfigError{Key: "issuer.name", Problem: "the issuer needs one"}
	case from.DueDays != nil && (*from.DueDays < 0 || *from.DueDays > longestTerm):
		return &billing.ConfigError{Key: "issuer.due_days", Problem: fmt.Sprintf("expected 0 to %d, got %d", longestTerm, *from.DueDays)}
	}
	return nil
}

// Locate adds the file and line to a [*billing.ConfigError].
func (c *Config) Locate(err error) error {
	if invalid, ok := errors.AsType[*billing.ConfigError](err); ok && c.file != nil {
		return c.file.Error(invalid.Key, invalid.Error())
	}
	return err
}
