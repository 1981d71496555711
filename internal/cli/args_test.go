package cli

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestNormalizeArgs(t *testing.T) {
	tests := []struct {
		name string
		line string
		want string
	}{
		{name: "shim flags", line: "-config a -poll_interval_disabled", want: "--config a --poll-interval-disabled"},
		{name: "a flag of the shim with a value", line: "-poll_interval=5s", want: "--poll-interval=5s"},
		{name: "a flag of the shim with two dashes", line: "--poll_interval 5s", want: "--poll-interval 5s"},
		{name: "an argument named like a flag", line: "--config config", want: "--config config"},
		{name: "another flag with one dash", line: "-once -y", want: "-once -y"},
		{name: "a negative parameter", line: "param set P1 -5 P2 -6", want: "param set P1 \u22125 P2 \u22126"},
		{name: "the negative value of a flag", line: "param set --retries -1", want: "param set --retries -1"},
		{name: "a negative number elsewhere", line: "command set-tariff -1", want: "command set-tariff -1"},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			args := strings.Fields(test.line)

			require.Equal(t, strings.Fields(test.want), normalizeArgs(args))
			require.Equal(t, strings.Fields(test.line), args, "the caller's arguments have changed")
		})
	}
}

func TestNormalizeArgsIsNeverNil(t *testing.T) {
	require.NotNil(t, normalizeArgs(nil))
}
