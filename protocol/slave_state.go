package protocol

import (
	"slices"
	"time"
)

// slaveState is what a line remembers of one slave.
type slaveState struct {
	outstandingRequests
	// markers are the two shortest reads, of different shapes, that the slave has answered.
	probes []Request
	// replies are the last to each read.
	replies []replyFingerprint
	// gap is the last that a client of our own kept, which guests then keep too.
	gap   time.Duration
	heard bool // a valid frame came from it, in time or not

	// silentCalls counts its calls that failed since the line had had repliesAtSilence replies.
	silentCalls      int
	repliesAtSilence uint64
}

// answered remembers req as a possible marker.
func (s *slaveState) answered(req Request) {
	if req.Function.writes() || slices.ContainsFunc(s.probes, func(m Request) bool { return m.requestKey().sameShape(req.requestKey()) }) {
		return
	}
	if len(s.probes) == 2 && req.replyPDUSize() >= s.probes[1].replyPDUSize() {
		return
	}
	s.probes = append(s.probes[:min(len(s.probes), 1)], req)
	slices.SortStableFunc(s.probes, func(a, b Request) int { return a.replyPDUSize() - b.replyPDUSize() })
}

// marker chooses a read whose reply differs in shape from the reply to req and,
// if it can, from the first n debts. Once it is answered, those are settled.
func (s *slaveState) chooseProbe(req Request, n int) Request {
	candidates := slices.Clone(s.probes)
	if req.Function.readsRegisters() {
		// Part of the same read, for a slave that has answered nothing else yet.
		for _, count := range []int{2, 4, 1, 3} {
			if count < req.Count || req.Count == 1 && count == 2 {
				candidates = append(candidates, Request{Function: req.Function, Address: min(req.Address, 0xFFFE), Count: count})
			}
		}
	} else {
		candidates = append(candidates, Request{Function: ReportID}, Request{Function: ReadInput, Count: 1})
	}
	candidates = slices.DeleteFunc(candidates, func(c Request) bool { return c.requestKey().sameShape(req.requestKey()) })
	for _, c := range candidates {
		if !slices.ContainsFunc(s.pending[:n], func(d pendingRequest) bool { return d.sameShape(c.requestKey()) }) {
			return c
		}
	}
	return candidates[0]
}
