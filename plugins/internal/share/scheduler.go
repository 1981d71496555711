package share

import (
	"context"
	"net"
	"sync"
	"time"

	"github.com/wattline/wattline/internal/shared/slave"
	"github.com/wattline/wattline/protocol"
)

// scheduler lets the goroutines of all clients take turns on the bus, as its queue decides. It is
// safe for concurrent use, and its zero value is ready.
type scheduler struct {
	// mu guards the queue, and the field isHalfClosed of its tickets.
	mu    sync.Mutex
	queue queue
}

// run waits for the turn of a request, and then calls pass, which does it on the bus.
//
// If the request is dropped, the error is [protocol.GatewayNoReply]. If ctx ends first, it is the
// cause of that, and if the client is displaced first, [net.ErrClosed]. Otherwise it is the error of pass.
func (s *scheduler) run(ctx context.Context, r *slave.Request, pass func(context.Context) error) error {
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)

	t := &ticket{
		slaveID:      r.Slave,
		queuedAt:     time.Now(),
		isHalfClosed: isClosed(r.InputEnded),
		granted:      make(chan struct{}),
		drop:         func() { cancel(protocol.GatewayNoReply) },
	}
	s.update(func() { s.queue.add(t) })
	go s.watchInput(ctx, t, r.InputEnded)

	var err error
	select {
	case <-t.granted:
		// This goes on if the client is displaced. Otherwise a flood of clients would cut each request
		// short, and it would never show that their slave is not answering.
		err = pass(ctx)
	case <-r.Displaced:
		err = net.ErrClosed
	case <-ctx.Done():
		err = ctx.Err()
	}

	result := outcomeOf(err)
	wasGivenUp := result == outcomeUnknown && ctx.Err() != nil
	s.update(func() {
		s.queue.remove(t)
		s.queue.record(t.slaveID, result, time.Now())
	})
	if wasGivenUp {
		return context.Cause(ctx)
	}
	return err
}

// watchInput tells the queue if the client's input ends before its request does.
func (s *scheduler) watchInput(ctx context.Context, t *ticket, inputEnded <-chan struct{}) {
	select {
	case <-inputEnded:
		s.update(func() { t.isHalfClosed = true })
	case <-ctx.Done():
	}
}

// update makes a change to the queue, and carries out the decisions that follow from it.
func (s *scheduler) update(change func()) {
	s.mu.Lock()
	defer s.mu.Unlock()

	change()
	next, dropped := s.queue.advance(time.Now())
	for _, t := range dropped {
		t.drop()
	}
	if next != nil {
		close(next.granted)
	}
}

func isClosed(signal <-chan struct{}) bool {
	select {
	case <-signal:
		return true
	default:
		return false
	}
}
