package share

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/internal/test/rig"
	"github.com/wattline/wattline/protocol"
)

func TestInvalidShare(t *testing.T) {
	problemByText := map[string]string{
		"tcp://0.0.0.0:5020":    "needs allow_from",
		"tcp://:5020":           "needs allow_from",
		"127.0.0.1:5020":        "expected such as",
		"tcp://127.0.0.1":       "expected such as",
		"tcp://127.0.0.1:0":     "expected such as",
		"tcp://127.0.0.1:65536": "expected such as",
	}

	options := protocol.DefaultOptions()
	for text, problem := range problemByText {
		_, err := Parse(text, &options)

		var optionErr *protocol.OptionError
		require.ErrorAs(t, err, &optionErr, text)
		require.Equal(t, "share", optionErr.Key)
		require.Contains(t, optionErr.Problem, problem)
	}
}

func TestController(t *testing.T) {
	controllerByText := map[string]string{
		"TCP://Localhost:5020/": "tcp://localhost:5020",
		"tcp://192.0.2.1:5020":  "tcp://192.0.2.1:5020",
		"tcp://:5020":           "tcp://127.0.0.1:5020",
		"tcp://0.0.0.0:5020":    "tcp://127.0.0.1:5020",
		"tcp://[::]:5020":       "tcp://127.0.0.1:5020",
	}

	options := protocol.DefaultOptions()
	options.AllowFrom = []string{"192.0.2.0/24"}
	for text, controller := range controllerByText {
		config, err := Parse(" "+text+" ", &options) // Spaces around the text do not matter.
		require.NoError(t, err)
		require.Equal(t, controller, config.Controller())
	}
}

func TestLoopbackClientWhenAllowFromNamesOthers(t *testing.T) {
	tests := []struct {
		name       string
		controller string
		wantServed bool
	}{
		{name: "the list is for the share", controller: "/dev/wattline-test", wantServed: false},
		{name: "the list is for a device that dials in", controller: "listen://:1001", wantServed: true},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			options := protocol.DefaultOptions()
			options.Controller = test.controller
			options.AllowFrom = []string{"192.0.2.0/24"}
			address := serveOnFreePort(t, rig.Open(t, options), options)

			// The share refuses a write by itself, so the bus is never connected.
			reply := ask(dial(t, address), promptSlave, []byte{5})
			require.Equal(t, test.wantServed, reply != nil)
		})
	}
}
