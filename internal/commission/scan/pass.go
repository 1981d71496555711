package scan

import (
	"context"
	"errors"
	"time"

	"github.com/wattline/wattline/internal/catalog"
	"github.com/wattline/wattline/internal/commission/device"
	"github.com/wattline/wattline/protocol"
)

const (
	// maxAwaitedAddresses is how many silent addresses are watched for a late reply. A reply that
	// comes more probes later than this is beyond any timeout.
	maxAwaitedAddresses = 16

	// repeatedAddresses is how many earlier addresses are probed again when the scan slows down.
	repeatedAddresses = 16
)

// pass is one run over a range of addresses, with one serial setting and one framing.
type pass struct {
	sweep *Sweep

	// settingIndex is the position of the serial setting in [Sweep.Settings].
	settingIndex int

	// options hold the setting and the framing, with the ordinary timeout and retries.
	options protocol.Options

	// bus has those options. It keeps the connection open for the whole pass.
	bus *protocol.Bus

	// awaited holds the latest addresses that did not answer their probes, the oldest first.
	awaited []byte
}

// runPass opens the bus with the options, and scans a range of addresses.
func (s *Sweep) runPass(ctx context.Context, settingIndex int, options protocol.Options, addresses addressRange) error {
	if addresses.start == addresses.end {
		return nil
	}

	bus, err := s.open(options)
	if err != nil {
		return err
	}
	defer bus.Close()

	p := pass{sweep: s, settingIndex: settingIndex, options: options, bus: bus}
	if addresses.start == 0 {
		// The first address is likely to have a meter, and the last is likely to have none. A gateway
		// may be slow in either case.
		p.adaptToGateway(ctx, s.IDs[0])
		p.adaptToGateway(ctx, s.IDs[len(s.IDs)-1])
	}
	return p.scanRange(ctx, addresses)
}

// scanRange scans the addresses in turn. If the timeout of the probes has had to be raised, it goes
// back some addresses, since the gateway may have dropped the quicker probes.
func (p *pass) scanRange(ctx context.Context, addresses addressRange) error {
	index := addresses.start
	for index < addresses.end {
		timeoutBefore := p.sweep.probeTimeout

		isLast := index == addresses.end-1
		if err := p.scanAddress(ctx, index, isLast); err != nil {
			return err
		}

		hasSlowedDown := p.sweep.probeTimeout > timeoutBefore
		if hasSlowedDown {
			index = max(addresses.start, index-repeatedAddresses)
		} else {
			index++
		}
	}
	return ctx.Err()
}

// scanAddress probes the address at an index of [Sweep.IDs]. It then examines every address that has
// shown a sign of life meanwhile. It returns an error only if the scan cannot go on.
func (p *pass) scanAddress(ctx context.Context, index int, isLast bool) error {
	sweep := p.sweep
	id := sweep.IDs[index]

	if p.isBroadcast(id) || sweep.hasFound(id) {
		return nil
	}

	done := p.settingIndex*len(sweep.IDs) + index
	total := len(sweep.Settings) * len(sweep.IDs)
	sweep.Progress(done, total, &p.options, id)

	err := p.probe(ctx, id, sweep.probeTimeout)
	cannotGoOn := ctx.Err() != nil || errors.Is(err, protocol.ErrConnect)
	if err != nil && cannotGoOn {
		return err
	}

	isSilent := errors.Is(err, protocol.ErrTimeout) || isFromGateway(err)
	if isSilent {
		p.awaited = append(p.awaited, id)
	} else {
		p.examine(ctx, id)
	}

	// A late reply is heard during the probes that follow. None follows the last address, so it gets
	// a second and longer probe.
	if isSilent && isLast && sweep.choosesTimeout() {
		longerTimeout := time.Duration(p.options.Timeout) / 4
		_ = p.probe(ctx, id, longerTimeout) // The bus notes any reply, for the step below.
	}

	p.examineLateRepliers(ctx)
	return nil
}

// isBroadcast reports whether the address is the one for broadcasts in the framing of this pass.
func (p *pass) isBroadcast(id byte) bool {
	return p.bus.CheckSlave(id) != nil
}

// probe asks an address for its identity, with the given timeout and no retries. It returns nil if
// a device has answered.
func (p *pass) probe(ctx context.Context, id byte, timeout time.Duration) error {
	sweep := p.sweep

	// Each handle has its own timeout. This one uses the connection that p.bus keeps open.
	options := p.options
	options.Timeout = protocol.Duration(timeout)
	options.Retries = 0
	quickBus, err := sweep.open(options)
	if err != nil {
		return err
	}
	defer quickBus.Close()

	_, err = device.Identify(ctx, quickBus, id)
	if isFromGateway(err) {
		sweep.hasReply = true
	}
	if protocol.Garbled(err) && sweep.Clue == nil && !sweep.isGuessing {
		sweep.Clue = err
	}
	return err
}

// examineLateRepliers examines each awaited address from which a reply has come after all.
func (p *pass) examineLateRepliers(ctx context.Context) {
	expired := max(0, len(p.awaited)-maxAwaitedAddresses)

	var stillSilent []byte
	for _, id := range p.awaited[expired:] {
		if p.bus.Client(id).Heard(ctx) {
			p.examine(ctx, id)
		} else {
			stillSilent = append(stillSilent, id)
		}
	}
	p.awaited = stillSilent
}

// examine identifies the device at an address with the ordinary timeout and retries, and adds it to
// the result. It does nothing if no device answers.
func (p *pass) examine(ctx context.Context, id byte) {
	if p.sweep.hasFound(id) {
		return
	}

	identified, err := device.Identify(ctx, p.bus, id)
	if errors.Is(err, protocol.ErrChecksum) {
		// Something is there, but its damaged replies do not prove that the framing is right.
		p.sweep.add(Found{Device: p.damagedDevice(id), Options: p.optionsInUse()})
		return
	}
	if err != nil {
		return
	}
	p.sweep.hasReply = true

	found := Found{Device: identified, Options: p.optionsInUse()}
	if identified.Model == nil {
		found.Fits = identified.Fits(ctx)
	} else {
		p.adaptToGateway(ctx, id)
	}
	p.sweep.add(found)
}

// damagedDevice describes an address from which only replies with a bad checksum come.
func (p *pass) damagedDevice(id byte) *device.Device {
	return &device.Device{
		Bus:      p.bus,
		SlaveID:  id,
		Refusals: []string{"its replies are damaged: do two devices share the address?"},
	}
}

// optionsInUse returns the options of the pass. For a socket, they name the framing that is in use.
func (p *pass) optionsInUse() protocol.Options {
	if p.bus.Serial() {
		return p.options
	}

	mode := p.bus.Timing().Mode
	return withMode(p.options, mode.Option(p.bus.Serial()))
}

// adaptToGateway times the answer to one request, and adjusts the timeout of the probes if the
// answer took nearly that long, or longer. A gateway that is slow, or that waits out a timeout of its
// own, would queue or drop quicker probes. It does nothing on a serial port, or if the user has set
// the timeout.
func (p *pass) adaptToGateway(ctx context.Context, id byte) {
	if p.bus.Serial() || !p.sweep.choosesTimeout() {
		return
	}

	answerTime, isAnswered := p.timeAnswer(ctx, id)
	isNearTimeout := answerTime > p.sweep.probeTimeout*3/4
	if !isAnswered || !isNearTimeout {
		return
	}

	withMargin := answerTime*4/3 + QuickTimeout
	longest := 2 * time.Duration(p.options.Timeout)
	p.sweep.probeTimeout = min(withMargin, longest)
}

// timeAnswer sends one request to an address. It returns how long that took, and whether an answer
// came. An exception counts as an answer, even a gateway's, so any vendor's request will do.
func (p *pass) timeAnswer(ctx context.Context, id byte) (time.Duration, bool) {
	vendor := catalog.Vendors()[0]
	client := p.bus.Client(id)
	client.Retries = 0

	start := time.Now()
	_, _, err := vendor.Identify(ctx, client)
	elapsed := time.Since(start)

	_, isException := errors.AsType[protocol.Exception](err)
	return elapsed, err == nil || isException
}

// isFromGateway reports whether err is a gateway's exception, which says that no slave answered it.
func isFromGateway(err error) bool {
	exception, isException := errors.AsType[protocol.Exception](err)
	return isException && exception.FromGateway()
}
