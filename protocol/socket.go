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
type socket struct {
	conn net.Conn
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
	return socket{conn: conn}, nil
}

// read implements [transport]. Bytes that come together with an error are returned without it.
func (s socket) read(buf []byte, deadline time.Time) (int, error) {
	deadline = later(deadline, time.Now().Add(minSocketWait))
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

func (s socket) close() {
	_ = s.conn.Close() // Nothing is buffered that an error could lose.
}
