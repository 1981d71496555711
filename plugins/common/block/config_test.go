package block

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/internal/test/fakegateway"
	"github.com/wattline/wattline/meter"
	"github.com/wattline/wattline/meter/lovato"
	"github.com/wattline/wattline/protocol"
)

// requireInvalid asserts that err blames the option with the given key for the given problem.
func requireInvalid(t *testing.T, err error, key, problem string) {
	t.Helper()
	var optionErr *protocol.OptionError
	require.ErrorAs(t, err, &optionErr)
	require.Equal(t, key, optionErr.Key)
	require.Contains(t, optionErr.Problem, problem)
}

func register(name string, address Address, valueType string) RegisterConfig {
	return RegisterConfig{Name: name, Address: &address, Type: valueType}
}

func TestInvalidBlockOptions(t *testing.T) {
	tests := []struct {
		name    string
		change  func(c *Config)
		key     string
		problem string
	}{
		{
			name:    "negative backoff",
			change:  func(c *Config) { c.MaxBackoff = -1 },
			key:     "max_backoff",
			problem: "expected 0s to",
		},
		{
			name:    "backoff over a day",
			change:  func(c *Config) { c.MaxBackoff = protocol.Duration(25 * time.Hour) },
			key:     "max_backoff",
			problem: "expected 0s to",
		},
		{
			name:    "interval of an unknown group",
			change:  func(c *Config) { c.Intervals["energi"] = 0 },
			key:     "intervals.energi",
			problem: "unknown group",
		},
		{
			name:    "negative interval",
			change:  func(c *Config) { c.Intervals["energy"] = -1 },
			key:     "intervals.energy",
			problem: "0s to a year",
		},
		{
			name:    "option of the bus",
			change:  func(c *Config) { c.Retries = -1 },
			key:     "retries",
			problem: "expected 0 to 10",
		},
		{
			name:    "share without a scheme",
			change:  func(c *Config) { c.Share = "5020" },
			key:     "share",
			problem: "expected such as",
		},
		{
			name:    "no meter",
			change:  func(c *Config) { c.Meters = nil },
			key:     "meter",
			problem: "has no meter",
		},
		{
			name:    "one meter twice",
			change:  func(c *Config) { c.Meters = append(c.Meters, c.Meters[0]) },
			key:     "meter[1].slave_id",
			problem: "1 is used twice",
		},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			config := configFor(fakegateway.New(t), 1)
			config.Intervals = map[string]protocol.Duration{}
			test.change(&config)

			_, err := Open(&config, lovato.Vendor())
			requireInvalid(t, err, test.key, test.problem)
		})
	}
}

func TestInvalidMeterOptions(t *testing.T) {
	withRegisters := func(registers ...RegisterConfig) MeterConfig {
		return MeterConfig{SlaveID: 1, Registers: registers}
	}
	water := register("water", 0x100, "INT32")

	tests := []struct {
		name    string
		meter   MeterConfig
		key     string
		problem string
	}{
		{
			name:    "no address",
			meter:   MeterConfig{},
			key:     "slave_id",
			problem: "every meter needs one",
		},
		{
			name:    "address too high",
			meter:   MeterConfig{Unit: new(256)},
			key:     "slave_id",
			problem: "got 256",
		},
		{
			name:    "address 0 in RTU",
			meter:   MeterConfig{Unit: new(0)},
			key:     "slave_id",
			problem: "broadcast address",
		},
		{
			name:    "the name is checked before the address",
			meter:   MeterConfig{Name: "a\nb"},
			key:     "name",
			problem: "control character",
		},
		{
			name:    "model of another vendor",
			meter:   MeterConfig{SlaveID: 1, Model: "CONTOD4PD"},
			key:     "model",
			problem: "unknown Lovato model",
		},
		{
			name:    "generic without registers",
			meter:   MeterConfig{SlaveID: 1, Model: "generic"},
			key:     "model",
			problem: "no registers of its own",
		},
		{
			name:    "unknown group",
			meter:   MeterConfig{SlaveID: 1, Groups: []string{"energi"}},
			key:     "groups",
			problem: "unknown group",
		},
		{
			name:    "no group and no register",
			meter:   MeterConfig{SlaveID: 1, Groups: []string{}},
			key:     "groups",
			problem: "nothing would be read",
		},
		{
			name:    "built-in tag",
			meter:   MeterConfig{SlaveID: 1, Tags: map[string]string{"model": "x"}},
			key:     "tags.model",
			problem: "has this tag already",
		},
		{
			name:    "too many registers",
			meter:   withRegisters(make([]RegisterConfig, 1001)...),
			key:     "register",
			problem: "limit of 1000",
		},
		{
			name:    "one register twice",
			meter:   withRegisters(water, water),
			key:     "register[1].name",
			problem: "two registers",
		},
		{
			name:    "reserved field name",
			meter:   withRegisters(register("time", 0x100, "INT32")),
			key:     "register[0].name",
			problem: "for itself",
		},
		{
			name:    "unknown type",
			meter:   withRegisters(register("water", 0x100, "text")),
			key:     "register[0].type",
			problem: "INT32",
		},
		{
			name:    "register without an address",
			meter:   withRegisters(RegisterConfig{Name: "water", Type: "INT32"}),
			key:     "register[0].address",
			problem: "needs one",
		},
		{
			name:    "register below the first address",
			meter:   withRegisters(register("water", 0, "INT32")),
			key:     "register[0].address",
			problem: "0x0001 to 0xFFFE",
		},
		{
			name:    "register that ends beyond the last address",
			meter:   withRegisters(register("water", 0xFFFD, "INT64")),
			key:     "register[0].address",
			problem: "0x0001 to 0xFFFC",
		},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			config := configFor(fakegateway.New(t))
			config.TransmissionMode = "RTUoverTCP"
			config.Meters = []MeterConfig{test.meter}

			_, err := Open(&config, lovato.Vendor())
			requireInvalid(t, err, "meter[0]."+test.key, test.problem)
		})
	}
}

func TestOpenNamesTheMetersAndDoesNotConnect(t *testing.T) {
	gateway := fakegateway.New(t)
	config := configFor(gateway)
	config.Meters = []MeterConfig{{Unit: new(0)}, {SlaveID: 7, Name: "main"}}

	b := openBlock(t, config)
	require.Equal(t, strings.TrimPrefix(gateway.Controller, "tcp://")+"-0", b.Meters[0].Name)
	require.Equal(t, "main", b.Meters[1].Name)
	require.True(t, b.Has(0))
	require.True(t, b.Has(7))
	require.False(t, b.Has(1))
	require.Zero(t, gateway.Dials())
}

func TestOwnIntervalOverridesThatOfAll(t *testing.T) {
	config := configFor(fakegateway.New(t), 1)
	config.Intervals = map[string]protocol.Duration{
		"Energy":  protocol.Duration(time.Minute), // It sorts before "all".
		"all":     protocol.Duration(time.Hour),
		"instant": 0,
	}

	intervals := openBlock(t, config).Meters[0].Reader.Options().Intervals
	require.Equal(t, time.Minute, intervals[meter.Energy])
	require.Equal(t, time.Duration(0), intervals[meter.Instant])
	require.Equal(t, time.Hour, intervals[meter.Partial])
}

func TestEmptyGroupsReadOnlyOwnRegisters(t *testing.T) {
	config := configFor(fakegateway.New(t), 1)
	config.Meters[0].Groups = []string{}
	config.Meters[0].Registers = []RegisterConfig{
		register("water", 0x100, "INT32"),
		register("input_1", 0x200, "UINT16"), // This is the name of a built-in boolean field.
	}

	options := openBlock(t, config).Meters[0].Reader.Options()
	require.Equal(t, []meter.Group{meter.Custom}, options.Groups)
	require.Zero(t, options.Custom[0].Mask)
	require.EqualValues(t, meter.AnyBit, options.Custom[1].Mask)
}

func TestAddress(t *testing.T) {
	for _, text := range []string{"6944", "0x1B20", "1B20H", " 1b20h "} {
		var address Address
		require.NoError(t, address.UnmarshalText([]byte(text)))
		require.Equal(t, Address(0x1B20), address, text)
	}
	for _, text := range []string{"", "0100", "1B20", "0x10000", "-1"} {
		var address Address
		require.ErrorContains(t, address.UnmarshalText([]byte(text)), "expected an address", text)
	}
}

func TestCheckText(t *testing.T) {
	for _, text := range []string{"Caffè, 1st floor", `a\b`, `"a"=b`, strings.Repeat("x", 256)} {
		require.NoError(t, CheckText(text))
	}

	problems := map[string]string{
		"":                       "must not be empty",
		strings.Repeat("x", 257): "limit of 256 bytes",
		"a\tb":                   "control character",
		"\xff":                   "control character",
		`a\`:                     "backslash",
		`a\,b`:                   "backslash",
	}
	for text, problem := range problems {
		require.ErrorContains(t, CheckText(text), problem)
	}
}

func TestCheckTags(t *testing.T) {
	requireInvalid(t, CheckTags("tags", map[string]string{"floor": ""}), "tags.floor", "must not be empty")
	requireInvalid(t, CheckTags("tags", map[string]string{"_field": "x"}), "tags._field", "for itself")

	tags := map[string]string{}
	for i := range 100 {
		tags[fmt.Sprint("tag", i)] = "x"
	}
	require.Nil(t, CheckTags("global_tags", tags))
	tags["one_more"] = "x"
	requireInvalid(t, CheckTags("global_tags", tags), "global_tags", "limit of 100")
}
