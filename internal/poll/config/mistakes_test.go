package config_test

import (
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/internal/poll/config"
	"github.com/wattline/wattline/internal/shared/textfile"
)

// mistakes are files that must not load, each with a part of its error.
var mistakes = []struct {
	name string
	text string
	want string
}{
	{
		name: "a bare number is seconds, as in Telegraf",
		text: head + "timeout = 301\n" + oneMeter,
		want: "got 5m1s",
	},
	{
		name: "misspelt key",
		text: head + "baudrate = 9600\n" + oneMeter,
		want: `c.conf:3: unknown key "baudrate"; the nearest valid name is "baud_rate"`,
	},
	{
		name: "option of the block in a meter",
		text: minimal + "timeout = '1s'\n",
		want: "timeout itself belongs right below [[inputs.lovato]]",
	},
	{
		name: "number in quotes",
		text: head + "baud_rate = '9600'\n" + oneMeter,
		want: "c.conf:3: baud_rate: expected a whole number",
	},
	{
		name: "negative retries",
		text: head + "retries = -1\n" + oneMeter,
		want: "c.conf:3: retries: expected 0 to 10",
	},
	{
		name: "a zero is not replaced by the default",
		text: head + "timeout = 0\n" + oneMeter,
		want: "c.conf:3: timeout: expected 1ms",
	},
	{
		name: "network framing on a serial port",
		text: head + "transmission_mode = 'TCP'\n" + oneMeter,
		want: "for a serial port",
	},
	{
		name: "interval of an unknown group",
		text: head + "[inputs.lovato.intervals]\nenergi = '1m'\n",
		want: "c.conf:4: energi: unknown group",
	},
	{
		name: "no meter",
		text: head,
		want: "has no meter",
	},
	{
		name: "empty file",
		text: "",
		want: "there is no [[inputs.lovato]] or [[inputs.imeconto]] block",
	},
	{
		name: "single brackets",
		text: head + "[inputs.lovato.meter]\nslave_id = 1\n",
		want: "double brackets",
	},
	{
		name: "address too high",
		text: head + "[[inputs.lovato.meter]]\nslave_id = 256\n",
		want: "c.conf:4: slave_id",
	},
	{
		name: "one address twice in a block",
		text: minimal + oneMeter,
		want: "c.conf:6: slave_id: 1 is used twice",
	},
	{
		name: "one address in two blocks",
		text: minimal + strings.ReplaceAll(minimal, "lovato", "imeconto"),
		want: "c.conf:8: slave_id: 1 is used twice",
	},
	{
		name: "one name twice",
		text: minimal + "name = 'a'\n[[inputs.lovato.meter]]\nslave_id = 2\nname = 'a'\n",
		want: `c.conf:8: name: two meters are named "a"`,
	},
	{
		name: "two baud rates on one port",
		text: minimal + head + "baud_rate = 19200\n" + oneMeter,
		want: "c.conf:7: baud_rate: conflicting line settings",
	},
	{
		name: "unknown model",
		text: minimal + "model = 'DMED331'\n",
		want: `unknown Lovato model "DMED331"`,
	},
	{
		name: "generic without registers",
		text: minimal + "model = 'generic'\n",
		want: "no registers of its own",
	},
	{
		name: "line break in a name",
		text: minimal + "name = \"a\\nb\"\n",
		want: "line protocol cannot carry",
	},
	{
		name: "backslash at the end of a name",
		text: minimal + "name = 'a\\'\n",
		want: "backslash",
	},
	{
		name: "curly quotes",
		text: minimal + "name = “a”\n",
		want: "straight quotes",
	},
	{
		name: "built-in tag on a meter",
		text: minimal + "tags = {meter = 'x'}\n",
		want: "every metric has this tag",
	},
	{
		name: "built-in tag on a block",
		text: head + "tags = {model = 'x'}\n" + oneMeter,
		want: "c.conf:3: model: every metric has this tag",
	},
	{
		name: "built-in tag on the file",
		text: "[global_tags]\nslave_id = 'x'\n" + minimal,
		want: "c.conf:2: slave_id: every metric has this tag",
	},
	{
		name: "measurement that reads as a comment",
		text: head + "name_override = '#1'\n" + oneMeter,
		want: "c.conf:3: name_override: line protocol takes a line that starts with #",
	},
	{
		name: "unset variable",
		text: minimal + "name = '${WATTLINE_UNSET}'\n",
		want: "c.conf:5: the environment variable WATTLINE_UNSET is not set",
	},
	{
		name: "scale of zero",
		text: minimal + register + "scale = 0\n",
		want: "c.conf:9: scale",
	},
	{
		name: "one register twice",
		text: minimal + register + register,
		want: "two registers",
	},
	{
		name: "wire address for a printed one",
		text: minimal + strings.Replace(register, "0x100", "0", 1),
		want: "as the manual prints it",
	},
	{
		name: "deep nesting",
		text: minimal + "groups = " + strings.Repeat("[", 100_000),
		want: "nested deeper than the limit",
	},
	{
		name: "too many registers",
		text: minimal + strings.Repeat(register, 1001),
		want: "limit of 1000",
	},
	{
		name: "meter at the top level",
		text: head + "[[meter]]\n",
		want: "write [[inputs.lovato.meter]] or [[inputs.imeconto.meter]], after its block",
	},
	{
		name: "option of Telegraf's agent",
		text: head + "interval = '10s'\n" + oneMeter,
		want: "goes on the [[inputs.execd]] block",
	},
	{
		name: "table of Telegraf's agent",
		text: "[agent]\n" + minimal,
		want: "it belongs in Telegraf's own config",
	},
	{
		name: "block of inputs.execd",
		text: "[[inputs.execd]]\n",
		want: "it belongs in Telegraf's own config",
	},
	{
		name: "block of inputs.modbus",
		text: "[[inputs.modbus]]\n",
		want: "needs no register lists; write [[inputs.lovato]] or [[inputs.imeconto]], with",
	},
	{
		name: "option of inputs.modbus",
		text: head + "holding_registers = []\n" + oneMeter,
		want: "needs no register lists",
	},
	{
		name: "config for billing",
		text: "currency = 'EUR'\n",
		want: "give it to wattline report --config",
	},
}

func TestMistakesAreNamed(t *testing.T) {
	for _, mistake := range mistakes {
		t.Run(mistake.name, func(t *testing.T) {
			_, err := config.Parse("c.conf", []byte(mistake.text))
			require.ErrorContains(t, err, mistake.want)
		})
	}
}

// FuzzParse checks that any file either gives blocks, or gives an error that names the file.
func FuzzParse(f *testing.F) {
	sample, err := os.ReadFile("../../../sample.conf")
	require.NoError(f, err)
	f.Add(sample)

	const longestSeed = 1000
	for _, mistake := range mistakes {
		if len(mistake.text) < longestSeed {
			f.Add([]byte(mistake.text))
		}
	}

	f.Fuzz(func(t *testing.T, data []byte) {
		inputs, err := decodeAndParse("c.conf", data)
		if err != nil {
			require.True(t, strings.HasPrefix(err.Error(), "c.conf"), err)
			return
		}
		require.NotEmpty(t, inputs)
		inputs.Close()
	})
}

// decodeAndParse is config.Load without a file.
func decodeAndParse(path string, data []byte) (config.Inputs, error) {
	text, err := textfile.Decode(path, data)
	if err != nil {
		return nil, err
	}
	return config.Parse(path, text)
}
