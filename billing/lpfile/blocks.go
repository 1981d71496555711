package lpfile

import (
	"bytes"
	"fmt"
	"io"
)

// blockSize is how many bytes are read at once. It is also the longest that one entry can be,
// and that is a hundred times the length of a meter's entry.
const blockSize = 1 * mebibyte

const mebibyte = 1 << 20

var newline = []byte("\n")

var errEntryTooLong = fmt.Errorf("it is longer than the limit of %d MiB, or a quote in it is never closed",
	blockSize/mebibyte)

// blockReader cuts a text into blocks of whole lines.
type blockReader struct {
	text io.Reader
	// readErr is the error, often [io.EOF], that has ended the reading of text.
	readErr error

	// buffer starts with the current block. What follows it belongs to the next block.
	buffer []byte
	// blockLength is the length of the current block.
	blockLength int
	// firstLine is the number of the current block's first line, counted from 1.
	firstLine int64
}

func newBlockReader(text io.Reader) *blockReader {
	return &blockReader{text: text, buffer: make([]byte, 0, blockSize), firstLine: 1}
}

// next returns the next block, which is valid until the next call. At the end of the text it returns
// [io.EOF], together with the bytes that are left over because they are not a whole entry.
func (b *blockReader) next() ([]byte, error) {
	b.dropBlock()
	if b.readErr != nil {
		return b.buffer, b.readErr
	}
	if len(b.buffer) == blockSize {
		// The buffer was full, and not one entry could be taken from it.
		return nil, errEntryTooLong
	}

	b.fill()
	// The block ends after the last line feed, and is empty if there is none.
	b.blockLength = bytes.LastIndexByte(b.buffer, '\n') + 1
	return b.buffer[:b.blockLength], nil
}

// unread hands back the last n bytes of the current block. The next block starts with them.
func (b *blockReader) unread(n int) {
	b.blockLength -= n
}

// dropBlock removes the current block from the buffer, and moves the rest to the front.
func (b *blockReader) dropBlock() {
	b.firstLine += int64(bytes.Count(b.buffer[:b.blockLength], newline))

	restLength := copy(b.buffer, b.buffer[b.blockLength:])
	b.buffer = b.buffer[:restLength]
	b.blockLength = 0
}

// fill reads until the buffer is full or the text has ended.
func (b *blockReader) fill() {
	for len(b.buffer) < blockSize && b.readErr == nil {
		n, err := b.text.Read(b.buffer[len(b.buffer):blockSize])
		b.buffer = b.buffer[:len(b.buffer)+n]
		b.readErr = err
	}
}
