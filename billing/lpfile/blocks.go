package lpfile

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// blockSize is also the length of the longest entry, which is a hundred times that of a meter's.
const blockSize = 1 << 20

var (
	newline    = []byte("\n")
	errEndless = fmt.Errorf("it is longer than the limit of %d MiB, or a quote in it is never closed", blockSize>>20)
)

// decoded undoes gzip, and a byte-order mark with the encoding that it stands for.
func decoded(file io.Reader) (*bufio.Reader, error) {
	text := bufio.NewReader(file)
	start, err := text.Peek(3)
	if bytes.HasPrefix(start, []byte("\x1F\x8B")) {
		unzipped, zipErr := gzip.NewReader(text)
		if zipErr != nil {
			return nil, zipErr
		}
		text = bufio.NewReader(unzipped)
		start, err = text.Peek(3)
	}
	switch {
	case err != nil && !errors.Is(err, io.EOF):
		return nil, err
	case len(start) == 3 && (string(start) == "\uFEFF" || string(start[:2]) == "\xFF\xFE" || string(start[:2]) == "\xFE\xFF"):
		return bufio.NewReader(transform.NewReader(text, unicode.BOMOverride(transform.Nop))), nil
	}
	return text, nil
}

// blocks cuts a text into runs of whole lines.
type blocks struct {
	text   io.Reader
	buffer []byte
	// used is the length of the last block, and line the number of its first line.
	used int
	line int64
	err  error
}

func newBlocks(text io.Reader) *blocks {
	return &blocks{text: text, buffer: make([]byte, 0, blockSize), line: 1}
}

// next returns the next block. With io.EOF it returns what is left, which is no whole entry.
func (b *blocks) next() ([]byte, error) {
	b.line += int64(bytes.Count(b.buffer[:b.used], newline))
	b.buffer, b.used = b.buffer[:copy(b.buffer, b.buffer[b.used:])], 0
	switch {
	case b.err != nil:
		return b.buffer, b.err
	case len(b.buffer) == blockSize:
		return nil, errEndless
	}
	for len(b.buffer) < blockSize && b.err == nil {
		var n int
		n, b.err = b.text.Read(b.buffer[len(b.buffer):blockSize])
		b.buffer = b.buffer[:len(b.buffer)+n]
	}
	b.used = bytes.LastIndexByte(b.buffer, '\n') + 1
	return b.buffer[:b.used], nil
}

// keep has the last n bytes of the block come again with the next.
func (b *blocks) keep(n int) { b.used -= n }

// entryLength returns that of the first entry of whole lines, or -1 if a string field is still open at their end.
func entryLength(lines []byte) int {
	end := bytes.IndexByte(lines, '\n') + 1
	if bytes.IndexByte(lines[:end], '"') < 0 || bytes.HasPrefix(bytes.TrimLeft(lines, " \t"), []byte("#")) {
		return end
	}
	inFields, inString := false, false
	for i := 0; i < len(lines); i++ {
		switch c := lines[i]; {
		case c == '\\':
			i++
		case inString:
			inString = c != '"'
		case c == '\n':
			return i + 1
		case c == ' ':
			inFields = true
		case c == '"':
			inString = inFields && lines[i-1] == '='
		}
	}
	return -1
}
