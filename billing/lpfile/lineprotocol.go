package lpfile

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
)

// An entry of line protocol is a point, a comment or an empty line. It ends with a line feed.
// It is one line, unless a string field in it holds line feeds.

// readLineProtocol delivers the points of a text in line protocol.
func (r *Reader) readLineProtocol(ctx context.Context, name string, text io.Reader) error {
	blocks := newBlockReader(text)
	for {
		block, err := blocks.next()
		switch {
		case ctx.Err() != nil:
			return fmt.Errorf("%s: %w", name, ctx.Err())
		case errors.Is(err, io.EOF):
			return r.readLastLine(name, block, blocks.firstLine)
		case errors.Is(err, errEntryTooLong):
			return &LineError{File: name, Line: blocks.firstLine, Err: err}
		case err != nil:
			return fmt.Errorf("%s: %w", name, err)
		}

		unfinished, err := r.readBlock(name, block, blocks.firstLine)
		if err != nil {
			return err
		}
		blocks.unread(unfinished)
	}
}

// readBlock delivers the points in a block of whole lines. For messages, name is the file's name, and
// line is the number of the block's first line. If the last entry goes on in the next block,
// readBlock does not parse it, and returns how many of its bytes this block holds.
func (r *Reader) readBlock(name string, block []byte, line int64) (unfinished int, err error) {
	for len(block) > 0 {
		length, isWhole := entryLength(block)
		if !isWhole {
			return len(block), nil
		}
		entry := block[:length]

		if err := r.parseEntry(entry); err != nil {
			return 0, &LineError{File: name, Line: line, Err: err}
		}
		if err := r.deliverPoint(); err != nil {
			return 0, err
		}

		line += int64(bytes.Count(entry, newline))
		block = block[length:]
	}
	return 0, nil
}

// parseEntry parses an entry into r.point: on the fast path if it can, and otherwise with the decoder.
func (r *Reader) parseEntry(entry []byte) error {
	if r.parseFast(entry) {
		return nil
	}

	isPoint, err := r.decode(entry)
	if err != nil {
		return err
	}
	if isPoint {
		r.rememberSeries(entry)
	}
	return nil
}

// readLastLine deals with the bytes that follow the last whole entry, which start on the given line.
// They are delivered if they are a point that lacks only its line feed. A line that was cut short
// gives a warning. An open quote, or a carriage return that is used as a line break, is an error.
func (r *Reader) readLastLine(name string, rest []byte, line int64) error {
	isPoint, decodeErr := r.decode(rest)

	// A line feed would have ended the entry, unless it lies within a string.
	if bytes.Contains(rest, newline) {
		return &LineError{File: name, Line: line, Err: errors.New("a quote is opened and never closed")}
	}
	if bytes.ContainsRune(bytes.TrimSpace(rest), '\r') {
		cause := errors.New("lines must end in a line feed, not in a carriage return alone")
		return &LineError{File: name, Line: line, Err: cause}
	}

	// A timestamp that has lost a digit can still be decoded, but it lies in the 1970s.
	isCutShort := decodeErr != nil || (isPoint && r.point.isBefore2000())
	if isCutShort {
		r.warnf("%s:%d: the last line is cut short, and is skipped", name, line)
		return nil
	}
	return r.deliverPoint()
}

// entryLength returns the length in bytes of the first entry in lines. The last byte of lines must
// be a line feed.
// isWhole is false if a string field of that entry is still open at the end of lines.
func entryLength(lines []byte) (length int, isWhole bool) {
	firstLine := lines[:bytes.IndexByte(lines, '\n')+1]
	hasQuote := bytes.IndexByte(firstLine, '"') >= 0
	if !hasQuote || isComment(firstLine) {
		return len(firstLine), true
	}

	// A quote opens a string only as the first byte of a field's value. In a tag it is plain text.
	inFields := false
	inString := false
	for i := 0; i < len(lines); i++ {
		switch c := lines[i]; {
		case c == '\\':
			i++ // The next byte is escaped.
		case inString:
			inString = c != '"'
		case c == '\n':
			return i + 1, true
		case c == ' ':
			inFields = true
		case c == '"':
			inString = inFields && lines[i-1] == '='
		}
	}
	return 0, false
}

func isComment(line []byte) bool {
	return bytes.HasPrefix(bytes.TrimLeft(line, " \t"), []byte("#"))
}
