// Package readings keeps the logged samples that issued bills were computed from, so that those
// bills can be computed again after the database has dropped them.
//
// A month of one counter may have millions of samples, but a bill depends on few of them. [Thin]
// picks those, an [Archive] holds them in a compact form, and [Merge] puts them back together with
// the samples that a source still has. Every sample that is kept was really logged: nothing here
// interpolates. The package does no I/O.
package readings

import (
	"encoding/binary"
	"errors"
	"fmt"
	"iter"
	"maps"
	"slices"

	"github.com/wattline/wattline/billing"
)

// Samples yields the samples of one series, in the order of [billing.Sample.Compare]. It ends after
// an error.
type Samples = iter.Seq2[billing.Sample, error]

// Archive is a [billing.History] that holds each series as one compressed block. The zero value is
// an empty archive.
type Archive struct {
	blocks map[billing.Series][]byte
}

// Put stores the samples of a series, in place of those that the archive has. If there are none,
// the archive no longer lists the series.
func (a *Archive) Put(series billing.Series, samples Samples) error {
	block, err := encodeBlock(samples)
	if err != nil {
		return fmt.Errorf("meter %q, %s: %w", series.Meter, series.Field, err)
	}

	if block == nil {
		delete(a.blocks, series)
		return nil
	}
	if a.blocks == nil {
		a.blocks = map[billing.Series][]byte{}
	}
	a.blocks[series] = block
	return nil
}

// Clone returns an archive with the same samples, which can be changed by itself.
func (a *Archive) Clone() *Archive {
	return &Archive{blocks: maps.Clone(a.blocks)}
}

// Series lists the series that have samples, in order. It implements [billing.History].
func (a *Archive) Series() []billing.Series {
	return slices.SortedFunc(maps.Keys(a.blocks), billing.Series.Compare)
}

// Samples yields the samples of a series. It implements [billing.History].
func (a *Archive) Samples(series billing.Series) Samples {
	block := a.blocks[series]
	if block == nil {
		return Of(nil)
	}
	return decodeBlock(block)
}

// fileHeader starts the stored form of an archive. Three parts follow for each series: its meter,
// its field and its block. Each part has its length in front, as an unsigned varint. block.go
// describes a block.
const fileHeader = "wattline readings 1\n"

// errCutShort means that stored bytes end in the middle of something.
var errCutShort = errors.New("the stored readings are cut short")

// Encode returns the stored form of the archive, which [Decode] reads.
func (a *Archive) Encode() []byte {
	stored := []byte(fileHeader)
	for _, series := range a.Series() {
		stored = appendPart(stored, []byte(series.Meter))
		stored = appendPart(stored, []byte(series.Field))
		stored = appendPart(stored, a.blocks[series])
	}
	return stored
}

// Decode reads the stored form of an archive, and keeps the bytes. A block is unpacked only when
// its samples are asked for.
func Decode(stored []byte) (*Archive, error) {
	input := cursor{rest: stored}
	if string(input.bytes(uint64(len(fileHeader)))) != fileHeader {
		return nil, errors.New("it does not hold stored readings")
	}

	archive := &Archive{blocks: map[billing.Series][]byte{}}
	for len(input.rest) > 0 {
		meter := input.part()
		field := input.part()
		series := billing.Series{Meter: string(meter), Field: string(field)}
		archive.blocks[series] = input.part()
	}

	if input.isCutShort {
		return nil, errCutShort
	}
	return archive, nil
}

// appendPart appends some bytes, with their length in front.
func appendPart(stored, part []byte) []byte {
	stored = binary.AppendUvarint(stored, uint64(len(part)))
	return append(stored, part...)
}

// cursor reads values from the front of some bytes. A read beyond their end gives a zero value and
// sets isCutShort, so that one check after several reads is enough.
type cursor struct {
	rest       []byte
	isCutShort bool
}

func (c *cursor) bytes(count uint64) []byte {
	if count > uint64(len(c.rest)) {
		c.fail()
		return nil
	}
	taken := c.rest[:count]
	c.rest = c.rest[count:]
	return taken
}

// part reads what [appendPart] has written.
func (c *cursor) part() []byte {
	return c.bytes(c.unsigned())
}

func (c *cursor) unsigned() uint64 {
	value, length := binary.Uvarint(c.rest)
	c.skip(length)
	return value
}

func (c *cursor) signed() int64 {
	value, length := binary.Varint(c.rest)
	c.skip(length)
	return value
}

// skip moves past a varint. The package binary gives a length of 0 or less for a damaged one.
func (c *cursor) skip(length int) {
	if length <= 0 {
		c.fail()
		return
	}
	c.rest = c.rest[length:]
}

func (c *cursor) fail() {
	c.rest = nil
	c.isCutShort = true
}
