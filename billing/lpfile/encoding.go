package lpfile

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"errors"
	"io"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// These are the first bytes of a gzip file, and of a text with each byte-order mark.
var (
	gzipMagic = []byte{0x1F, 0x8B}

	utf8Mark    = []byte{0xEF, 0xBB, 0xBF}
	utf16LEMark = []byte{0xFF, 0xFE}
	utf16BEMark = []byte{0xFE, 0xFF}
)

// longestMark is how many bytes are needed to recognise gzip or any byte-order mark.
const longestMark = 3

// openText returns the content of a file as UTF-8. It unpacks gzip. If the text starts with a
// byte-order mark, as Windows programs write it, it drops the mark and converts from that encoding.
func openText(file io.Reader) (*bufio.Reader, error) {
	text := bufio.NewReader(file)
	start, peekErr := text.Peek(longestMark)

	if bytes.HasPrefix(start, gzipMagic) {
		unpacked, err := gzip.NewReader(text)
		if err != nil {
			return nil, err
		}
		text = bufio.NewReader(unpacked)
		start, peekErr = text.Peek(longestMark)
	}

	if errors.Is(peekErr, io.EOF) {
		return text, nil // The text is too short to hold a mark and any data.
	}
	if peekErr != nil {
		return nil, peekErr
	}

	hasMark := bytes.HasPrefix(start, utf8Mark) ||
		bytes.HasPrefix(start, utf16LEMark) ||
		bytes.HasPrefix(start, utf16BEMark)
	if hasMark {
		// The mark chooses the encoding, so the fallback, transform.Nop, is never used.
		converted := transform.NewReader(text, unicode.BOMOverride(transform.Nop))
		return bufio.NewReader(converted), nil
	}
	return text, nil
}
