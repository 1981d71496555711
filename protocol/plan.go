package protocol

import (
	"cmp"
	"fmt"
	"slices"
	"time"
)

// Span is a run of registers.
type Span struct {
	Address uint16
	Count   int
}

// End is the first address after the span.
func (s Span) End() int {
	return int(s.Address) + s.Count
}

// Block is one read of a plan.
type Block struct {
	Span
	// Values are the indexes of the wanted spans that are taken from this read.
	Values []int
}

// Rules say which reads a device accepts, and what they cost.
type Rules struct {
	// Limit is the most registers in one read.
	Limit int
	// Listed are the registers, besides the wanted ones, that the device is known to have.
	Listed []Span
	// MaxGap is the longest run of other registers that a read may span.
	MaxGap int
	// A read costs PerRequest, and PerRegister for each register.
	PerRequest, PerRegister time.Duration
}

// Plan returns the reads that cover all wanted spans at the least cost, in
// order of address. Each wanted span lies whole in the one block that lists it;
// spans may overlap. It is an error if a span is empty or longer than the limit.
func Plan(wanted []Span, rules Rules) ([]Block, error) {
	for _, span := range wanted {
		if span.Count < 1 || span.Count > rules.Limit || span.End() > addressSpace {
			return nil, fmt.Errorf("%w: %d registers at 0x%04X do not fit a read of at most %d",
				ErrInvalidRequest, span.Count, span.Address, rules.Limit)
		}
	}

	// An item is a wanted span together with those inside it. Both the starts and the ends rise along
	// the items, so every read covers a run of neighbouring items.
	items := outermostSpans(wanted)
	lastReadStart := findCheapestRuns(items, rules)

	// Collect the reads from the last one back to the first.
	var blocks []Block
	for end := len(items); end > 0; {
		start := lastReadStart[end]
		blocks = append(blocks, joinItems(items[start:end]))
		end = start
	}
	slices.Reverse(blocks)
	return blocks, nil
}

// findCheapestRuns divides the items into reads by dynamic programming. The items are spans in order
// of address, none of which lies inside another or is longer than the limit. In the cheapest plan
// for items[:end], the last read covers items[lastReadStart[end]:end].
func findCheapestRuns(items []Block, rules Rules) (lastReadStart []int) {
	canJoinPrevious := findJoinableItems(items, rules)
	leastCost := make([]time.Duration, len(items)+1) // leastCost[end] is the cost of items[:end].
	lastReadStart = make([]int, len(items)+1)

	for end := 1; end <= len(items); end++ {
		// Let the last read start at one earlier item after another, as far as the rules allow.
		for start := end - 1; start >= 0; start-- {
			registers := items[end-1].End() - int(items[start].Address)
			if registers > rules.Limit {
				break
			}

			cost := leastCost[start] + rules.PerRequest + time.Duration(registers)*rules.PerRegister
			isFirstCandidate := start == end-1
			if isFirstCandidate || cost < leastCost[end] {
				leastCost[end] = cost
				lastReadStart[end] = start
			}

			if !canJoinPrevious[start] {
				break
			}
		}
	}
	return lastReadStart
}

// joinItems returns the one read that covers a run of items. There must be at least one, and both
// their starts and their ends must rise.
func joinItems(items []Block) Block {
	first, last := items[0], items[len(items)-1]
	block := Block{Span: Span{Address: first.Address, Count: last.End() - int(first.Address)}}
	for _, item := range items {
		block.Values = append(block.Values, item.Values...)
	}
	return block
}

// outermostSpans returns a block for each span that lies inside no other, in order of address.
// The block's Values are the indexes of that span and of the spans inside it.
func outermostSpans(spans []Span) []Block {
	// Sort by address. At the same address, the longer span comes first.
	indexes := make([]int, len(spans))
	for i := range indexes {
		indexes[i] = i
	}
	slices.SortStableFunc(indexes, func(a, b int) int {
		if spans[a].Address != spans[b].Address {
			return cmp.Compare(spans[a].Address, spans[b].Address)
		}
		return spans[b].Count - spans[a].Count
	})

	var blocks []Block
	for _, index := range indexes {
		isInsideLast := len(blocks) > 0 && spans[index].End() <= blocks[len(blocks)-1].End()
		if !isInsideLast {
			blocks = append(blocks, Block{Span: spans[index]})
		}
		last := &blocks[len(blocks)-1]
		last.Values = append(last.Values, index)
	}
	return blocks
}

// findJoinableItems says of each item whether one read may cover both it and the item before it.
func findJoinableItems(items []Block, rules Rules) []bool {
	listed := outermostSpans(rules.Listed)
	canJoinPrevious := make([]bool, len(items))
	for i := 1; i < len(items); i++ {
		gapStart := items[i-1].End()
		gapEnd := int(items[i].Address)

		// Listed spans that end before this gap cannot help with a later gap either.
		for len(listed) > 0 && listed[0].End() <= gapStart {
			listed = listed[1:]
		}
		canJoinPrevious[i] = canReadAcross(gapStart, gapEnd, listed, rules.MaxGap)
	}
	return canJoinPrevious
}

// canReadAcross reports whether the addresses from start up to end hold no run of more than maxGap
// unlisted registers. The listed spans must be in order of address, and must end after start.
func canReadAcross(start, end int, listed []Block, maxGap int) bool {
	reached := start
	for _, span := range listed {
		unlisted := int(span.Address) - reached
		if reached >= end || unlisted > maxGap {
			break
		}
		reached = span.End()
	}

	// If the loop stopped at too long a run of unlisted registers, only its part before end counts.
	return end-reached <= maxGap
}
