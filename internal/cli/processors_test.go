package cli

import (
	"fmt"
	"runtime"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/internal/poll/config"
)

// gatewayBlocks returns a config block for each of some gateways, with 200 meters in each. No socket
// is opened.
func gatewayBlocks(gateways int) string {
	var text strings.Builder
	for gateway := range gateways {
		fmt.Fprintf(&text, "[[inputs.lovato]]\ncontroller = \"tcp://gateway%d.invalid:502\"\n", gateway)
		for id := 1; id <= 200; id++ {
			fmt.Fprintf(&text, "[[inputs.lovato.meter]]\nslave_id = %d\n", id)
		}
	}
	return text.String()
}

func TestSuitsOneProcessor(t *testing.T) {
	const serialBlock = "[[inputs.lovato]]\ncontroller = \"COM9\"\nmeter = [{ slave_id = 1 }]\n"

	tests := []struct {
		name string
		text string
		want bool
	}{
		{name: "2,000 meters behind gateways", text: gatewayBlocks(10), want: true},
		{name: "more meters", text: gatewayBlocks(11), want: false},
		{name: "a serial port too", text: gatewayBlocks(1) + serialBlock, want: false},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			inputs, err := config.Parse("wattline.conf", []byte(test.text))
			require.NoError(t, err)
			defer inputs.Close()

			require.Equal(t, test.want, suitsOneProcessor(inputs))
		})
	}
}

func TestUserChoosesTheProcessors(t *testing.T) {
	before := runtime.GOMAXPROCS(0)
	t.Setenv("GOMAXPROCS", fmt.Sprint(before))

	restore := useOneProcessor()
	defer restore()

	require.Equal(t, before, runtime.GOMAXPROCS(0))
}
