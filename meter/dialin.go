package meter

import (
	"context"
	"errors"
)

// If two devices dial in to one port, each new connection may be that of either. The bus keeps the one
// that answers, but that one can break. The meter on the next connection then has to show that it is
// the same: by its model, and by a total that goes on from its last reading.

// errSecondDevice means that the meter on a new connection is not the one that has been logged.
var errSecondDevice = errors.New("two devices are dialling in, and the one that is connected now " +
	"is not the meter that was being logged; give each device a port of its own, and restart")

// errNewConnection means that the right meter is connected now, but that the first reads of the poll
// may have come from the connection before. The poll is then repeated.
var errNewConnection = errors.New("two devices are dialling in, and the connection has changed during this poll")

// checkForSecondDevice makes sure that a new connection leads to the same meter, if two devices are
// known to dial in. It returns errNewConnection if it does, and errSecondDevice if it does not.
func (p *poll) checkForSecondDevice(ctx context.Context) error {
	r := p.reader
	epoch := r.bus.epoch()
	if epoch == r.history.connectionEpoch || !r.bus.sawSecondDevice() {
		r.history.connectionEpoch = epoch
		return nil
	}

	total, hasCounted := r.chooseTotal(p.plan)
	if !hasCounted {
		r.history.connectionEpoch = epoch
		return nil // Nothing is known that could tell the two apart.
	}

	data, err := r.readRegisters(ctx, total.read(), r.policy(r.retries))
	if err != nil && !isDenial(err) {
		return err
	}

	goesOn := false
	if err == nil {
		raw := decodeRow(total, data)
		goesOn = r.history.findCounter(total.Field).isContinuedBy(raw.count(), p.now)
	}
	if !goesOn {
		return r.turnAwaySecondDevice(ctx)
	}

	r.history.connectionEpoch = r.bus.epoch()
	return errNewConnection
}

// turnAwaySecondDevice closes the connection, so that the next one gets its turn, and returns
// errSecondDevice.
func (r *Reader) turnAwaySecondDevice(ctx context.Context) error {
	r.bus.turnAway(ctx)
	return errSecondDevice
}
