// Package textfile reads a file as an editor on any system may have saved it.
package textfile

import (
	"bytes"
	"fmt"
	"io"
	"os"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
)

// MaxSize is the largest file that is read, in bytes.
const MaxSize = 16 << 20

// Read returns the file's text in UTF-8, with line feeds.
func Read(path string) ([]byte, error) { return ReadUpTo(path, MaxSize) }

// ReadUpTo is [Read] with another limit.
func ReadUpTo(path string, limit int) ([]byte, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = f.Close() }() // it was only read
	data, err := io.ReadAll(io.LimitReader(f, int64(limit)+1))
	if err != nil {
		return nil, err
	}
	if len(data) > limit {
		return nil, fmt.Errorf("%s is larger than the limit of %d MiB", path, limit>>20)
	}
	return Decode(path, data)
}

// Decode converts UTF-8, UTF-16 or Windows-1252 with any line ends. Its error names path.
func Decode(path string, data []byte) ([]byte, error) {
	from := detectUTF16(data)
	if from == nil {
		if data = bytes.TrimPrefix(data, []byte("\uFEFF")); !utf8.Valid(data) {
			if at := firstNonWindows1252(data); at >= 0 {
				return nil, fmt.Errorf("%s:%d: the text is neither UTF-8 throughout nor Windows-1252; save the file as UTF-8", path, 1+bytes.Count(data[:at], []byte("\n")))
			}
			from = charmap.Windows1252
		}
	}
	if from != nil {
		data, _ = from.NewDecoder().Bytes(data) // these decoders replace what is invalid, and do not fail
	}
	if bytes.IndexByte(data, '\r') >= 0 {
		data = bytes.ReplaceAll(bytes.ReplaceAll(data, []byte("\r\n"), []byte("\n")), []byte("\r"), []byte("\n"))
	}
	return bytes.TrimSuffix(data, []byte("\x1A")), nil
}

// firstNonWindows1252 returns the offset of a UTF-8 character, or of a run of accents as other code pages would give, or -1.
func firstNonWindows1252(data []byte) int {
	const longestRun = 3
	run := 0
	for i, b := range data {
		if run++; b < utf8.RuneSelf {
			run = 0
		}
		if _, size := utf8.DecodeRune(data[i:]); size > 1 || run > longestRun {
			return i
		}
	}
	return -1
}

// detectUTF16 returns the encoding of text that starts with these bytes, or nil if it is not UTF-16.
// Without a byte-order mark, the first character is taken to be ASCII.
func detectUTF16(start []byte) encoding.Encoding {
	switch {
	case len(start) < 2:
	case start[0] == 0xFF && start[1] == 0xFE, start[0] != 0 && start[1] == 0:
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	case start[0] == 0xFE && start[1] == 0xFF, start[0] == 0 && start[1] != 0:
		return unicode.UTF16(unicode.BigEndian, unicode.UseBOM)
	}
	return nil
}
