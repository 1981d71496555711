package protocol_test

import (
	"encoding/binary"
	"math"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/wattline/wattline/internal/test/seeded"
	"github.com/wattline/wattline/protocol"
)

// planProblem is the input of Plan. Its methods judge a plan in the simplest way, however slow.
type planProblem struct {
	wanted []protocol.Span
	rules  protocol.Rules
}

func anyCovers(spans []protocol.Span, address int) bool {
	for _, span := range spans {
		if int(span.Address) <= address && address < span.End() {
			return true
		}
	}
	return false
}

// allows reports whether the device accepts a read.
func (p planProblem) allows(read protocol.Span) bool {
	unlisted := 0
	for address := int(read.Address); address < read.End(); address++ {
		if anyCovers(p.wanted, address) || anyCovers(p.rules.Listed, address) {
			unlisted = 0
		} else {
			unlisted++
		}
		if unlisted > p.rules.MaxGap {
			return false
		}
	}
	return read.Count <= p.rules.Limit
}

// cost returns the cost of the reads, or the greatest duration if the device refuses one of them.
func (p planProblem) cost(reads []protocol.Span) time.Duration {
	var total time.Duration
	for _, read := range reads {
		if !p.allows(read) {
			return math.MaxInt64
		}
		total += p.rules.PerRequest + time.Duration(read.Count)*p.rules.PerRegister
	}
	return total
}

// leastCost tries every way to add the unplaced spans to the reads. Each span either gets a read of
// its own, or widens one of the others.
func (p planProblem) leastCost(reads, unplaced []protocol.Span) time.Duration {
	if len(unplaced) == 0 {
		return p.cost(reads)
	}
	span, rest := unplaced[0], unplaced[1:]

	least := p.leastCost(append(slices.Clone(reads), span), rest)
	for i, read := range reads {
		start := min(read.Address, span.Address)
		end := max(read.End(), span.End())
		widened := slices.Clone(reads)
		widened[i] = protocol.Span{Address: start, Count: end - int(start)}
		least = min(least, p.leastCost(widened, rest))
	}
	return least
}

// requireValid checks that the device accepts each read, and that each wanted span is read whole
// exactly once. It returns the reads.
func (p planProblem) requireValid(t require.TestingT, blocks []protocol.Block) []protocol.Span {
	var reads []protocol.Span
	timesRead := make([]int, len(p.wanted))
	for _, block := range blocks {
		require.True(t, p.allows(block.Span), "read %v", block.Span)
		reads = append(reads, block.Span)

		for _, index := range block.Values {
			span := p.wanted[index]
			isWhole := block.Address <= span.Address && span.End() <= block.End()
			require.True(t, isWhole, "%v is split", span)
			timesRead[index]++
		}
	}
	require.Equal(t, slices.Repeat([]int{1}, len(p.wanted)), timesRead)
	return reads
}

func TestPlanIsOptimal(t *testing.T) {
	span := rapid.Custom(func(t *rapid.T) protocol.Span {
		return protocol.Span{
			Address: rapid.Uint16Max(30).Draw(t, "address"),
			Count:   rapid.IntRange(1, 4).Draw(t, "count"),
		}
	})

	seeded.Property(t, func(t *rapid.T) {
		problem := planProblem{
			wanted: rapid.SliceOfN(span, 1, 6).Draw(t, "wanted"),
			rules: protocol.Rules{
				Limit:       rapid.IntRange(4, 20).Draw(t, "limit"),
				Listed:      rapid.SliceOfN(span, 0, 8).Draw(t, "listed"),
				MaxGap:      rapid.IntRange(0, 4).Draw(t, "gap"),
				PerRequest:  time.Duration(rapid.IntRange(1, 30).Draw(t, "request")),
				PerRegister: time.Duration(rapid.IntRange(0, 3).Draw(t, "register")),
			},
		}

		blocks, err := protocol.Plan(problem.wanted, problem.rules)
		require.NoError(t, err)
		reads := problem.requireValid(t, blocks)
		require.Equal(t, problem.leastCost(nil, problem.wanted), problem.cost(reads))
	})
}

// spansFrom makes up to 40 spans from a fuzzer's bytes: two for the address, and one for the count.
func spansFrom(data []byte) []protocol.Span {
	var spans []protocol.Span
	for len(data) >= 3 && len(spans) < 40 {
		spans = append(spans, protocol.Span{Address: binary.BigEndian.Uint16(data), Count: int(data[2] % 9)})
		data = data[3:]
	}
	return spans
}

func FuzzPlan(f *testing.F) {
	f.Add([]byte{0, 2, 2, 0, 4, 2, 0, 9, 4}, []byte{0, 6, 2}, 8, 1)
	f.Add([]byte{255, 255, 2}, []byte{}, 80, 0)
	f.Add([]byte{0, 1, 0}, []byte{0, 0, 0}, -1, -1)

	f.Fuzz(func(t *testing.T, wanted, listed []byte, limit, gap int) {
		const tooMany = protocol.MaxRegisters + 1
		problem := planProblem{
			wanted: spansFrom(wanted),
			rules: protocol.Rules{
				Limit:       limit % tooMany,
				Listed:      spansFrom(listed),
				MaxGap:      max(0, gap%tooMany),
				PerRequest:  30,
				PerRegister: 2,
			},
		}

		blocks, err := protocol.Plan(problem.wanted, problem.rules)
		if err != nil {
			require.ErrorIs(t, err, protocol.ErrInvalidRequest)
			return
		}
		problem.requireValid(t, blocks)
	})
}
