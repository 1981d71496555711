package config_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"github.com/wattline/wattline/internal/catalog"
	"github.com/wattline/wattline/internal/poll/config"
	"github.com/wattline/wattline/internal/shared/textfile"
)

// The tests build their files from these pieces. Loading never connects, so the port need not exist.
const (
	head     = "[[inputs.lovato]]\ncontroller = '/dev/wattline-test'\n"
	oneMeter = "[[inputs.lovato.meter]]\nslave_id = 1\n"
	minimal  = head + oneMeter
	register = "[[inputs.lovato.meter.register]]\nname = 'w'\naddress = 0x100\ntype = 'int32'\n"
)

// writeConfig writes a file named c.conf, and returns its path.
func writeConfig(t *testing.T, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "c.conf")
	require.NoError(t, os.WriteFile(path, []byte(text), 0o600))
	return path
}

// load loads the text from a file. The blocks are closed when the test ends.
func load(t *testing.T, text string) (config.Inputs, error) {
	t.Helper()
	inputs, err := config.Load(writeConfig(t, text))
	t.Cleanup(inputs.Close)
	return inputs, err
}

func TestEveryPluginOfTheCatalogLoads(t *testing.T) {
	for _, plugin := range catalog.PluginNames() {
		t.Run(plugin, func(t *testing.T) {
			inputs, err := load(t, strings.ReplaceAll(minimal, "lovato", plugin))
			require.NoError(t, err)
			require.Same(t, catalog.VendorOf(plugin), inputs[0].Vendor)
			require.Equal(t, plugin, inputs[0].Measurement)
			require.Equal(t, plugin+"_status", inputs[0].StatusMeasurement)
		})
	}
}

func TestOptionsOfTelegrafsAgent(t *testing.T) {
	inputs, err := load(t, `
		[global_tags]
		site = "mill"
		floor = "1"

		[[inputs.lovato]]
		controller = "/dev/wattline-test"
		name_override = "power"
		tags = {floor = "2"}
		meter = [{slave_id = 1}]`)
	require.NoError(t, err)
	require.Equal(t, "power", inputs[0].Measurement)
	require.Equal(t, "power", inputs[0].StatusMeasurement)
	require.Equal(t, map[string]string{"site": "mill", "floor": "2"}, inputs[0].Tags)
}

func TestByBus(t *testing.T) {
	inputs, err := load(t, `
		[inputs]
		lovato = [
			{controller = "tcp://localhost:502", meter = [{slave_id = 1, name = "a"}]},
			{controller = "/dev/wattline-test", meter = [{slave_id = 1, name = "b"}]},
		]
		imeconto = [{controller = "tcp://127.0.0.1:502", meter = [{slave_id = 2, name = "c"}]}]`)
	require.NoError(t, err)

	var got [][]string
	for _, blocks := range inputs.ByBus() {
		var names []string
		for _, input := range blocks {
			names = append(names, input.Meters[0].Name)
		}
		got = append(got, names)
	}
	require.Equal(t, [][]string{{"a", "c"}, {"b"}}, got)
}

func TestMissingFile(t *testing.T) {
	_, err := config.Load(filepath.Join(t.TempDir(), "absent.conf"))
	require.ErrorIs(t, err, os.ErrNotExist)
	require.ErrorContains(t, err, "cannot read the config")
}

func TestLimitOfSize(t *testing.T) {
	_, err := load(t, minimal+strings.Repeat("#", textfile.MaxSize))
	require.ErrorContains(t, err, "limit of 16 MiB")
}

func TestLimitOfMeters(t *testing.T) {
	if testing.Short() {
		t.Skip("a file of 50,000 meters takes seconds to parse with the race detector")
	}
	_, err := load(t, head+strings.Repeat(oneMeter, 50_001))
	require.ErrorContains(t, err, "limit of 50000 meters")
}

func TestFilesFromNotepad(t *testing.T) {
	text := head + "parity = 'even'\ntransmission_mode = 'rtu'\n" +
		oneMeter + "name = 'Caffè €'\nmodel = 'dme d330'\ngroups = ['ALL']\n"
	text = strings.ReplaceAll(text, "\n", "\r\n")

	encodings := map[string]encoding.Encoding{
		"UTF-8":          unicode.UTF8,
		"UTF-8 with BOM": unicode.UTF8BOM,
		"Windows-1252":   charmap.Windows1252,
		"UTF-16 LE":      unicode.UTF16(unicode.LittleEndian, unicode.UseBOM),
		"UTF-16 BE":      unicode.UTF16(unicode.BigEndian, unicode.UseBOM),
	}
	for name, fileEncoding := range encodings {
		t.Run(name, func(t *testing.T) {
			saved, err := fileEncoding.NewEncoder().String(text)
			require.NoError(t, err)

			inputs, err := load(t, saved)
			require.NoError(t, err)
			require.Equal(t, "Caffè €", inputs[0].Meters[0].Name)
		})
	}
}

func TestUnclearEncodingIsRefused(t *testing.T) {
	const (
		utf8WithStrayByte = "Caffè \xE8"
		windows1251       = "\xCF\xE5\xEA\xE0\xF0\xED\xFF"
	)
	for _, name := range []string{utf8WithStrayByte, windows1251} {
		_, err := load(t, minimal+"name = '"+name+"'")
		require.ErrorContains(t, err, "c.conf:5: the text is neither UTF-8")
	}
}

func TestVariables(t *testing.T) {
	t.Setenv("WATTLINE_NAME", `a "b"\c`)
	t.Setenv("WATTLINE_ID", "7")

	inputs, err := load(t, head+`# ${WATTLINE_UNSET}
		[[inputs.lovato.meter]]
		slave_id = ${WATTLINE_ID} # ${WATTLINE_UNSET}
		name = "${WATTLINE_NAME} #${WATTLINE_UNSET:-x} $5 $HOME"`)
	require.NoError(t, err)

	m := inputs[0].Meters[0]
	require.EqualValues(t, 7, m.SlaveID)
	require.Equal(t, `a "b"\c #x $5 $HOME`, m.Name)
}
