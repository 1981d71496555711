package docs

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	telegrafconfig "github.com/influxdata/telegraf/config"
	"github.com/pelletier/go-toml/v2"
	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/billing"
	"github.com/wattline/wattline/internal/commission/control"
	"github.com/wattline/wattline/internal/poll/config"
	"github.com/wattline/wattline/internal/report"
)

func eachPage(t *testing.T, visit func(t *testing.T, path, text string)) {
	for _, pattern := range []string{"README.md", "docs/*.md", "plugins/inputs/*/README.md"} {
		paths, err := filepath.Glob("../../../" + pattern)
		require.NoError(t, err)
		require.NotEmpty(t, paths)
		for _, path := range paths {
			text, err := os.ReadFile(path)
			require.NoError(t, err)
			t.Run(strings.TrimPrefix(path, "../../../"), func(t *testing.T) { visit(t, path, string(text)) })
		}
	}
}

var tomlExample = regexp.MustCompile("(?s)```toml( @sample.conf)?\n(.*?)```")

func TestConfigExamplesLoad(t *testing.T) {
	eachPage(t, func(t *testing.T, path, text string) {
		for _, match := range tomlExample.FindAllStringSubmatch(text, -1) {
			if match[1] != "" {
				sample, err := os.ReadFile(filepath.Join(filepath.Dir(path), "sample.conf"))
				require.NoError(t, err)
				require.Equal(t, string(sample), match[2])
			}
			require.NoError(t, load(t, match[2]), match[2])
		}
	})
}

func load(t *testing.T, text string) error {
	switch {
	case strings.Contains(text, "[[inputs.lovato]]") || strings.Contains(text, "[[inputs.imeconto]]"):
		inputs, err := config.Parse("example", []byte(text))
		if err != nil {
			return err
		}
		inputs.Close()
		return telegrafconfig.NewConfig().LoadConfigData([]byte(text), telegrafconfig.EmptySourcePath)
	case strings.Contains(text, "[[account]]"):
		c, err := report.ParseConfig("example", []byte(text))
		if err == nil {
			_, err = billing.NewJob(c.Config, billing.Range{From: time.Unix(1.8e9, 0), To: time.Unix(1.8e9+60, 0)})
		}
		return err
	case strings.Contains(text, "format_version"):
		path := filepath.Join(t.TempDir(), "backup.toml")
		require.NoError(t, os.WriteFile(path, []byte(text), 0o600))
		_, err := control.LoadBackup(path)
		return err
	}
	// The end-to-end tests have a real Telegraf load its own examples.
	require.Regexp(t, `\[\[(outputs\.|inputs\.execd|inputs\.modbus)`, text, "an example of no known kind")
	return toml.Unmarshal([]byte(text), &struct{}{})
}

var link = regexp.MustCompile(`\]\(([^):#]*)(#[^)]*)?\)`)

func TestLinksLead(t *testing.T) {
	eachPage(t, func(t *testing.T, path, text string) {
		for _, match := range link.FindAllStringSubmatch(text, -1) {
			target := path
			if match[1] != "" {
				target = filepath.Join(filepath.Dir(path), match[1])
			}
			page, err := os.ReadFile(target)
			require.NoError(t, err)
			if match[2] != "" {
				require.Regexp(t, "(?im)^#+ "+strings.ReplaceAll(match[2][1:], "-", "[ -]")+"$", strings.ReplaceAll(string(page), "'", ""))
			}
		}
	})
}
