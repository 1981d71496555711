package lovato_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/meter"
	"github.com/wattline/wattline/protocol"
)

// commandByCode names the codes of register 2FF0H, which are Table 6 of the DME manual.
var commandByCode = map[uint16]string{
	0:   "reset-hi-lo",
	1:   "reset-max-demand",
	2:   "reset-partial-energy",
	3:   "reset-partial-hours",
	4:   "reset-counters",
	5:   "reset-tariffs",
	6:   "reset-alarms",
	7:   "reset-limits",
	11:  "reset-total-energy",
	12:  "reset-total-hours",
	13:  "reset-parameters",
	14:  "backup-parameters",
	15:  "restore-parameters",
	16:  "wiring-test",
	100: "reset-hi",
	200: "reset-lo",
}

func TestCommandCodes(t *testing.T) {
	tests := []struct {
		model string
		want  []uint16
	}{
		{model: "DMED310T2", want: []uint16{0, 1, 2, 3, 4, 5, 7, 12, 13, 14, 15, 16, 100, 200}},
		{model: "DMED320", want: []uint16{0, 1, 2, 3, 11, 12, 13, 14, 15, 16, 100, 200}},
		{model: "DMED330", want: []uint16{0, 1, 2, 3, 5, 6, 7, 11, 12, 13, 14, 15, 16, 100, 200}},
		{model: "DMG210", want: []uint16{0, 1, 2, 3, 11, 12, 13, 14, 15, 16, 100, 200}},
		{model: "DMG800", want: []uint16{0, 1, 2, 3, 4, 5, 6, 7, 11, 12, 13, 14, 15, 16, 100, 200}},
		{model: "DMG610", want: []uint16{0, 1, 2, 3, 6, 7, 11, 12, 13, 14, 15, 16, 100, 200}},
		{model: "DMG9000", want: []uint16{0, 1, 2, 3}},
	}
	for _, test := range tests {
		t.Run(test.model, func(t *testing.T) {
			var codes []uint16
			for _, command := range modelNamed(t, test.model).Commands {
				if command.Address != 0x2FF0 {
					continue
				}
				require.Len(t, command.Values, 1)
				code := command.Values[0]
				require.Equal(t, commandByCode[code], command.Name)
				codes = append(codes, code)
			}
			require.Equal(t, test.want, codes)
		})
	}
}

func commandNamed(t *testing.T, model, name string) meter.Command {
	t.Helper()
	for _, command := range modelNamed(t, model).Commands {
		if command.Name == name {
			return command
		}
	}
	t.Fatalf("a %s has no command %s", model, name)
	return meter.Command{}
}

func TestCommandsOutsideTheSharedCodes(t *testing.T) {
	tests := []struct {
		model   string
		name    string
		address uint16
		values  []uint16
		reboots bool
	}{
		{model: "DMED320", name: "reboot", address: 0x2F01, values: []uint16{1}, reboots: true},
		{model: "DMED320", name: "save-parameters", address: 0x2F03, values: []uint16{4}, reboots: true},
		{model: "DMED330", name: "save-parameters", address: 0x2F03, values: []uint16{5}, reboots: true},
		{model: "DMED330", name: "set-tariff", address: 0x4200},
		{model: "DMECD", name: "reset-partial-energy", address: 0x2FF0, values: []uint16{0}},
		{model: "DMECD", name: "reset-partial-hours", address: 0x2FF0, values: []uint16{1}},
		{model: "DMK22", name: "reset-total-energy", address: 0x2400, values: []uint16{1}},
		{model: "DMK22", name: "reset-hi-lo", address: 0x2400, values: []uint16{2, 3}},
		{model: "DMK22", name: "reset-max-demand", address: 0x2400, values: []uint16{4}},
		{model: "DMK22", name: "reboot", address: 0x2404, values: []uint16{1}, reboots: true},
		{model: "DMK22", name: "save-parameters", address: 0x2406, values: []uint16{1}},
		{model: "DMK22", name: "reset-parameters", address: 0x2502, values: []uint16{1}},
	}
	for _, test := range tests {
		t.Run(test.model+"/"+test.name, func(t *testing.T) {
			command := commandNamed(t, test.model, test.name)

			require.Equal(t, protocol.WriteSingle, command.Function)
			require.Equal(t, test.address, command.Address)
			require.Equal(t, test.values, command.Values)
			require.Equal(t, test.reboots, command.Reboots)
		})
	}
}

func TestNumberOfTariffs(t *testing.T) {
	require.Equal(t, uint16(4), commandNamed(t, "DMED310T2", "set-tariff").MaxArgument)
	require.Equal(t, uint16(2), commandNamed(t, "DMED330", "set-tariff").MaxArgument)
}

func TestResultOfTheWiringTest(t *testing.T) {
	command := commandNamed(t, "DMED330", "wiring-test")

	require.Equal(t, uint16(0x1F20), command.Result)
	require.Len(t, command.Findings, 17)
	require.Equal(t, "CT1 is inverted", command.Findings[8])
}

func TestModelWithoutATypeCodeIsNeverWrittenTo(t *testing.T) {
	for _, name := range []string{"DMED301", "DMG900"} {
		model := modelNamed(t, name)
		require.Empty(t, model.Commands, name)
		require.Zero(t, model.Setup, name)
	}
}
