package cli

import (
	"context"
	"fmt"
	"io"
	"os"
	"slices"

	"github.com/influxdata/line-protocol/v2/lineprotocol"

	"github.com/wattline/wattline/billing"
	"github.com/wattline/wattline/billing/lpfile"
	"github.com/wattline/wattline/internal/shared/progress"
)

// stdinPath is the value of --input that stands for standard input.
const stdinPath = "-"

// precisions holds the meaning of each value of --precision.
var precisions = map[string]lineprotocol.Precision{
	"ns": lineprotocol.Nanosecond,
	"us": lineprotocol.Microsecond,
	"ms": lineprotocol.Millisecond,
	"s":  lineprotocol.Second,
}

// fileSource is a sampleSource that reads files, one after the other.
type fileSource struct {
	paths  []string
	stdin  io.Reader
	parser *lpfile.Reader
	bar    *progress.Bar
}

func newFileSource(a *app, f *sourceFlags, query billing.Query, bar *progress.Bar) (sampleSource, error) {
	precision, err := choose("precision", f.precision, "ns", "us", "ms", "s")
	if err != nil {
		return nil, err
	}

	parser := &lpfile.Reader{
		Query:        query,
		Measurements: f.measurements,
		Precision:    precisions[precision],
		Warn: func(message string) {
			bar.Clear()
			a.log.Warn(message)
		},
	}
	return &fileSource{paths: f.files, stdin: a.stdin, parser: parser, bar: bar}, nil
}

// coveringQuery returns one query that needs all that the given ones need, since standard input can
// be read only once. It keeps the range of the first, in which unknown meters are looked for, and
// reaches the other ranges by a wider margin.
func coveringQuery(queries []billing.Query) billing.Query {
	covering := queries[0]
	for _, query := range queries[1:] {
		covering.Fields = union(covering.Fields, query.Fields)
		if covering.Meters != nil { // Nil stands for all meters.
			covering.Meters = union(covering.Meters, query.Meters)
			// A listed meter gets only the listed fields, but it may be unknown to today's config.
			covering.Fields = union(covering.Fields, covering.Census)
		}

		distance := max(covering.From.Sub(query.From), query.To.Sub(covering.To))
		covering.Margin = max(covering.Margin, distance+query.Margin)
	}
	return covering
}

// union returns the names that either list has, once each and in order.
func union(a, b []string) []string {
	names := slices.Concat(a, b)
	slices.Sort(names)
	return slices.Compact(names)
}

func (s *fileSource) read(ctx context.Context, sink billing.Sink) error {
	defer s.bar.Clear()

	s.parser.Sink = sink
	input := &progressReader{bar: s.bar, totalBytes: totalFileSize(s.paths)}
	for _, path := range s.paths {
		if err := s.readFile(ctx, path, input); err != nil {
			return err
		}
	}
	return nil
}

// readFile parses one file. It reads it through input, which counts the bytes of all the files.
func (s *fileSource) readFile(ctx context.Context, path string, input *progressReader) error {
	if path == stdinPath {
		input.current = cancellable(ctx, s.stdin)
		input.totalBytes = 0
		return s.parser.Read(ctx, "standard input", input)
	}

	file, err := os.Open(path)
	if err != nil {
		return fmt.Errorf("cannot read the input: %w", err)
	}
	defer func() { _ = file.Close() }() // The file is only read, so a failure loses nothing.

	input.current = file
	return s.parser.Read(ctx, path, input)
}

func (s *fileSource) meterNames(context.Context) []string {
	return s.parser.Meters()
}

// totalFileSize adds up the sizes of files. It skips a missing file, which is reported when its
// turn comes to be read.
func totalFileSize(paths []string) int64 {
	var total int64
	for _, path := range paths {
		if path == stdinPath {
			continue
		}
		if info, err := os.Stat(path); err == nil {
			total += info.Size()
		}
	}
	return total
}

// cancellable returns a reader of r that fails as soon as ctx ends, even while a read of r blocks.
// In that case a goroutine stays behind until the blocked read returns.
func cancellable(ctx context.Context, r io.Reader) io.Reader {
	pipeReader, pipeWriter := io.Pipe()
	stopWatching := context.AfterFunc(ctx, func() { pipeWriter.CloseWithError(ctx.Err()) })

	go func() {
		_, err := io.Copy(pipeWriter, r)
		stopWatching()
		pipeWriter.CloseWithError(err) // The reader gets io.EOF if err is nil.
	}()
	return pipeReader
}

// progressReader reads from the current file, and shows how much of all the files has been read.
type progressReader struct {
	current   io.Reader
	bar       *progress.Bar
	readBytes int64
	// totalBytes is 0 if the total is not known.
	totalBytes int64
}

func (r *progressReader) Read(buffer []byte) (int, error) {
	const bytesPerMB = 1_000_000

	n, err := r.current.Read(buffer)
	r.readBytes += int64(n)
	r.bar.Show(r.readBytes, r.totalBytes, fmt.Sprintf("%d MB read", r.readBytes/bytesPerMB))
	return n, err
}
