package scan

import (
	"context"
	"errors"
	"time"

	"github.com/wattline/wattline/internal/catalog"
	"github.com/wattline/wattline/internal/commission/device"
	"github.com/wattline/wattline/internal/shared/sleep"
	"github.com/wattline/wattline/meter"
	"github.com/wattline/wattline/protocol"
)

const (
	// maxProxyAttempts is how often a request is sent while the proxy gives no verdict on it.
	maxProxyAttempts = 5
	proxyRetryPause  = 500 * time.Millisecond

	// maxReachabilityChecks is how many logged meters are asked, to see whether the line can be reached.
	maxReachabilityChecks = 3
)

const busyWarning = "the share had no turn for a request, or the device is busy (exception 06); the scan asks again"

// errSilent means that a request has reached the line, and that the slave has not replied.
var errSilent = errors.New("the slave is silent")

// proxyReply is what the outcome of a request through the proxy says about the slave.
type proxyReply int

const (
	// replyFromSlave is data or a refusal, so the slave is there.
	replyFromSlave proxyReply = iota
	// replySilence is exception 0B. The slave has had the logger's whole timeout.
	replySilence
	// replyNoPath is exception 0A. Either the logger cannot reach its port or gateway, or that gateway
	// has no route to this one address.
	replyNoPath
	// replyNoVerdict says nothing about the slave. It is exception 06, or a failure of the connection
	// to the proxy.
	replyNoVerdict
)

func classifyProxyReply(err error) proxyReply {
	switch {
	case err == nil || meter.Refusal(err) != 0:
		return replyFromSlave
	case errors.Is(err, protocol.GatewayNoReply):
		return replySilence
	case errors.Is(err, protocol.GatewayNoPath):
		return replyNoPath
	default:
		return replyNoVerdict
	}
}

// proxyAsker asks slaves for their identity through a [Proxy]. It judges each request alone, so that
// a request which has not reached the line never counts as one that the slave has ignored.
type proxyAsker struct {
	bus       *protocol.Bus
	loggedIDs []byte

	// warn may be nil.
	warn            func(message string)
	hasWarnedOfBusy bool
}

// identify sends each vendor's identity request to a slave, until one is answered with data.
//
// It returns the device and nil if the slave gave its identity, or refused every request. It returns
// errSilent, and a device that holds any refusals, if the slave ignored a request and gave no
// identity. Any other error means that the proxy gave no verdict.
func (a *proxyAsker) identify(ctx context.Context, id byte) (*device.Device, error) {
	d := a.newDevice(id)
	defer func() { d.Client.Retries = fitRetries }()

	var silence error
	for _, vendor := range catalog.Vendors() {
		err := a.askUntilVerdict(ctx, d, vendor)
		switch {
		case err == nil:
			return d, nil
		case errors.Is(err, errSilent):
			silence = err
		case meter.Refusal(err) == 0:
			return nil, err
		}
	}
	return d, silence
}

// newDevice returns a device whose client repeats no request. For an empty address, each repetition
// would hold the logger's line for another timeout.
func (a *proxyAsker) newDevice(id byte) *device.Device {
	client := a.bus.Client(id)
	client.Retries = 0
	return device.Unidentified(a.bus, client, id)
}

// askUntilVerdict sends one vendor's identity request, and repeats it while the outcome says nothing
// about the slave. It returns nil, the slave's refusal, errSilent, or else the last failure.
func (a *proxyAsker) askUntilVerdict(ctx context.Context, d *device.Device, vendor *meter.Vendor) error {
	wasReachable := false
	for attempt := 1; ; attempt++ {
		err := askOnce(ctx, d, vendor)
		reply := classifyProxyReply(err)
		if reply == replyFromSlave {
			return err
		}
		if reply == replySilence {
			return errSilent
		}

		// If the line could be reached just before and just after, "no path" is about this address.
		isReachable := reply == replyNoPath && a.canReachLine(ctx)
		if isReachable && wasReachable {
			return errSilent
		}
		wasReachable = isReachable

		if attempt == maxProxyAttempts {
			return err
		}
		if errors.Is(err, protocol.DeviceBusy) {
			a.warnOfBusy()
		}
		if !isReachable {
			if err := sleep.For(ctx, proxyRetryPause); err != nil {
				return err
			}
		}
	}
}

// canReachLine reports whether a request for one of the logged meters gets onto the line.
func (a *proxyAsker) canReachLine(ctx context.Context) bool {
	anyVendor := catalog.Vendors()[0]
	count := min(len(a.loggedIDs), maxReachabilityChecks)

	for _, id := range a.loggedIDs[:count] {
		err := askOnce(ctx, a.newDevice(id), anyVendor)
		reply := classifyProxyReply(err)
		if reply == replyFromSlave || reply == replySilence {
			return true
		}
	}
	return false
}

func askOnce(ctx context.Context, d *device.Device, vendor *meter.Vendor) error {
	const isBusQuiet = false // The logger may have used the line just now.
	return d.AskVendor(ctx, vendor, isBusQuiet)
}

// warnOfBusy tells the user once why the scan may seem to stand still.
func (a *proxyAsker) warnOfBusy() {
	if a.warn != nil && !a.hasWarnedOfBusy {
		a.warn(busyWarning)
	}
	a.hasWarnedOfBusy = true
}
