package meter

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/wattline/wattline/protocol"
)

const (
	// bootTime is how long a total that has dropped to zero is taken for a meter that is starting up.
	bootTime = 5 * time.Minute
	// No live supply keeps its voltages and frequency to the last digit for this long and this many polls.
	staleTime  = 5 * time.Minute
	stalePolls = 10
	// statusLife is the time between two looks at the meter's own fault flags.
	statusLife = 10 * time.Minute
)

// history is what a reader remembers of one meter's values. It outlasts an outage.
type history struct {
	last plausibilitySample
	// totals are those that have been above zero.
	totals []total
	// supply is the frequency and the voltages, which have been the same in repeats polls since changed.
	supply  [atCurrent]float64
	changed time.Time
	repeats int
	stale   bool

	flags     byte
	flagsNext time.Time
}

type total struct {
	field     string
	zeroSince time.Time
}

// isBootZero takes in a total, and reports whether it is a zero that must be left out.
func (p *poll) isBootZero(field string, number float64) bool {
	totals := &p.history.totals
	i := slices.IndexFunc(*totals, func(t total) bool { return t.field == field })
	switch {
	case i < 0 && number > 0:
		*totals = append(*totals, total{field: field})
	case i < 0:
	case number != 0:
		(*totals)[i].zeroSince = time.Time{}
	case (*totals)[i].zeroSince.IsZero():
		(*totals)[i].zeroSince = p.now
		p.warn("zero", fmt.Sprintf("%s has dropped to 0, as on a meter that starts up; such a zero is left out for up to %v", field, bootTime))
		return true
	default:
		return p.now.Sub((*totals)[i].zeroSince) < bootTime
	}
	return false
}

// remember takes in the witnesses of a poll that counts.
func (p *poll) remember(seen *plausibilitySample) {
	h := &p.history
	if seen[atEnergy] == 0 { // energy may be read less often than the rest
		seen[atEnergy] = h.last[atEnergy]
	}
	if h.last = *seen; !p.sawSupply {
		return
	}
	if supply := [atCurrent]float64(seen[:atCurrent]); supply != h.supply || slices.Max(seen.voltages()) < liveVoltage {
		h.supply, h.changed, h.repeats, h.stale = supply, p.now, 0, false
	}
	if h.repeats++; !h.stale && h.repeats >= stalePolls && p.now.Sub(h.changed) >= staleTime {
		h.stale = true
		p.warnings = append(p.warnings, fmt.Sprintf("its readings are stale: voltages and frequency have not changed in a digit for %v; a gateway may be serving a dead meter from its cache", p.now.Sub(h.changed).Round(time.Second)))
	}
}

// readFlags warns of the meter's own fault flags. It is no part of the reading, so it has its own client, and no failure counts.
func (p *poll) readFlags(ctx context.Context) {
	const lackingLife = 24 * time.Hour
	h := &p.history
	if !p.known.model.HasStatus || p.known.unanswered != nil || p.now.Before(h.flagsNext) {
		return
	}
	client := p.bus.Client(p.slave)
	client.Gap, client.Retries = p.client.Gap, 0
	data, err := client.Read(ctx, nil, protocol.Request{Function: protocol.ReadStatus})
	p.flagRequests += client.Stats().Requests
	if h.flagsNext = p.now.Add(statusLife); err != nil {
		h.flagsNext = p.now.Add(lackingLife)
		p.unblock(ctx, err)
		return
	}
	if data[0] != 0 && data[0] != h.flags {
		p.warnings = append(p.warnings, "the meter's status reports a fault: "+DescribeStatus(data[0]))
	}
	h.flags = data[0]
}

// DescribeStatus words the byte that function 07 gives.
func DescribeStatus(flags byte) string {
	meaning := "no flag is set"
	if flags&1 != 0 {
		meaning = "bit 0 is set: the checksum test of the program memory"
	} else if flags != 0 {
		meaning = "flags that the manual does not explain"
	}
	return fmt.Sprintf("0x%02X (%s)", flags, meaning)
}
