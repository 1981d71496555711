// Bareclient is the least that a program can do to log a fleet of DMED330 meters. It is the floor
// against which BenchmarkFleetFloor measures the standalone.
//
//	bareclient -meters 20 -poll-interval 1s 127.0.0.1:5020 127.0.0.1:5021
//
// It sends the same reads as the standalone, and prints one line for each meter. It checks nothing,
// so it must never be used for real meters.
//
// The program is a yardstick. It is written in the obvious way, with only the standard library, and
// must be neither tuned nor slowed down. It formats its numbers with strconv, since fmt is slower.
package main

import (
	"encoding/binary"
	"flag"
	"fmt"
	"io"
	"log"
	"net"
	"os"
	"strconv"
	"time"
)

const (
	readInputRegisters = 4
	// requestLength is the length in a request's header. It counts the unit ID and the PDU.
	requestLength = 6
	// replyHeaderSize counts the MBAP header, the function and the byte count.
	replyHeaderSize = 9
)

func main() {
	meters := flag.Int("meters", 1, "the number of meters behind each gateway, at addresses from 1")
	interval := flag.Duration("poll-interval", time.Second, "poll at this interval, aligned to the clock")
	flag.Parse()
	if flag.NArg() == 0 {
		log.Fatal("expected the host:port of at least one gateway")
	}

	failures := make(chan error)
	for _, address := range flag.Args() {
		go func() { failures <- pollGateway(address, *meters, *interval) }()
	}
	log.Fatal(<-failures)
}

// gateway is the connection to one Modbus TCP gateway.
type gateway struct {
	address     string
	conn        net.Conn
	transaction uint16
	// line holds the latest line. The next one reuses its memory.
	line []byte
}

// pollGateway polls the meters behind a gateway whenever the clock reaches a multiple of the
// interval. It returns only if that fails.
func pollGateway(address string, meters int, interval time.Duration) error {
	conn, err := net.Dial("tcp", address)
	if err != nil {
		return err
	}
	defer func() { _ = conn.Close() }()
	g := &gateway{address: address, conn: conn}

	for {
		nextPoll := time.Now().Truncate(interval).Add(interval)
		time.Sleep(time.Until(nextPoll))

		for slaveID := 1; slaveID <= meters; slaveID++ {
			if err := g.printMeter(byte(slaveID)); err != nil {
				return fmt.Errorf("%s, slave %d: %w", address, slaveID, err)
			}
		}
	}
}

// printMeter reads one meter, and prints its name, its values and the time on one line.
func (g *gateway) printMeter(slaveID byte) error {
	line := fmt.Appendf(g.line[:0], "%s-%d", g.address, slaveID)

	for _, block := range readBlocks {
		data, err := g.read(slaveID, block.address, block.registers)
		if err != nil {
			return err
		}
		for _, field := range block.fields {
			line = append(line, ' ')
			line = append(line, field.name...)
			line = append(line, '=')
			line = strconv.AppendFloat(line, field.decode(data), 'f', -1, 64)
			data = data[field.size():]
		}
	}

	g.line = fmt.Appendf(line, " %d\n", time.Now().UnixNano())
	_, err := os.Stdout.Write(g.line)
	return err
}

// read returns the bytes of some input registers.
func (g *gateway) read(slaveID byte, address, registers uint16) ([]byte, error) {
	g.transaction++
	request := make([]byte, 12)
	binary.BigEndian.PutUint16(request[0:], g.transaction)
	binary.BigEndian.PutUint16(request[4:], requestLength)
	request[6] = slaveID
	request[7] = readInputRegisters
	binary.BigEndian.PutUint16(request[8:], address)
	binary.BigEndian.PutUint16(request[10:], registers)
	if _, err := g.conn.Write(request); err != nil {
		return nil, err
	}

	reply := make([]byte, replyHeaderSize+2*registers)
	if _, err := io.ReadFull(g.conn, reply); err != nil {
		return nil, err
	}
	return reply[replyHeaderSize:], nil
}
