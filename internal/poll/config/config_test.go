package config_test

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"github.com/wattline/wattline/internal/poll/config"
	"github.com/wattline/wattline/internal/shared/textfile"
)

// Loading never connects, so these ports need not exist.
const (
	head     = "[[inputs.lovato]]\ncontroller = '/dev/wattline-test'\n"
	oneMeter = "[[inputs.lovato.meter]]\nslave_id = 1\n"
	minimal  = head + oneMeter
	register = "[[inputs.lovato.meter.register]]\nname = 'w'\naddress = 0x100\ntype = 'int32'\n"
)

var mistakes = map[string]string{
	head + "timeout = 301\n" + oneMeter:                 "got 5m1s", // a number is seconds, as in Telegraf
	head + "[[meter]]\n":                                "write [[inputs.lovato.meter]]",
	head + "baudrate = 9600\n" + oneMeter:               `c.conf:3: unknown key "baudrate"; the nearest valid name is "baud_rate"`,
	minimal + "timeout = '1s'\n":                        "timeout itself belongs right below [[inputs.lovato]]",
	head + "interval = '10s'\n" + oneMeter:              "goes on the [[inputs.execd]] block",
	head + "baud_rate = '9600'\n" + oneMeter:            "c.conf:3: baud_rate: expected a whole number",
	head + "retries = -1\n" + oneMeter:                  "c.conf:3: retries: expected 0 to 10",
	head + "timeout = 0\n" + oneMeter:                   "c.conf:3: timeout: expected 1ms",
	head + "transmission_mode = 'TCP'\n" + oneMeter:     "for a serial port",
	head + "[inputs.lovato.intervals]\nenergi = '1m'\n": `c.conf:4: energi: unknown group`,
	head: "has no meter",
	"":   "there is no [[inputs.lovato]]",
	head + "[inputs.lovato.meter]\nslave_id = 1\n":     "double brackets",
	head + "[[inputs.lovato.meter]]\nslave_id = 256\n": "c.conf:4: slave_id",
	minimal + oneMeter: "c.conf:6: slave_id: 1 is used twice",
	minimal + strings.ReplaceAll(minimal, "lovato", "imeconto"):                 "c.conf:8: slave_id: 1 is used twice",
	minimal + "name = 'a'\n[[inputs.lovato.meter]]\nslave_id = 2\nname = 'a'\n": `c.conf:8: name: two meters are named "a"`,
	minimal + head + "baud_rate = 19200\n" + oneMeter:                           "c.conf:7: baud_rate: conflicting line settings",
	minimal + "model = 'DMED331'\n":                                             `unknown Lovato model "DMED331"`,
	minimal + "model = 'generic'\n":                                             "no registers of its own",
	minimal + "name = \"a\\nb\"\n":                                              "line protocol cannot carry",
	minimal + "name = 'a\\'\n":                                                  "backslash",
	minimal + "name = “a”\n":                                                    "straight quotes",
	minimal + "tags = {meter = 'x'}\n":                                          "every metric has this tag",
	minimal + "name = '${WATTLINE_UNSET}'\n":                                    "c.conf:5: the environment variable WATTLINE_UNSET is not set",
	minimal + register + "scale = 0\n":                                          "c.conf:9: scale",
	minimal + register + register:                                               "two registers",
	minimal + strings.Replace(register, "0x100", "0", 1):                        "as the manual prints it",
	minimal + "groups = " + strings.Repeat("[", 100_000):                        "nested deeper than the limit",
	minimal + strings.Repeat(register, 1001):                                    "limit of 1000",
}

func TestMistakesAreNamed(t *testing.T) {
	for text, want := range mistakes {
		_, err := config.Parse("c.conf", []byte(text))
		require.ErrorContains(t, err, want)
	}
}

func load(t *testing.T, text string) (config.Inputs, error) {
	path := filepath.Join(t.TempDir(), "c.conf")
	require.NoError(t, os.WriteFile(path, []byte(text), 0o600))
	inputs, err := config.Load(path)
	t.Cleanup(inputs.Close)
	return inputs, err
}

func TestSizeLimits(t *testing.T) {
	_, err := load(t, minimal+strings.Repeat("#", textfile.MaxSize))
	require.ErrorContains(t, err, "limit of 16 MiB")
	_, err = load(t, head+strings.Repeat(oneMeter, 50_001))
	require.ErrorContains(t, err, "limit of 50000 meters")
}

func TestFilesFromNotepad(t *testing.T) {
	text := strings.ReplaceAll(head+"parity = 'even'\ntransmission_mode = 'rtu'\n"+oneMeter+"name = 'Caffè €'\nmodel = 'dme d330'\ngroups = ['ALL']\n", "\n", "\r\n")
	for _, e := range []encoding.Encoding{
		unicode.UTF8, unicode.UTF8BOM, charmap.Windows1252, unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), unicode.UTF16(unicode.BigEndian, unicode.UseBOM),
	} {
		saved, err := e.NewEncoder().String(text)
		require.NoError(t, err)
		inputs, err := load(t, saved)
		require.NoError(t, err)
		require.Equal(t, "Caffè €", inputs[0].Meters[0].Name)
	}
}

func TestUnclearEncodingIsRefused(t *testing.T) {
	for _, name := range []string{"Caffè \xE8", "\xCF\xE5\xEA\xE0\xF0\xED\xFF"} { // UTF-8 with a stray byte; Windows-1251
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
	require.Equal(t, `7 a "b"\c #x $5 $HOME`, fmt.Sprint(m.SlaveID, " ", m.Name))
}

func FuzzParse(f *testing.F) {
	sample, err := os.ReadFile("../../../sample.conf")
	require.NoError(f, err)
	f.Add(sample)
	for text := range mistakes {
		if len(text) < 1000 {
			f.Add([]byte(text))
		}
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		var inputs config.Inputs
		text, err := textfile.Decode("c.conf", data)
		if err == nil {
			inputs, err = config.Parse("c.conf", text)
		}
		if err != nil {
			require.True(t, strings.HasPrefix(err.Error(), "c.conf"), err)
		} else {
			require.NotEmpty(t, inputs)
			inputs.Close()
		}
	})
}
