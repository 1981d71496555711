package config_test

import (
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding/unicode"

	"github.com/wattline/wattline/internal/poll/config"
)

func TestAppend(t *testing.T) {
	const secondBlock = head + "[[inputs.lovato.meter]]\nslave_id = 2\n"
	withCRLF := strings.NewReplacer("\n", "\r\n").Replace
	inUTF16, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(minimal)
	require.NoError(t, err)

	tests := []struct {
		name      string
		existing  string
		blocks    string
		wantAdded string
		wantError string
	}{
		{name: "plain file", existing: minimal, blocks: secondBlock, wantAdded: "\n" + secondBlock},
		{name: "ends in a comment", existing: minimal + "# end", blocks: secondBlock, wantAdded: "\n" + secondBlock},
		{name: "CRLF", existing: withCRLF(minimal), blocks: secondBlock, wantAdded: withCRLF("\n" + secondBlock)},
		{name: "address is taken", existing: minimal, blocks: minimal, wantError: "1 is used twice"},
		{name: "UTF-16", existing: inUTF16, blocks: secondBlock, wantError: "save it as UTF-8 first"},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			path := writeConfig(t, test.existing)

			err := config.Append(path, test.blocks)
			if test.wantError == "" {
				require.NoError(t, err)
			} else {
				require.ErrorContains(t, err, "is left as it is")
				require.ErrorContains(t, err, test.wantError)
			}

			content, err := os.ReadFile(path)
			require.NoError(t, err)
			require.Equal(t, test.existing+test.wantAdded, string(content))
		})
	}
}
