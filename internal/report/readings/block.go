package readings

import (
	"bytes"
	"compress/flate"
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"sync"
	"time"

	"github.com/wattline/wattline/billing"
)

// A block holds the samples of one series, compressed with DEFLATE. Inside are four columns, each
// with its length in front. Keeping like with like helps the compression.
//
//  1. flags has one byte for each sample.
//  2. times has, as a signed varint, the time since the sample before, or since 1970 for the first.
//  3. values has, as a signed varint, the rise in thousandths since the last value of that form.
//     A value that is no whole number of thousandths is an unsigned varint of its 64 bits.
//  4. models has the name of each new model, with its length in front.

// These are the bits of a sample's flags.
const (
	// timeUnitBits hold an index into timeUnits.
	timeUnitBits = 0b0011
	// rawValueFlag is set if the value is stored as its 64 bits.
	rawValueFlag = 0b0100
	// newModelFlag is set if the model differs from that of the sample before. At first it is empty.
	newModelFlag = 0b1000
)

// timeUnits are the units of a time in nanoseconds, from the coarsest to the finest.
var timeUnits = [...]int64{int64(time.Second), int64(time.Millisecond), int64(time.Microsecond), 1}

// thousandths is the number of steps in one unit to which billing counts a reading.
const thousandths = 1000

// toThousandths rounds a value to thousandths. It reports false if the value is not a number, or is
// so large that no counter can show it.
func toThousandths(value float64) (count int64, fits bool) {
	const largest = 1e12

	fits = math.Abs(value) <= largest
	if !fits {
		return 0, false
	}
	return int64(math.Round(value * thousandths)), true
}

// previousSample is what the next sample of a block is stored relative to.
type previousSample struct {
	unixNano int64
	count    int64
	model    string
}

// blockEncoder builds the columns of a block.
type blockEncoder struct {
	flags, times, values, models []byte
	previous                     previousSample
}

// encodeBlock returns the block of some samples, or nil if there are none.
func encodeBlock(samples Samples) ([]byte, error) {
	var encoder blockEncoder
	for sample, err := range samples {
		if err != nil {
			return nil, err
		}
		encoder.add(sample)
	}
	if len(encoder.flags) == 0 {
		return nil, nil
	}
	return compress(encoder.flags, encoder.times, encoder.values, encoder.models)
}

func (e *blockEncoder) add(sample billing.Sample) {
	flags := e.addTime(sample.Time.UnixNano())

	count, fits := toThousandths(sample.Value)
	if fits && float64(count)/thousandths == sample.Value {
		e.values = binary.AppendVarint(e.values, count-e.previous.count)
		e.previous.count = count
	} else {
		flags |= rawValueFlag
		e.values = binary.AppendUvarint(e.values, math.Float64bits(sample.Value))
	}

	if sample.Model != e.previous.model {
		flags |= newModelFlag
		e.models = appendPart(e.models, []byte(sample.Model))
		e.previous.model = sample.Model
	}
	e.flags = append(e.flags, flags)
}

// addTime stores a time in the coarsest unit that loses nothing, and returns the index of that unit.
func (e *blockEncoder) addTime(unixNano int64) byte {
	elapsed := unixNano - e.previous.unixNano
	e.previous.unixNano = unixNano

	var unit byte
	for elapsed%timeUnits[unit] != 0 {
		unit++ // The last unit divides every time.
	}
	e.times = binary.AppendVarint(e.times, elapsed/timeUnits[unit])
	return unit
}

// compressors holds unused compressors, since making one takes longer than compressing a block.
var compressors = sync.Pool{
	New: func() any {
		compressor, _ := flate.NewWriter(nil, flate.BestSpeed) // It fails only for an unknown level.
		return compressor
	},
}

// compress joins the columns of a block, and compresses them.
func compress(columns ...[]byte) ([]byte, error) {
	var block bytes.Buffer
	compressor := compressors.Get().(*flate.Writer)
	defer compressors.Put(compressor)
	compressor.Reset(&block)

	for _, column := range columns {
		if _, err := compressor.Write(appendPart(nil, column)); err != nil {
			return nil, err
		}
		// Flushing gives each column a code of its own.
		if err := compressor.Flush(); err != nil {
			return nil, err
		}
	}

	err := compressor.Close()
	return block.Bytes(), err
}

// blockDecoder reads the columns of a block.
type blockDecoder struct {
	times, values, models cursor
	previous              previousSample
}

// decodeBlock yields the samples of a block.
func decodeBlock(block []byte) Samples {
	unpacked, err := decompress(block)
	if err != nil {
		return Failed(fmt.Errorf("cannot unpack the stored readings: %w", err))
	}

	columns := cursor{rest: unpacked}
	allFlags := columns.part()
	var start blockDecoder
	start.times.rest = columns.part()
	start.values.rest = columns.part()
	start.models.rest = columns.part()
	if columns.isCutShort {
		return Failed(errCutShort)
	}

	return func(yield func(billing.Sample, error) bool) {
		decoder := start
		for _, flags := range allFlags {
			sample := decoder.next(flags)
			if decoder.times.isCutShort || decoder.values.isCutShort || decoder.models.isCutShort {
				yield(billing.Sample{}, errCutShort)
				return
			}
			if !yield(sample, nil) {
				return
			}
		}
	}
}

// decompressors holds unused decompressors, for the same reason as compressors.
var decompressors = sync.Pool{
	New: func() any { return flate.NewReader(nil) },
}

func decompress(block []byte) ([]byte, error) {
	decompressor := decompressors.Get().(io.Reader)
	defer decompressors.Put(decompressor)

	if err := decompressor.(flate.Resetter).Reset(bytes.NewReader(block), nil); err != nil {
		return nil, err
	}
	return io.ReadAll(decompressor)
}

// next reads the sample that has these flags.
func (d *blockDecoder) next(flags byte) billing.Sample {
	d.previous.unixNano += d.times.signed() * timeUnits[flags&timeUnitBits]

	var value float64
	if flags&rawValueFlag != 0 {
		value = math.Float64frombits(d.values.unsigned())
	} else {
		d.previous.count += d.values.signed()
		value = float64(d.previous.count) / thousandths
	}

	if flags&newModelFlag != 0 {
		d.previous.model = string(d.models.part())
	}
	return billing.Sample{Time: time.Unix(0, d.previous.unixNano), Value: value, Model: d.previous.model}
}
