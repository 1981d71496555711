package protocol_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/internal/test/rig"
	"github.com/wattline/wattline/protocol"
)

// Opening a handle does not connect, so these places need not exist.
const (
	somePort    = "COM99"
	someGateway = "tcp://gateway.invalid:502"
)

func optionsFor(controller string) protocol.Options {
	options := protocol.DefaultOptions()
	options.Controller = controller
	return options
}

// requireOptionError checks that Open refuses the options because of the one with the given key.
func requireOptionError(t *testing.T, options protocol.Options, key string) {
	t.Helper()
	_, err := protocol.Open(options)
	var optionErr *protocol.OptionError
	require.ErrorAs(t, err, &optionErr)
	assert.Equal(t, key, optionErr.Key)
}

func TestControllerNames(t *testing.T) {
	tests := []struct {
		controller    string
		want          string
		wantShortName string
	}{
		{controller: "COM3", want: "COM3", wantShortName: "COM3"},
		{controller: "com3", want: "COM3", wantShortName: "COM3"},
		{controller: "COM15", want: "COM15", wantShortName: "COM15"},
		{controller: `\\.\COM24`, want: "COM24", wantShortName: "COM24"},
		{controller: "file://COM2", want: "COM2", wantShortName: "COM2"},
		{controller: "file:///dev/ttyUSB0", want: "/dev/ttyUSB0", wantShortName: "ttyUSB0"},
		{controller: "TCP://gateway:1001/", want: "tcp://gateway:1001", wantShortName: "gateway:1001"},
		{controller: "tcp://[::1]:502", want: "tcp://[::1]:502", wantShortName: "[::1]:502"},
		{controller: "udp://gateway:0502", want: "udp://gateway:502", wantShortName: "gateway:502"},
		{controller: "listen://:5020", want: "listen://:5020", wantShortName: "listen:5020"},
	}
	for _, test := range tests {
		t.Run(test.controller, func(t *testing.T) {
			options := optionsFor(test.controller)
			options.AllowFrom = []string{"192.0.2.5"}
			bus := rig.Open(t, options)
			assert.Equal(t, test.want, bus.String())
			assert.Equal(t, test.wantShortName, bus.ShortName())
		})
	}
}

func TestInvalidControllerNames(t *testing.T) {
	tests := []struct {
		controller string
		wantText   string
	}{
		{controller: "", wantText: "expected a serial port"},
		{controller: "http://a:1", wantText: `got "http://a:1"`},
		{controller: "tcp://gateway", wantText: "port 1001"},
		{controller: "tcp://:502", wantText: `expected "tcp://host:port"`},
		{controller: "gateway:502", wantText: `write "tcp://gateway:502"`},
		{controller: "192.0.2.5", wantText: `"tcp://192.0.2.5:502"`},
		{controller: "tcp:gateway:502", wantText: `"tcp://gateway:502"`},
		{controller: "UDP:/a.example", wantText: `"udp://a.example:502"`},
		{controller: "2001:db8::1", wantText: `"tcp://[2001:db8::1]:502"`},
		{controller: "listen://:1001", wantText: "allow_from"},
	}
	for _, test := range tests {
		t.Run(test.controller, func(t *testing.T) {
			_, err := protocol.Open(optionsFor(test.controller))
			assert.ErrorContains(t, err, test.wantText)
		})
	}
}

func TestInvalidOptions(t *testing.T) {
	type options = protocol.Options
	tests := []struct {
		key        string
		controller string
		change     func(*options)
	}{
		{key: "transmission_mode", controller: somePort, change: func(o *options) { o.TransmissionMode = "TCP" }},
		{key: "transmission_mode", controller: someGateway, change: func(o *options) { o.TransmissionMode = "RTU" }},
		{key: "parity", controller: somePort, change: func(o *options) { o.Parity = "mark" }},
		{key: "baud_rate", controller: somePort, change: func(o *options) { o.BaudRate = 299 }},
		{key: "data_bits", controller: somePort, change: func(o *options) { o.DataBits = 7 }},
		{key: "stop_bits", controller: somePort, change: func(o *options) { o.StopBits = 3 }},
		{key: "timeout", controller: somePort, change: func(o *options) { o.Timeout = 0 }},
		{key: "retries", controller: somePort, change: func(o *options) { o.Retries = 11 }},
		{key: "workarounds.max_gap", controller: somePort, change: func(o *options) { o.Workarounds.MaxGap = 126 }},
		{key: "allow_from", controller: someGateway, change: func(o *options) { o.AllowFrom = []string{"all"} }},
		{key: "rs485", controller: someGateway, change: func(o *options) { o.RS485 = &protocol.RS485{} }},
		{
			key:        "rs485.delay_rts_after_send",
			controller: somePort,
			change:     func(o *options) { o.RS485 = &protocol.RS485{DelayRTSAfterSend: protocol.Duration(time.Second)} },
		},
	}
	for _, test := range tests {
		t.Run(test.key, func(t *testing.T) {
			invalid := optionsFor(test.controller)
			test.change(&invalid)
			requireOptionError(t, invalid, test.key)
		})
	}
}

func TestConflictingOptions(t *testing.T) {
	type options = protocol.Options
	tests := []struct {
		key    string
		change func(*options)
	}{
		{key: "baud_rate", change: func(o *options) { o.BaudRate = 19200 }},
		{key: "parity", change: func(o *options) { o.Parity = "odd" }},
		{key: "stop_bits", change: func(o *options) { o.StopBits = 2 }},
		{key: "data_bits", change: func(o *options) { o.DataBits = 7 }},
		{key: "transmission_mode", change: func(o *options) { o.TransmissionMode = "RTU" }},
		{key: "rs485", change: func(o *options) { o.RS485 = &protocol.RS485{RxDuringTx: true} }},
	}
	for _, test := range tests {
		t.Run(test.key, func(t *testing.T) {
			first := optionsFor(somePort)
			first.TransmissionMode = "ASCII"
			first.RS485 = &protocol.RS485{}
			rig.Open(t, first)

			second := first
			test.change(&second)
			requireOptionError(t, second, test.key)
		})
	}
}

func TestAutoTakesTheFramingOfAnotherHandle(t *testing.T) {
	options := optionsFor(someGateway)
	auto := rig.Open(t, options)

	options.TransmissionMode = "rtuOverTCP"
	fixed := rig.Open(t, options)
	assert.Equal(t, auto.Key(), fixed.Key())
	assert.Equal(t, protocol.RTU, auto.Timing().Mode)
}

func TestOptionErrorNamesTheLastPartOfItsKey(t *testing.T) {
	err := &protocol.OptionError{Key: "workarounds.max_gap", Problem: "too long"}
	assert.EqualError(t, err, "max_gap: too long")
}

func TestParseMode(t *testing.T) {
	mode, err := protocol.ParseMode(" asciiOverUDP ")
	require.NoError(t, err)
	assert.Equal(t, protocol.ASCII, mode)

	_, err = protocol.ParseMode("serial")
	assert.ErrorContains(t, err, `got "serial"`)
}

func TestDurationFromText(t *testing.T) {
	tests := []struct {
		text string
		want time.Duration
	}{
		{text: "250ms", want: 250 * time.Millisecond},
		{text: "1 M 30 S", want: 90 * time.Second},
		{text: "1.5", want: 1500 * time.Millisecond},
	}
	for _, test := range tests {
		t.Run(test.text, func(t *testing.T) {
			var duration protocol.Duration
			require.NoError(t, duration.UnmarshalText([]byte(test.text)))
			assert.Equal(t, protocol.Duration(test.want), duration)
		})
	}

	var duration protocol.Duration
	assert.ErrorContains(t, duration.UnmarshalText([]byte("soon")), `got "soon"`)
}
