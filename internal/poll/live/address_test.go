package live

import (
	"testing"

	"github.com/stretchr/testify/require"
)

func TestParseAddress(t *testing.T) {
	tests := []struct {
		text       string
		want       Address
		wantPublic bool
	}{
		{text: "8502", want: Address{host: "127.0.0.1", port: "8502"}},
		{text: ":8502", want: Address{host: "127.0.0.1", port: "8502"}},
		{text: "localhost:1", want: Address{host: "localhost", port: "1"}},
		{text: "[::1]:1", want: Address{host: "::1", port: "1"}},
		{text: "3rd-floor.:1", want: Address{host: "3rd-floor.", port: "1"}, wantPublic: true},
		{text: "0.0.0.0:8502", want: Address{host: "0.0.0.0", port: "8502"}, wantPublic: true},
		{text: "panel.example:80", want: Address{host: "panel.example", port: "80"}, wantPublic: true},
	}
	for _, test := range tests {
		t.Run(test.text, func(t *testing.T) {
			address, err := ParseAddress(test.text)
			require.NoError(t, err)
			require.Equal(t, test.want, address)
			require.Equal(t, test.wantPublic, address.Public())
		})
	}

	for _, text := range []string{"", "localhost", "localhost:http", "65536"} {
		_, err := ParseAddress(text)
		require.ErrorContains(t, err, "expected a port or host:port", text)
	}
	for _, text := range []string{"192.0.2.300:1", "0.0.0:1", "my panel:1", "a..b:1", "*:1", "[::g]:1"} {
		_, err := ParseAddress(text)
		require.ErrorContains(t, err, "expected an IP address or a host name", text)
	}
}
