package protocol

import (
	"context"
	"errors"
	"fmt"
	"net"
	"os"
	"time"
)

const (
	// minDialTimeout keeps a short reply timeout from cutting off a name lookup.
	minDialTimeout = time.Second
	// minSocketWait is the least time that a read waits. A socket whose deadline has passed returns
	// nothing, even if bytes are waiting.
	minSocketWait = 500 * time.Microsecond
)

// socket is a [transport] on a TCP or UDP connection.
//
// Each change of a deadline moves a timer of the runtime. So a deadline that has been set is kept
// for further requests, as long as it leaves them at least half of their time.
type socket struct {
	conn          net.Conn
	readDeadline  time.Time
	writeDeadline time.Time
}

// mayKeepDeadline reports whether the deadline that is set can serve in place of the wanted one.
func mayKeepDeadline(set, wanted, now time.Time) bool {
	return !set.After(wanted) && set.Sub(now) >= wanted.Sub(now)/2
}

// dialSocket connects to the gateway of a tcp or udp controller.
func dialSocket(ctx context.Context, handle *Bus) (transport, error) {
	ctx, cancel := context.WithTimeout(ctx, max(handle.timeout, minDialTimeout))
	defer cancel()

	var conn net.Conn
	var err error
	if handle.dial != nil {
		conn, err = handle.dial(ctx, handle.target.address)
	} else {
		network := string(handle.target.kind)
		conn, err = new(net.Dialer).DialContext(ctx, network, handle.target.address)
	}
	if err != nil {
		return nil, fmt.Errorf("%w; check the gateway's address and port, "+
			"and that no other program holds its only connection", err)
	}
	return &socket{conn: conn}, nil
}

// read implements [transport]. Bytes that come together with an error are returned without it.
func (s *socket) read(buf []byte, now, deadline time.Time) (int, error) {
	deadline = later(deadline, now.Add(minSocketWait))
	if !mayKeepDeadline(s.readDeadline, deadline, now) {
		if err := s.conn.SetReadDeadline(deadline); err != nil {
			return 0, err
		}
		s.readDeadline = deadline
	}

	n, err := s.conn.Read(buf)
	if n > 0 || errors.Is(err, os.ErrDeadlineExceeded) {
		return n, nil
	}
	return 0, err
}

func (s *socket) write(frame []byte, now time.Time) error {
	deadline := now.Add(writeTimeout)
	if !mayKeepDeadline(s.writeDeadline, deadline, now) {
		if err := s.conn.SetWriteDeadline(deadline); err != nil {
			return err
		}
		s.writeDeadline = deadline
	}

	_, err := s.conn.Write(frame)
	return err
}

func (s *socket) close() {
	_ = s.conn.Close() // Nothing is buffered that an error could lose.
}
