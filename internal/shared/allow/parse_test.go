package allow

import (
	"fmt"
	"net"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestParseSortsAndDropsDuplicates(t *testing.T) {
	list, err := Parse([]string{"2001:db8::1", " 192.0.2.77/24", "::ffff:198.51.100.1", "192.0.2.0/24"})

	require.NoError(t, err)
	require.Equal(t, "[192.0.2.0/24 198.51.100.1/32 2001:db8::1/128]", fmt.Sprint(list))
}

func TestParseRefusesOtherText(t *testing.T) {
	for _, text := range []string{"", "gateway", "192.0.2.0/33", "192.0.2.*", "192.0.2.0/", "fe80::1%eth0/x"} {
		_, err := Parse([]string{text})
		require.ErrorContains(t, err, "expected an address or a network", text)
	}
}

func TestEntryTakesTheFormOfAPeer(t *testing.T) {
	wantByEntry := map[string]string{
		"::ffff:192.0.2.0/120":      "[192.0.2.0/24]",
		"::FFFF:c000:24d/120":       "[192.0.2.0/24]",
		"::ffff:192.0.2.5/128":      "[192.0.2.5/32]",
		"::ffff:0:0/96":             "[0.0.0.0/0]",
		"::ffff:192.0.2.0%eth0/120": "[192.0.2.0/24]",
		"::ffff:192.0.2.0/24":       "[::/24]",
		"0.0.0.0":                   "[0.0.0.0/32]",
		"fe80::1%eth0":              "[fe80::1/128]",
		"fe80::%eth0/64":            "[fe80::/64]",
		"0.0.0.0/0":                 "[0.0.0.0/0]",
		"::/0":                      "[::/0]",
		"::1":                       "[::1/128]",
	}
	for entry, want := range wantByEntry {
		list, err := Parse([]string{entry})
		require.NoError(t, err, entry)
		require.Equal(t, want, fmt.Sprint(list), entry)
	}
}

func TestNetworkInIPv6NotationAdmitsAnIPv4Client(t *testing.T) {
	wantServedByEntry := map[string]bool{
		"::ffff:127.0.0.0/120": true,
		"::ffff:127.0.1.0/120": false,
	}
	for entry, wantServed := range wantServedByEntry {
		list, err := Parse([]string{entry})
		require.NoError(t, err)

		listener, err := net.Listen("tcp", "127.0.0.1:0")
		require.NoError(t, err)
		client, err := net.Dial("tcp", listener.Addr().String())
		require.NoError(t, err)

		// Either outcome closes the listener, which ends Accept.
		wasServed := false
		serve := func(conn net.Conn) {
			wasServed = true
			require.NoError(t, conn.Close())
			require.NoError(t, listener.Close())
		}
		warn := func(string) { require.NoError(t, listener.Close()) }
		list.Accept(listener, serve, warn)

		require.Equal(t, wantServed, wasServed, entry)
		require.NoError(t, client.Close())
	}
}
