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
	// Telegraf knows a plugin once its package has been imported.
	_ "github.com/wattline/wattline/plugins/inputs/imeconto"
	_ "github.com/wattline/wattline/plugins/inputs/lovato"
)

// root is the top folder of the checkout.
const root = "../../../"

func readFile(t *testing.T, path string) string {
	t.Helper()
	text, err := os.ReadFile(path)
	require.NoError(t, err)
	return string(text)
}

// forEachPage runs a subtest for each page of the docs.
func forEachPage(t *testing.T, test func(t *testing.T, path, text string)) {
	for _, pattern := range []string{"*.md", "docs/*.md", "plugins/inputs/*/README.md"} {
		paths, err := filepath.Glob(root + pattern)
		require.NoError(t, err)
		require.NotEmpty(t, paths)

		for _, path := range paths {
			t.Run(strings.TrimPrefix(path, root), func(t *testing.T) {
				test(t, path, readFile(t, path))
			})
		}
	}
}

// tomlExample matches a block of TOML. A plugin's README marks its copy of sample.conf.
var tomlExample = regexp.MustCompile("(?s)```toml( @sample.conf)?\n(.*?)```")

func TestConfigExamplesLoad(t *testing.T) {
	forEachPage(t, func(t *testing.T, path, text string) {
		for _, match := range tomlExample.FindAllStringSubmatch(text, -1) {
			isCopyOfSample := match[1] != ""
			example := match[2]

			if isCopyOfSample {
				require.Equal(t, readFile(t, filepath.Join(filepath.Dir(path), "sample.conf")), example)
			}
			require.NoError(t, loadExample(t, example), example)
		}
	})
}

// loadExample recognises the kind of an example, and loads it as its users would.
func loadExample(t *testing.T, text string) error {
	switch {
	case strings.Contains(text, "[[inputs.lovato]]"), strings.Contains(text, "[[inputs.imeconto]]"):
		return loadPollConfig(text)
	case strings.Contains(text, "[[account]]"):
		return loadBillingConfig(text)
	case strings.Contains(text, "format_version"):
		return loadBackup(t, text)
	}

	// Only the syntax of Telegraf's own plugins is checked here. The end-to-end tests load them in Telegraf.
	require.Regexp(t, `\[\[(outputs\.|inputs\.execd|inputs\.modbus)`, text, "an example of no known kind")
	return toml.Unmarshal([]byte(text), &struct{}{})
}

// loadPollConfig loads a config both as the standalone does and as Telegraf does.
func loadPollConfig(text string) error {
	inputs, err := config.Parse("example", []byte(text))
	if err != nil {
		return err
	}
	inputs.Close()
	return telegrafconfig.NewConfig().LoadConfigData([]byte(text), telegrafconfig.EmptySourcePath)
}

// loadBillingConfig parses a config, and checks it for one minute in 2027.
func loadBillingConfig(text string) error {
	parsed, err := report.ParseConfig("example", []byte(text))
	if err != nil {
		return err
	}
	from := time.Date(2027, time.January, 15, 8, 0, 0, 0, time.UTC)
	_, err = billing.NewJob(parsed.Config, billing.Range{From: from, To: from.Add(time.Minute)})
	return err
}

func loadBackup(t *testing.T, text string) error {
	path := filepath.Join(t.TempDir(), "backup.toml")
	require.NoError(t, os.WriteFile(path, []byte(text), 0o600))
	_, err := control.LoadBackup(path)
	return err
}

// localLink matches the target of a Markdown link within the project: a path, an anchor, or both.
var localLink = regexp.MustCompile(`\]\(([^):#]*)(?:#([^)]*))?\)`)

func TestLinksLeadToAPageAndItsHeading(t *testing.T) {
	forEachPage(t, func(t *testing.T, path, text string) {
		for _, match := range localLink.FindAllStringSubmatch(text, -1) {
			relativePath := match[1]
			anchor := match[2]

			target := text
			if relativePath != "" {
				target = readFile(t, filepath.Join(filepath.Dir(path), relativePath))
			}
			if anchor != "" {
				// An anchor has a hyphen for each space of its heading, and no apostrophes.
				heading := "(?im)^#+ " + strings.ReplaceAll(anchor, "-", "[ -]") + "$"
				require.Regexp(t, heading, strings.ReplaceAll(target, "'", ""))
			}
		}
	})
}
