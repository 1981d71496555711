package cli

import (
	"strings"
	"testing"
	"time"

	"github.com/spf13/pflag"
	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/protocol"
)

func parseMeterFlags(t *testing.T, line string) *meterFlags {
	t.Helper()

	f := &meterFlags{}
	flags := pflag.NewFlagSet("test", pflag.ContinueOnError)
	f.addFlags(flags)
	require.NoError(t, flags.Parse(strings.Fields(line)))
	return f
}

func TestOnlyGivenFlagsOverrideAConfig(t *testing.T) {
	configured := protocol.Options{Controller: "/dev/a", BaudRate: 19200, Parity: "E", Retries: 3}

	// The speed is given, although its value is the default.
	f := parseMeterFlags(t, "--baud-rate 9600 --trace")

	want := protocol.Options{Controller: "/dev/a", BaudRate: 9600, Parity: "E", Retries: 3}
	require.Equal(t, want, f.override(configured))
}

func TestEveryBusFlagOverridesAConfig(t *testing.T) {
	f := parseMeterFlags(t, `
		--controller /dev/b --allow-from 192.0.2.5 --rs485 --transmission-mode ASCII
		--baud-rate 4800 --parity O --data-bits 7 --stop-bits 2 --timeout 3s --retries 4
		--pause-after-connect 5ms --pause-between-requests 6ms --max-registers-per-request 8 --max-gap 9`)

	want := protocol.Options{
		Controller:       "/dev/b",
		AllowFrom:        []string{"192.0.2.5"},
		RS485:            &protocol.RS485{RTSHighDuringSend: true},
		TransmissionMode: "ASCII",
		BaudRate:         4800,
		Parity:           "O",
		DataBits:         7,
		StopBits:         2,
		Timeout:          protocol.Duration(3 * time.Second),
		Retries:          4,
		Workarounds: protocol.Workarounds{
			PauseAfterConnect:      protocol.Duration(5 * time.Millisecond),
			PauseBetweenRequests:   protocol.Duration(6 * time.Millisecond),
			MaxRegistersPerRequest: 8,
			MaxGap:                 9,
		},
	}
	require.Equal(t, want, f.override(protocol.Options{}))
}

func TestFlagTurnsRS485Off(t *testing.T) {
	configured := protocol.Options{RS485: &protocol.RS485{RTSHighDuringSend: true}}

	f := parseMeterFlags(t, "--rs485=false")

	require.Nil(t, f.override(configured).RS485)
}
