package scan

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/protocol"
)

func TestFramingsToTry(t *testing.T) {
	tests := []struct {
		name       string
		controller string
		mode       string
		parity     string
		wantUsual  []string
		wantRare   []string
	}{
		{
			name:       "gateway",
			controller: "tcp://gateway.invalid:502",
			mode:       "auto",
			parity:     "N",
			wantUsual:  []string{"TCP 8N1", "RTUoverTCP 8N1"},
			wantRare:   []string{"ASCIIoverTCP 8N1"},
		},
		{
			name:       "port of Lovato's modules",
			controller: " UDP://gateway.invalid:1001",
			mode:       "AUTO",
			parity:     "N",
			wantUsual:  []string{"RTUoverTCP 8N1", "TCP 8N1"},
			wantRare:   []string{"ASCIIoverTCP 8N1"},
		},
		{
			name:       "serial port at 8N1",
			controller: "/dev/ttyUSB0",
			mode:       "auto",
			parity:     "none",
			wantUsual:  []string{"auto 8N1"},
			wantRare:   []string{"ASCII 8N1", "ASCII 7E1"},
		},
		{
			name:       "serial port with parity",
			controller: "file:///dev/ttyUSB0",
			mode:       "auto",
			parity:     "E",
			wantUsual:  []string{"auto 8E1"},
			wantRare:   []string{"ASCII 8E1"},
		},
		{name: "framing given", controller: "COM3", mode: "RTU", parity: "N", wantUsual: []string{"RTU 8N1"}},
		{
			name:       "device that dials in",
			controller: "listen://:5020",
			mode:       "auto",
			parity:     "N",
			wantUsual:  []string{"auto 8N1"},
		},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			options := protocol.DefaultOptions()
			options.Controller = test.controller
			options.TransmissionMode = test.mode
			options.Parity = test.parity

			usual, rare := framingsToTry(options)
			require.Equal(t, test.wantUsual, describeFramings(usual))
			require.Equal(t, test.wantRare, describeFramings(rare))
		})
	}
}

func describeFramings(framings []protocol.Options) []string {
	var descriptions []string
	for _, options := range framings {
		descriptions = append(descriptions, options.TransmissionMode+" "+characterFormat(&options))
	}
	return descriptions
}
