package cli

import (
	"testing"

	"github.com/stretchr/testify/require"
)

func TestParseSlaveIDs(t *testing.T) {
	tests := []struct {
		name string
		list string
		want []byte
	}{
		{name: "one ID", list: "7", want: []byte{7}},
		{name: "a range and an ID", list: "1-3,17", want: []byte{1, 2, 3, 17}},
		{name: "out of order and overlapping", list: "5,2-4,3", want: []byte{2, 3, 4, 5}},
		{name: "spaces", list: " 1 - 2 , 4", want: []byte{1, 2, 4}},
		{name: "the limits", list: "0,254-255", want: []byte{0, 254, 255}},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			ids, err := parseSlaveIDs(test.list)

			require.NoError(t, err)
			require.Equal(t, test.want, ids)
		})
	}
}

func TestParseSlaveIDsRefuses(t *testing.T) {
	for _, list := range []string{"", "1,", "256", "3-1", "-1", "1-", "1-2-3", "0x10"} {
		_, err := parseSlaveIDs(list)
		require.ErrorContains(t, err, "expected slave IDs up to 255", "list %q", list)
	}
}

func TestChooseIgnoresLetterCase(t *testing.T) {
	format, err := choose("format", "JSON", "table", "json")

	require.NoError(t, err)
	require.Equal(t, "json", format)
}
