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
	// minSocketWait exists because a read whose deadline has passed returns nothing, even if bytes are waiting.
	minSocketWait = 500 * time.Microsecond
)

type socket struct{ conn net.Conn }

func dialSocket(ctx context.Context, b *Bus) (transport, error) {
	ctx, cancel := context.WithTimeout(ctx, max(b.timeout, minDialTimeout))
	defer cancel()
	var conn net.Conn
	var err error
	if b.dial != nil {
		conn, err = b.dial(ctx, b.target.address)
	} else {
		conn, err = new(net.Dialer).DialContext(ctx, string(b.target.kind), b.target.address)
	}
	if err != nil {
		return nil, fmt.Errorf("%w; check the gateway's address and port, and that no other program holds its only connection", err)
	}
	return socket{conn}, nil
}

func (s socket) read(buf []byte, deadline time.Time) (int, error) {
	if earliest := time.Now().Add(minSocketWait); deadline.Before(earliest) {
		deadline = earliest
	}
	if err := s.conn.SetReadDeadline(deadline); err != nil {
		return 0, err
	}
	n, err := s.conn.Read(buf)
	if n > 0 || errors.Is(err, os.ErrDeadlineExceeded) {
		return n, nil
	}
	return 0, err
}

func (s socket) write(frame []byte) error {
	if err := s.conn.SetWriteDeadline(time.Now().Add(writeTimeout)); err != nil {
		return err
	}
	_, err := s.conn.Write(frame)
	return err
}

func (s socket) close() { _ = s.conn.Close() } // nothing is buffered that an error could lose
