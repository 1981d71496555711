package protocol

import (
	"slices"
	"time"
)

// slaveState is what a shared bus remembers of one slave. It is guarded by the bus's turn.
type slaveState struct {
	// These fields record what has happened on the wire, whoever has asked.

	outstanding outstandingRequests
	// wasHeard is set once a valid frame has come from the slave, in time or not.
	wasHeard bool

	// These fields come from our own calls only.

	// isPolled is set once one of our own clients has addressed the slave.
	isPolled bool
	// gap is the Client.Gap of the last such call. Proxied requests keep it too.
	gap time.Duration
	own slaveKnowledge

	// proxied is kept apart, so that another master cannot change how our own clients treat the slave.
	proxied slaveKnowledge
}

// slaveKnowledge is what has been concluded about a slave from the calls to it.
type slaveKnowledge struct {
	// probes are the shortest reads, of different shapes, that the slave has answered. The shortest
	// comes first.
	probes []Request
	// lastReplies holds the last believed reply to each read. See checkForReplay.
	lastReplies []replyFingerprint

	// misses counts the latest requests that have all timed out.
	misses int
	// silentCalls counts the slave's unanswered calls during which the bus's replyCount stood still
	// at silentAtReplyCount.
	silentCalls        int
	silentAtReplyCount uint64
}

// addSilentCall counts an unanswered call, given the bus's current replyCount.
func (s *slaveKnowledge) addSilentCall(replyCount uint64) {
	s.silentCalls = s.silentCallsSinceLastReply(replyCount) + 1
	s.silentAtReplyCount = replyCount
}

// silentCallsSinceLastReply returns how many of the slave's calls have gone unanswered since any
// slave last replied, given the bus's current replyCount.
func (s *slaveKnowledge) silentCallsSinceLastReply(replyCount uint64) int {
	if s.silentAtReplyCount != replyCount {
		return 0
	}
	return s.silentCalls
}

// maxRememberedProbes is two, so that one is left when the other has the shape of the request.
const maxRememberedProbes = 2

// rememberAsProbe keeps a read that the slave has answered, if it makes a good resync probe. It does
// if no remembered probe has its shape, and if there is room or its reply is shorter than one of
// theirs.
func (s *slaveKnowledge) rememberAsProbe(read Request) {
	key := read.requestKey()
	for _, probe := range s.probes {
		if probe.requestKey().sameShape(key) {
			return
		}
	}

	if len(s.probes) == maxRememberedProbes {
		longest := len(s.probes) - 1 // The probes are sorted by the size of their replies.
		if read.replyPDUSize() >= s.probes[longest].replyPDUSize() {
			return
		}
		s.probes = s.probes[:longest]
	}
	s.probes = append(s.probes, read)
	slices.SortStableFunc(s.probes, func(a, b Request) int { return a.replyPDUSize() - b.replyPDUSize() })
}

// chooseProbe returns a read whose reply differs in shape from the reply to req. If it can, it
// picks one that differs from all the shapes to avoid too.
func (s *slaveKnowledge) chooseProbe(req Request, avoid []requestKey) Request {
	candidates := make([]Request, 0, maxRememberedProbes+maxFallbackProbes)
	candidates = append(candidates, s.probes...)
	candidates = appendFallbackProbes(candidates, req)
	candidates = slices.DeleteFunc(candidates, func(probe Request) bool {
		return probe.requestKey().sameShape(req.requestKey())
	})

	for _, probe := range candidates {
		if !anyHasShape(avoid, probe.requestKey()) {
			return probe
		}
	}

	// One candidate is always left, since at least one fallback probe differs in shape from req.
	return candidates[0]
}

// maxFallbackProbes is the most that appendFallbackProbes appends.
const maxFallbackProbes = 4

// appendFallbackProbes appends probes for a slave that has not answered enough reads yet, best
// first. At least one of them differs in shape from req.
func appendFallbackProbes(probes []Request, req Request) []Request {
	// The two probes have different functions, so req can have the shape of only one of them.
	if !req.Function.readsRegisters() {
		return append(probes, Request{Function: ReportID}, Request{Function: ReadInput, Count: 1})
	}

	// A read of one register has no shorter part, so the probe reads two. At the very last address,
	// it starts one register earlier.
	if req.Count == 1 {
		const lastPairAddress = addressSpace - 2
		address := min(req.Address, lastPairAddress)
		return append(probes, Request{Function: req.Function, Address: address, Count: 2})
	}

	// Read the start of the same registers. Even counts come first, as most values take two
	// registers.
	for _, count := range [maxFallbackProbes]int{2, 4, 1, 3} {
		if count < req.Count {
			probes = append(probes, Request{Function: req.Function, Address: req.Address, Count: count})
		}
	}
	return probes
}

// anyHasShape reports whether the reply to any of the requests could pass for a reply to key.
func anyHasShape(requests []requestKey, key requestKey) bool {
	return slices.ContainsFunc(requests, key.sameShape)
}
