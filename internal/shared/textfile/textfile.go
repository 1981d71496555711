// Package textfile reads a text file as an editor or a spreadsheet on any system may have saved it.
//
// The file may be in UTF-8, UTF-16 or Windows-1252, with or without a byte-order mark, and with any
// kind of line end. The result is always UTF-8 with line feeds. Start reading at [Decode].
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

// MaxSize is the largest file that [Read] accepts, in bytes.
const MaxSize = 16 * mebibyte

const (
	mebibyte = 1 << 20

	// These are the byte-order marks, with which a file may announce its encoding.
	utf8Mark              = "\xEF\xBB\xBF"
	utf16LittleEndianMark = "\xFF\xFE"
	utf16BigEndianMark    = "\xFE\xFF"

	// dosEndOfFile is the Ctrl-Z with which some Windows tools end a file.
	dosEndOfFile = "\x1A"
)

// Read returns the text of a file in UTF-8, with line feeds.
func Read(path string) ([]byte, error) {
	return ReadUpTo(path, MaxSize)
}

// ReadUpTo is like [Read], but refuses a file of more than limit bytes in place of [MaxSize].
func ReadUpTo(path string, limit int) ([]byte, error) {
	data, err := ReadBytes(path, limit)
	if err != nil {
		return nil, err
	}
	return Decode(path, data)
}

// ReadBytes returns the content of a file as it is. Unlike [os.ReadFile], it refuses a file of more
// than limit bytes, and so also a device or a pipe that never ends.
func ReadBytes(path string, limit int) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }() // The file was only read, so nothing can be lost.

	info, err := file.Stat()
	if err != nil {
		return nil, err
	}
	if info.Size() > int64(limit) {
		return nil, tooLargeError(path, limit)
	}

	// A pipe has no size, and a file may grow, so the reading has the limit too. One byte beyond the
	// limit is enough to show that the file is too large.
	data, err := readAll(io.LimitReader(file, int64(limit)+1), int(info.Size()))
	if err != nil {
		return nil, err
	}
	if len(data) > limit {
		return nil, tooLargeError(path, limit)
	}
	return data, nil
}

// readAll is like [io.ReadAll], but takes only half the memory if expectedSize is right. That size
// is 0 if it is not known.
func readAll(source io.Reader, expectedSize int) ([]byte, error) {
	if expectedSize <= 0 {
		return io.ReadAll(source)
	}

	buffer := bytes.NewBuffer(make([]byte, 0, expectedSize+bytes.MinRead))
	_, err := buffer.ReadFrom(source)
	return buffer.Bytes(), err
}

func tooLargeError(path string, limit int) error {
	return fmt.Errorf("%s is larger than the limit of %d MiB", path, limit/mebibyte)
}

// Decode converts the content of a file to UTF-8 with line feeds. It uses path only in its error.
func Decode(path string, data []byte) ([]byte, error) {
	text, err := toUTF8(path, data)
	if err != nil {
		return nil, err
	}

	// The test spares most files two copies.
	if bytes.IndexByte(text, '\r') >= 0 {
		text = bytes.ReplaceAll(text, []byte("\r\n"), []byte("\n"))
		text = bytes.ReplaceAll(text, []byte("\r"), []byte("\n"))
	}

	return bytes.TrimSuffix(text, []byte(dosEndOfFile)), nil
}

// toUTF8 works out the encoding of data, and returns its text without a byte-order mark.
func toUTF8(path string, data []byte) ([]byte, error) {
	utf16 := detectUTF16(data)
	if utf16 != nil {
		return convert(utf16, data), nil
	}

	data = bytes.TrimPrefix(data, []byte(utf8Mark))
	if utf8.Valid(data) {
		return data, nil
	}

	offset := firstNonWindows1252(data)
	if offset >= 0 {
		line := 1 + bytes.Count(data[:offset], []byte("\n"))
		return nil, fmt.Errorf("%s:%d: the text is neither UTF-8 throughout nor Windows-1252; save the file as UTF-8",
			path, line)
	}
	return convert(charmap.Windows1252, data), nil
}

// convert decodes UTF-16 or Windows-1252. Their decoders replace what is invalid, and do not fail.
func convert(from encoding.Encoding, data []byte) []byte {
	text, _ := from.NewDecoder().Bytes(data)
	return text
}

// firstNonWindows1252 returns the offset of the first sign that data is not in Windows-1252, or -1
// if there is none. Any bytes can be decoded as Windows-1252, so it goes by two signs:
//
//   - A UTF-8 character of several bytes shows that the file mixes two encodings.
//   - A long run of bytes outside ASCII shows another code page, such as a Cyrillic one. Western
//     languages have only a few accented letters in a row.
func firstNonWindows1252(data []byte) int {
	const maxAccentsInARow = 3

	accentsInARow := 0
	for offset, b := range data {
		if b < utf8.RuneSelf {
			accentsInARow = 0
			continue
		}
		accentsInARow++

		_, size := utf8.DecodeRune(data[offset:])
		isUTF8Character := size > 1
		if isUTF8Character || accentsInARow > maxAccentsInARow {
			return offset
		}
	}
	return -1
}

// detectUTF16 returns the encoding of data if it is UTF-16, and otherwise nil. Without a byte-order
// mark, it takes the first character to be ASCII, so that exactly one of its two bytes is zero.
func detectUTF16(data []byte) encoding.Encoding {
	if len(data) < 2 {
		return nil
	}

	start := string(data[:2])
	isLittleEndianASCII := data[0] != 0 && data[1] == 0
	isBigEndianASCII := data[0] == 0 && data[1] != 0
	switch {
	case start == utf16LittleEndianMark || isLittleEndianASCII:
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	case start == utf16BigEndianMark || isBigEndianASCII:
		return unicode.UTF16(unicode.BigEndian, unicode.UseBOM)
	default:
		return nil
	}
}
