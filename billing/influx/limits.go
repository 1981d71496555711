package influx

import "fmt"

// These limits bound the memory that one chunk of a reply can take. The limit on its bytes is not
// enough, because an empty table or a small number takes many times more memory than text.
const (
	// maxChunkSize is the most bytes that are read for a chunk, after any decompression. A chunk of
	// 10,000 rows takes about a megabyte.
	maxChunkSize = 64 * mebibyte

	// maxChunkItems is the most results, messages, tables and columns in a chunk, all counted together.
	maxChunkItems = 1_000_000

	// maxChunkValues is the most values in the rows of a chunk, with the nulls and without the times.
	maxChunkValues = 8_000_000

	mebibyte = 1 << 20
)

var (
	errChunkTooLong  = fmt.Errorf("a chunk of it is longer than the limit of %d MiB", maxChunkSize/mebibyte)
	errTooManyItems  = fmt.Errorf("a chunk of it has more tables and columns than the limit of %d", maxChunkItems)
	errTooManyValues = fmt.Errorf("a chunk of it has more values than the limit of %d", maxChunkValues)
)

// chunkBudget counts what one chunk holds. A decoder must add each part before it takes the memory
// for it. The zero value stands for an empty chunk.
type chunkBudget struct {
	items  int
	values int64
}

// addItem counts one item of a list.
func (b *chunkBudget) addItem() error {
	b.items++
	if b.items > maxChunkItems {
		return errTooManyItems
	}
	return nil
}

// addColumn counts a column that has a value in each of so many rows.
func (b *chunkBudget) addColumn(rowCount int64) error {
	b.values += rowCount
	if b.values > maxChunkValues {
		return errTooManyValues
	}
	return b.addItem()
}
