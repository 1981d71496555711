package textfile

import (
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestDecodeGivesUTF8WithLineFeeds(t *testing.T) {
	tests := []struct{ name, data, want string }{
		{"empty", "", ""},
		{"one byte", "a", "a"},
		{"UTF-8", "caffè €\n", "caffè €\n"},
		{"UTF-8 with a mark", "\xEF\xBB\xBFcaffè", "caffè"},
		{"UTF-16LE with a mark", "\xFF\xFE\xAC\x20a\x00", "€a"},
		{"UTF-16BE with a mark", "\xFE\xFF\x20\xAC\x00a", "€a"},
		{"UTF-16LE without a mark", "a\x00\xE8\x00\r\x00\n\x00", "aè\n"},
		{"UTF-16BE without a mark", "\x00a\x00\xE8", "aè"},
		{"Windows-1252", "caff\xE8 \x80", "caffè €"},
		{"Windows-1252 with three accents in a row", "cr\xE9\xE9\xE9 \xE0", "crééé à"},
		{"mixed line ends", "a\r\nb\rc\n", "a\nb\nc\n"},
		{"Ctrl-Z at the end", "a\r\n\x1A", "a\n"},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			text, err := Decode("site.conf", []byte(test.data))

			require.NoError(t, err)
			require.Equal(t, test.want, string(text))
		})
	}
}

func TestDecodeRefusesOtherEncodingsAndNamesTheLine(t *testing.T) {
	const want = "site.conf:2: the text is neither UTF-8 throughout nor Windows-1252; save the file as UTF-8"
	for name, data := range map[string]string{
		"Windows-1252 and UTF-8":   "caff\xE8\ncaffè",
		"Cyrillic in Windows-1251": "name\n\xF1\xE2\xE5\xF2",
	} {
		_, err := Decode("site.conf", []byte(data))
		require.EqualError(t, err, want, name)
	}
}

func TestReadDecodesAFile(t *testing.T) {
	path := filepath.Join(t.TempDir(), "site.conf")
	_, err := Read(path)
	require.ErrorIs(t, err, fs.ErrNotExist)

	require.NoError(t, os.WriteFile(path, []byte("caff\xE8\r\n"), 0o600))
	text, err := Read(path)
	require.NoError(t, err)
	require.Equal(t, "caffè\n", string(text))
}

func TestReadRefusesAFolder(t *testing.T) {
	_, err := Read(t.TempDir())
	require.Error(t, err)
}

func TestReadUpToTakesExactlyTheLimit(t *testing.T) {
	path := filepath.Join(t.TempDir(), "prices.csv")
	content := strings.Repeat("a", mebibyte)

	require.NoError(t, os.WriteFile(path, []byte(content), 0o600))
	text, err := ReadUpTo(path, mebibyte)
	require.NoError(t, err)
	require.Len(t, text, mebibyte)

	require.NoError(t, os.WriteFile(path, []byte(content+"a"), 0o600))
	_, err = ReadUpTo(path, mebibyte)
	require.EqualError(t, err, path+" is larger than the limit of 1 MiB")
}

func TestReadBytesRefusesADeviceThatNeverEnds(t *testing.T) {
	if _, err := os.Stat("/dev/zero"); err != nil {
		t.Skip("this system has no /dev/zero")
	}

	_, err := ReadBytes("/dev/zero", mebibyte)

	require.EqualError(t, err, "/dev/zero is larger than the limit of 1 MiB")
}
