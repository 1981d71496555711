package readings

import (
	"encoding/binary"
	"hash/fnv"
	"math"
	"slices"
	"strconv"
	"time"

	"github.com/wattline/wattline/billing"
)

// Window yields those of the samples that a query can need, each once. These are all samples of the
// query's time and its margins. On each side beyond that, they are the very nearest sample, and the
// nearest [billing.Query.Neighbours] that are not zero.
func Window(samples Samples, query *billing.Query) Samples {
	return func(yield func(billing.Sample, error) bool) {
		w := window{query: query, start: query.From.Add(-query.Margin), end: query.To.Add(query.Margin), yield: yield}

		var previous billing.Sample
		for sample, err := range samples {
			if err != nil {
				yield(billing.Sample{}, err)
				return
			}

			isRepeat := sample.Compare(previous) == 0
			previous = sample
			if !isRepeat && !w.add(sample) {
				return
			}
		}
		w.releaseEarlier()
	}
}

// window is the state of one pass of [Window]. Its methods report whether more samples are wanted.
type window struct {
	query *billing.Query
	// start and end are the outer ends of the query's margins.
	start, end time.Time
	yield      func(billing.Sample, error) bool

	// earlier holds back the samples before the first margin, until it is known which are nearest.
	earlier []billing.Sample
	// laterSamples counts the samples that were yielded beyond the last margin, and laterNeighbours
	// those of them that are not zero.
	laterSamples, laterNeighbours int
}

func (w *window) add(sample billing.Sample) (wantsMore bool) {
	if sample.Time.Before(w.start) {
		w.holdEarlier(sample)
		return true
	}
	if !w.releaseEarlier() {
		return false
	}

	if sample.Time.After(w.end) {
		return w.addLater(sample)
	}
	return w.yield(sample, nil)
}

// holdEarlier holds back a sample before the margin, and forgets one that can no longer be needed.
func (w *window) holdEarlier(sample billing.Sample) {
	last := len(w.earlier) - 1
	switch {
	case last >= 0 && w.earlier[last].Value == 0: // A zero is needed only as the very nearest sample.
		w.earlier = w.earlier[:last]
	case len(w.earlier) > 2*w.query.Neighbours: // Forgetting many at once is quicker than one at a time.
		w.earlier = slices.Delete(w.earlier, 0, len(w.earlier)-w.query.Neighbours)
	}
	w.earlier = append(w.earlier, sample)
}

// releaseEarlier yields the samples that are held back, if there are any.
func (w *window) releaseEarlier() (wantsMore bool) {
	// The very nearest sample may be a zero, so one more is needed than there are neighbours.
	surplus := max(0, len(w.earlier)-w.query.Neighbours-1)
	held := w.earlier[surplus:]
	w.earlier = nil

	for _, sample := range held {
		if w.query.InReach(sample.Time) && !w.yield(sample, nil) {
			return false
		}
	}
	return true
}

// addLater yields a sample beyond the last margin, if it is needed.
func (w *window) addLater(sample billing.Sample) (wantsMore bool) {
	if w.laterNeighbours >= w.query.Neighbours || !w.query.InReach(sample.Time) {
		return false
	}

	isZero := sample.Value == 0
	if isZero && w.laterSamples > 0 {
		return true
	}

	w.laterSamples++
	if !isZero {
		w.laterNeighbours++
	}
	return w.yield(sample, nil)
}

// Digest returns a short text that changes whenever the samples do, as far as billing can tell.
func Digest(samples Samples) (string, error) {
	const base = 36

	hash := fnv.New64a()
	var record []byte
	for sample, err := range samples {
		if err != nil {
			return "", err
		}

		record = binary.LittleEndian.AppendUint64(record[:0], uint64(sample.Time.UnixNano()))
		record = binary.LittleEndian.AppendUint64(record, math.Float64bits(rounded(sample.Value)))
		record = append(record, sample.Model...)
		_, _ = hash.Write(record) // Writing to a hash never fails.
	}
	return strconv.FormatUint(hash.Sum64(), base), nil
}

// rounded returns a value as billing counts it, to a thousandth. It leaves alone a value that no
// counter can show, since rounding could hide that.
func rounded(value float64) float64 {
	count, fits := toThousandths(value)
	if !fits || count == 0 {
		return value
	}
	return float64(count) / thousandths
}
