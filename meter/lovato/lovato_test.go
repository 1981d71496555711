package lovato_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/meter"
	"github.com/wattline/wattline/meter/lovato"
	"github.com/wattline/wattline/protocol"
)

func TestWireAddressIsOneLessThanThePrintedOne(t *testing.T) {
	want := protocol.Request{Function: protocol.ReadInput, Address: 0x1B1F, Count: 4}
	require.Equal(t, want, lovato.Vendor().Read(0x1B20, 4))
}

func TestParseIdentity(t *testing.T) {
	tests := []struct {
		name string
		data []byte
		want meter.Identity
	}{
		{name: "empty", data: nil, want: meter.Identity{Code: -1}},
		{name: "type only", data: []byte{0xE9}, want: meter.Identity{Code: 0xE9}},
		{name: "type and software", data: []byte{0xE9, 4}, want: meter.Identity{Code: 0xE9, Revisions: "software 4"}},
		{
			name: "all revisions",
			data: []byte{0xE7, 4, 0, 1},
			want: meter.Identity{Code: 0xE7, Revisions: "software 4, hardware 0, parameters 1"},
		},
		{
			name: "the DMK manual's example, which ends in a checksum",
			data: []byte{0x20, 0x00, 0x1E, 0xB1},
			want: meter.Identity{Code: 0x20, Revisions: "software 0"},
		},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			require.Equal(t, test.want, lovato.Vendor().ParseIdentity(test.data))
		})
	}
}

func TestAliases(t *testing.T) {
	modelByAlias := map[string]string{
		"DMK52":   "DMK22",
		"7KT1665": "DMED301",
		"7KT1666": "DMED301",
		"DMG600":  "DMG610",
		"DMG611":  "DMG610",
		"DMG615":  "DMG610",
	}
	for alias, want := range modelByAlias {
		require.Equal(t, want, modelNamed(t, alias).Name, alias)
	}
}
