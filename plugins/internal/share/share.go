// Package share serves a bus to other masters as Modbus TCP. It passes reads, and nothing else.
package share

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"strconv"
	"strings"
	"time"

	"github.com/wattline/wattline/internal/shared/allow"
	"github.com/wattline/wattline/internal/shared/slave"
	"github.com/wattline/wattline/protocol"
)

// A client has one request under way at a time, so maxClients bounds the queue too.
const (
	maxClients = 32
	maxIdle    = 2 * time.Minute
	// maxWait is for a request's turn. After it the client is told that the bus is busy.
	maxWait = 30 * time.Second
)

// Config is a checked share option.
type Config struct {
	// Address is host:port.
	Address string
	allowed allow.List
}

// Parse checks the option of a bus. Its error is a [*protocol.OptionError].
func Parse(text string, bus *protocol.Options) (*Config, error) {
	address, isTCP := strings.CutPrefix(strings.TrimSuffix(strings.ToLower(strings.TrimSpace(text)), "/"), "tcp://")
	host, port, err := net.SplitHostPort(address)
	if number, portErr := strconv.ParseUint(port, 10, 16); !isTCP || err != nil || portErr != nil || number == 0 {
		return nil, &protocol.OptionError{Key: "share", Problem: fmt.Sprintf(`expected such as "tcp://127.0.0.1:5020", got %q`, text)}
	}
	c, from := &Config{Address: address}, bus.AllowFrom
	// Where allow_from is needed for a device that dials in, it does not shut this machine out of its own share.
	if allow.IsLoopback(host) && (len(from) == 0 || strings.HasPrefix(strings.ToLower(strings.TrimSpace(bus.Controller)), "listen:")) {
		from = []string{"127.0.0.0/8", "::1"}
	}
	if c.allowed, _ = allow.Parse(from); c.allowed == nil { // the bus has checked them
		return nil, &protocol.OptionError{Key: "share", Problem: `beyond loopback it needs allow_from, such as ["127.0.0.1", "192.0.2.0/24"], since Modbus has no login`}
	}
	return c, nil
}

// Controller is what a client on this machine connects to.
func (c *Config) Controller() string {
	host, port, _ := net.SplitHostPort(c.Address)
	if ip, err := netip.ParseAddr(host); host == "" || err == nil && ip.IsUnspecified() {
		host = "127.0.0.1"
	}
	return "tcp://" + net.JoinHostPort(host, port)
}

// Serve starts to listen. warn is told of clients that are turned away.
func (c *Config) Serve(bus *protocol.Bus, warn func(message string)) (*slave.Server, error) {
	turn := make(chan struct{}, 1) // its waiters are served in order
	server := slave.NewGuarded(slave.Guard{Allowed: c.allowed, Clients: maxClients, Idle: maxIdle, Warn: warn}, func(ctx context.Context, r *slave.Request) {
		req, refusal, wellFormed := parse(r.PDU)
		if !wellFormed {
			_ = r.Conn.Close() // its frames cannot be trusted
			return
		}
		var reply []byte
		if refusal == 0 {
			reply, refusal = pass(ctx, bus, turn, r.Slave, req)
		}
		if refusal != 0 {
			reply = []byte{r.PDU[0] | 0x80, byte(refusal)}
		}
		r.Send(r.Frames(reply))
	})
	if err := server.Listen(c.Address); err != nil {
		server.Close()
		return nil, err
	}
	return server, nil
}

// parse returns the read that a PDU asks for, or the exception that it gets.
func parse(pdu []byte) (req protocol.Request, refusal protocol.Exception, wellFormed bool) {
	req.Function = protocol.Function(pdu[0])
	most := protocol.MaxRegisters
	switch req.Function {
	case protocol.ReadStatus, protocol.ReportID:
		return req, 0, len(pdu) == 1
	case protocol.ReadCoils, protocol.ReadDiscrete:
		most = protocol.MaxBits
	case protocol.ReadHolding, protocol.ReadInput:
	default:
		return req, protocol.IllegalFunction, true
	}
	if len(pdu) != 5 {
		return req, 0, false
	}
	req.Address, req.Count = binary.BigEndian.Uint16(pdu[1:]), int(binary.BigEndian.Uint16(pdu[3:]))
	switch {
	case req.Count < 1 || req.Count > most:
		refusal = protocol.IllegalValue
	case int(req.Address)+req.Count > 1<<16:
		refusal = protocol.IllegalAddress
	}
	return req, refusal, true
}

func pass(ctx context.Context, bus *protocol.Bus, turn chan struct{}, id byte, req protocol.Request) ([]byte, protocol.Exception) {
	ctx, cancel := context.WithTimeout(ctx, maxWait)
	defer cancel()
	select {
	case turn <- struct{}{}:
		defer func() { <-turn }()
	case <-ctx.Done():
		return nil, protocol.DeviceBusy
	}
	reply, err := bus.Pass(ctx, id, req)
	switch code, _ := errors.AsType[protocol.Exception](err); {
	case err == nil, code != 0:
		return reply, code
	case ctx.Err() != nil:
		return nil, protocol.DeviceBusy
	case errors.Is(err, protocol.ErrConnect), errors.Is(err, protocol.ErrInvalidRequest):
		return nil, protocol.GatewayNoPath
	default:
		return nil, protocol.GatewayNoReply
	}
}
