package slave

import (
	"fmt"
	"net"
	"sync"
	"time"

	"github.com/wattline/wattline/internal/shared/allow"
)

// placeWait is how long a new client waits for a place. A client that closes its connection and
// opens another may arrive before the end of the old one has been read.
const placeWait = 100 * time.Millisecond

// Guard holds the limits of a server that other people's programs connect to.
type Guard struct {
	// Allowed holds the networks that may connect.
	Allowed allow.List

	// Clients is the number of places. A client holds one until its input ends.
	Clients int

	// HalfClosed is the most clients whose input has ended and that still wait for replies. One more
	// closes the oldest of them.
	HalfClosed int

	// Idle is the longest that a client may take to send its next request, and to read a reply.
	Idle time.Duration

	// IdleWhenFull is how long a client must have been idle to lose its place to a new client, when no
	// place is free. At 0, no client loses its place.
	IdleWhenFull time.Duration

	// Warn is told about connections that are turned away, or closed to make room.
	Warn func(message string)
}

// admission enforces the limits of a [Guard] on the number of connections. It closes connections
// and gives warnings, as its roster decides.
type admission struct {
	guard  Guard
	roster *roster

	// refusedLast is set if the latest new client got no place. Only the accept loop uses it.
	refusedLast bool

	// Each of these functions gives its warning only once.
	warnOfRefusal    func()
	warnOfIdle       func()
	warnOfHalfClosed func()
}

func newAdmission(guard Guard) *admission {
	warnOnce := func(format string, args ...any) func() {
		return sync.OnceFunc(func() { guard.Warn(fmt.Sprintf(format, args...)) })
	}

	return &admission{
		guard:         guard,
		roster:        newRoster(guard),
		warnOfRefusal: warnOnce("clients beyond the limit of %d are closed", guard.Clients),
		warnOfIdle: warnOnce("the limit of %d clients is reached, so idle clients are closed to make room",
			guard.Clients),
		warnOfHalfClosed: warnOnce("more than %d clients have disconnected before their reply, "+
			"so the oldest get none", guard.HalfClosed),
	}
}

// acceptClients calls serve with each connection that is allowed and gets a place, until the
// listener is closed.
func (a *admission) acceptClients(listener net.Listener, serve func(net.Conn)) {
	serveIfRoom := func(conn net.Conn) {
		hasPlace := a.makeRoom()
		a.refusedLast = !hasPlace
		if hasPlace {
			serve(conn)
			return
		}

		_ = conn.Close() // Nothing was sent, so nothing can be lost.
		a.warnOfRefusal()
	}
	a.guard.Allowed.Accept(listener, serveIfRoom, a.guard.Warn)
}

// makeRoom tries to get a place for a new client, and reports whether one is free.
func (a *admission) makeRoom() bool {
	// Only the first of a series of refusals waits, so that a flood does not hold up the accept loop.
	if !a.refusedLast {
		a.awaitFreePlace()
	}
	if a.roster.hasFreePlace() {
		return true
	}

	idle := a.roster.removeLongestIdle(time.Now())
	if idle == nil {
		return false
	}
	idle.hangUp()
	a.warnOfIdle()
	return true
}

// awaitFreePlace waits until a place is free, but for no longer than placeWait.
func (a *admission) awaitFreePlace() {
	timeout := time.After(placeWait)
	for !a.roster.hasFreePlace() {
		select {
		case <-a.roster.placeFreed:
		case <-timeout:
			return
		}
	}
}

// noteEndOfInput frees the place of a client that sends no more requests.
func (a *admission) noteEndOfInput(c *client) {
	oldest := a.roster.endInput(c)
	if oldest != nil {
		oldest.displace()
		a.warnOfHalfClosed()
	}
}
