package protocol_test

import (
	"context"
	"fmt"
	"log"

	"github.com/wattline/wattline/internal/shared/slave"
	"github.com/wattline/wattline/protocol"
)

// startGateway stands in for a real gateway. Its slaves hold 129792 at every address.
func startGateway() (controller string, stop func()) {
	replyPDU := []byte{byte(protocol.ReadInput), 4, 0x00, 0x01, 0xFB, 0x00}
	server := slave.New(protocol.TCP, func(_ context.Context, r *slave.Request) {
		r.Send(r.Frames(replyPDU))
	})
	if err := server.Listen("127.0.0.1:0"); err != nil {
		log.Fatal(err)
	}
	return server.Controller, server.Close
}

func Example() {
	controller, stop := startGateway()
	defer stop()

	options := protocol.DefaultOptions()
	options.Controller = controller // or "/dev/ttyUSB0"
	bus, err := protocol.Open(options)
	if err != nil {
		fmt.Println(err)
		return
	}
	defer bus.Close()

	request := protocol.Request{Function: protocol.ReadInput, Address: 0x15, Count: 2}
	data, err := bus.Client(1).Read(context.Background(), nil, request)
	if err != nil {
		fmt.Println(err)
		return
	}

	hundredths := protocol.Scale{Digits: 1, Exponent: -2}
	if power, ok := protocol.Int32.Decode(data); ok {
		fmt.Println(hundredths.Apply(power), "W")
	}
	// Output: 1297.92 W
}
