// Package spool holds any number of samples in little memory.
package spool

import (
	"cmp"
	"fmt"
	"iter"
	"maps"
	"slices"
	"time"

	"github.com/wattline/wattline/billing"
)

// Spool is a [billing.History] that takes samples in any order. Beyond a few megabytes, they go to
// a temporary file. A whole series is held in memory only if its samples came out of order, and
// only while it is being read.
//
// The zero value is an empty spool. A Spool is not safe for concurrent use.
type Spool struct {
	series map[billing.Series]*storedSeries
	chunks chunkStore
}

// storedSeries holds the samples of one series, in the order of their arrival.
type storedSeries struct {
	// chunkNumbers lists the full chunks of records in the chunk store.
	chunkNumbers []uint32
	// tail holds the records that follow those chunks.
	tail []byte
	// models lists the model tags that the records refer to by index.
	models []string

	// last is the sample that arrived last. At first it is zero, which sorts before any real sample.
	last billing.Sample
	// isOutOfOrder is set once a sample has arrived that sorts before the one before it.
	isOutOfOrder bool
}

// Add stores a sample. It is a [billing.Sink]. After an error, the spool still holds all earlier samples.
func (s *Spool) Add(series billing.Series, sample billing.Sample) error {
	stored := s.findOrCreate(series)
	model, ok := stored.modelIndex(sample.Model)
	if !ok {
		return fmt.Errorf("meter %q has more than %d different model tags", series.Meter, maxModels)
	}

	// A full tail is stored before the next record is added, so that a failure changes nothing.
	if len(stored.tail) == chunkSize {
		number, err := s.chunks.put(stored.tail)
		if err != nil {
			return err
		}
		stored.chunkNumbers = append(stored.chunkNumbers, number)
		stored.tail = stored.tail[:0]
	}

	if sample.Compare(stored.last) < 0 {
		stored.isOutOfOrder = true
	}
	stored.last = sample

	added := record{unixNano: sample.Time.UnixNano(), value: sample.Value, model: model}
	stored.tail = added.appendTo(stored.tail)
	return nil
}

// findOrCreate returns the stored samples of a series, which are none if the series is new.
func (s *Spool) findOrCreate(series billing.Series) *storedSeries {
	if stored, ok := s.series[series]; ok {
		return stored
	}

	if s.series == nil {
		s.series = map[billing.Series]*storedSeries{}
	}
	stored := &storedSeries{}
	s.series[series] = stored
	return stored
}

// modelIndex returns the index of a model tag, and adds the tag if it is new.
// It reports false if the series has no room for another tag.
func (s *storedSeries) modelIndex(model string) (uint8, bool) {
	if index := slices.Index(s.models, model); index >= 0 {
		return uint8(index), true
	}
	if len(s.models) == maxModels {
		return 0, false
	}
	s.models = append(s.models, model)
	return uint8(len(s.models) - 1), true
}

// sample turns a record of this series back into the sample that it was made from.
func (s *storedSeries) sample(r record) billing.Sample {
	return billing.Sample{Time: time.Unix(0, r.unixNano), Value: r.value, Model: s.models[r.model]}
}

// Series lists the series that have samples, in any order. It implements [billing.History].
func (s *Spool) Series() []billing.Series {
	return slices.Collect(maps.Keys(s.series))
}

// Samples yields the samples of a series in order. It implements [billing.History].
func (s *Spool) Samples(series billing.Series) iter.Seq2[billing.Sample, error] {
	return func(yield func(billing.Sample, error) bool) {
		stored, ok := s.series[series]
		if !ok {
			return
		}

		visit := func(r record) bool {
			return yield(stored.sample(r), nil)
		}
		var err error
		if stored.isOutOfOrder {
			err = s.scanSorted(stored, visit)
		} else {
			err = s.scan(stored, visit)
		}
		if err != nil {
			yield(billing.Sample{}, err)
		}
	}
}

// scan visits the records of a series in the order of their arrival, until visit returns false.
func (s *Spool) scan(stored *storedSeries, visit func(record) bool) error {
	chunk := make([]byte, chunkSize)
	for _, number := range stored.chunkNumbers {
		if err := s.chunks.get(number, chunk); err != nil {
			return err
		}
		if !visitRecords(chunk, visit) {
			return nil
		}
	}

	visitRecords(stored.tail, visit)
	return nil
}

// visitRecords visits the stored records in buffer. It returns false as soon as visit does.
func visitRecords(buffer []byte, visit func(record) bool) bool {
	for stored := range slices.Chunk(buffer, recordSize) {
		if !visit(decodeRecord(stored)) {
			return false
		}
	}
	return true
}

// scanSorted loads all records of a series, and visits them in the order of [billing.Sample.Compare],
// until visit returns false.
func (s *Spool) scanSorted(stored *storedSeries, visit func(record) bool) error {
	maxRecords := (len(stored.chunkNumbers) + 1) * recordsPerChunk // The tail holds up to one more chunk.
	records := make([]record, 0, maxRecords)
	err := s.scan(stored, func(r record) bool {
		records = append(records, r)
		return true
	})
	if err != nil {
		return err
	}

	slices.SortFunc(records, func(a, b record) int {
		// The times nearly always differ, and comparing them needs no expanded samples.
		if a.unixNano != b.unixNano {
			return cmp.Compare(a.unixNano, b.unixNano)
		}
		return stored.sample(a).Compare(stored.sample(b))
	})

	for _, r := range records {
		if !visit(r) {
			break
		}
	}
	return nil
}

// Close removes the temporary file, and empties the spool.
func (s *Spool) Close() error {
	err := s.chunks.close()
	*s = Spool{}
	return err
}
