package scan

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/wattline/wattline/protocol"
)

const (
	// maxUncheckedInARow is how many addresses in a row may get no verdict before the scan stops.
	// One such address can be a busy device. More point to the proxy, and each can take minutes.
	maxUncheckedInARow = 2

	// fitRetries is how often a read is repeated while the registers of an unknown device are tried.
	fitRetries = 2
)

// Proxy is the Modbus proxy of a process that is logging the bus. Messages call it the share.
//
// The proxy answers every request, with an exception if the slave does not. So a scan through it has
// no quick probes and no late replies, and cannot try other settings or framings.
type Proxy struct {
	// Options lead to the proxy. Their timeout must be longer than the proxy takes to answer.
	Options protocol.Options

	// LineMode is the framing of the bus behind the proxy, or [protocol.Auto] if that is not known.
	LineMode protocol.Mode

	// LoggedIDs are the addresses of the meters that are being logged.
	LoggedIDs []byte
}

// UncheckedError reports the addresses of which a scan could not tell whether they have a device.
type UncheckedError struct {
	IDs []byte
	// Err is the last failure.
	Err error
}

// Error lists the addresses as --ids takes them.
func (e *UncheckedError) Error() string {
	return fmt.Sprintf("the scan through the share could not check every address; scan again with --ids %s. "+
		"If that fails too, check that the logger runs and that allow_from lists this machine, or stop logging first. "+
		"The last failure was: %v", formatIDs(e.IDs), e.Err)
}

// Unwrap returns the last failure.
func (e *UncheckedError) Unwrap() error {
	return e.Err
}

// formatIDs returns addresses as a list of ranges, such as "1-10,17".
func formatIDs(ids []byte) string {
	var ranges []string
	for start := 0; start < len(ids); {
		last := start
		for last+1 < len(ids) && int(ids[last+1]) == int(ids[last])+1 {
			last++
		}

		text := strconv.Itoa(int(ids[start]))
		if last > start {
			text += "-" + strconv.Itoa(int(ids[last]))
		}
		ranges = append(ranges, text)
		start = last + 1
	}
	return strings.Join(ranges, ",")
}

// proxyScan is the state of a scan through a [Proxy].
type proxyScan struct {
	sweep *Sweep
	asker *proxyAsker

	// line is a handle on the bus behind the proxy. It only names that bus, and never connects.
	line *protocol.Bus

	// passCount is how often a silent address is asked.
	passCount int

	// isSilent holds the addresses that the proxy has reported as silent in some pass.
	isSilent map[byte]bool
	// lastFailure is the latest error that left an address without a verdict.
	lastFailure error
}

// scanThroughProxy scans all addresses through [Sweep.Proxy]. It returns an [*UncheckedError] unless
// each address has either a device, or has been reported as silent.
func (s *Sweep) scanThroughProxy(ctx context.Context) error {
	lineOptions := s.Settings[0]
	line, err := protocol.Open(lineOptions)
	if err != nil {
		return err
	}
	defer line.Close()

	proxyOptions := s.Proxy.Options
	proxyOptions.Retries = fitRetries
	bus, err := s.open(proxyOptions)
	if err != nil {
		return err
	}
	defer bus.Close()

	p := proxyScan{
		sweep:     s,
		asker:     &proxyAsker{bus: bus, loggedIDs: s.Proxy.LoggedIDs, warn: s.Warn},
		line:      line,
		passCount: 1,
		isSilent:  map[byte]bool{},
	}

	// The proxy reports a lost or damaged frame as silence, so silent addresses are asked again. That
	// waits for a second pass, so that the user sees most meters in half the time.
	if lineOptions.Retries > 0 {
		p.passCount = 2
	}
	return p.run(ctx)
}

// run does the passes, and then accounts for every address.
func (p *proxyScan) run(ctx context.Context) error {
	for passIndex := range p.passCount {
		hasReachedEnd := p.runPass(ctx, passIndex)
		if ctx.Err() != nil {
			return ctx.Err()
		}
		if !hasReachedEnd {
			break
		}
	}

	unchecked := slices.DeleteFunc(slices.Clone(p.sweep.IDs), func(id byte) bool {
		return p.isSilent[id] || p.needsNoRequest(id)
	})
	if len(unchecked) > 0 {
		return &UncheckedError{IDs: unchecked, Err: p.lastFailure}
	}
	return nil
}

// needsNoRequest reports whether a device has been found at an address, or it is the one for broadcasts.
func (p *proxyScan) needsNoRequest(id byte) bool {
	isBroadcast := p.line.CheckSlave(id) != nil
	return isBroadcast || p.sweep.hasFound(id)
}

// runPass asks each address at which no device has been found yet. It stops early if the proxy keeps
// failing, or if ctx ends.
func (p *proxyScan) runPass(ctx context.Context, passIndex int) (hasReachedEnd bool) {
	sweep := p.sweep
	isLastPass := passIndex == p.passCount-1

	uncheckedInARow := 0
	for index, id := range sweep.IDs {
		if p.needsNoRequest(id) {
			uncheckedInARow = 0
			continue
		}
		done := passIndex*len(sweep.IDs) + index
		sweep.Progress(done, p.passCount*len(sweep.IDs), &sweep.Settings[0], id)

		err := p.scanAddress(ctx, id, isLastPass)
		if err == nil {
			uncheckedInARow = 0
			continue
		}

		p.lastFailure = err
		uncheckedInARow++
		if uncheckedInARow == maxUncheckedInARow || ctx.Err() != nil {
			return false
		}
	}
	return true
}

// scanAddress adds the device at an address to the result, or notes that the address is silent. It
// returns an error if the proxy gives no verdict.
func (p *proxyScan) scanAddress(ctx context.Context, id byte, isLastPass bool) error {
	identified, err := p.asker.identify(ctx, id)
	hasIgnoredRequest := errors.Is(err, errSilent)
	if err != nil && !hasIgnoredRequest {
		return err
	}

	hasRefusedRequest := len(identified.Refusals) > 0
	p.isSilent[id] = hasIgnoredRequest && !hasRefusedRequest
	if p.isSilent[id] {
		return nil
	}
	if hasIgnoredRequest && !isLastPass {
		// A device is there. The request that got no reply may be the one that it would answer.
		return nil
	}

	found := Found{Device: identified, Options: p.sweep.Settings[0]}
	if identified.Model == nil {
		found.Fits = identified.FitsBehindProxy(ctx, p.sweep.Proxy.LineMode)
	}

	// Messages and configs must name the bus that the device is on, and not the proxy.
	identified.Bus = p.line
	identified.Client = nil
	p.sweep.add(found)
	return nil
}
