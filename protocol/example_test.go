package protocol_test

import (
	"context"
	"fmt"
	"log"

	"github.com/wattline/wattline/internal/shared/slave"
	"github.com/wattline/wattline/protocol"
)

// gateway stands in for a real one. Its slaves hold 129792 at every address.
func gateway() (controller string, stop func()) {
	server := slave.New(protocol.TCP, func(_ context.Context, r *slave.Request) { r.Send(r.Frames([]byte{4, 4, 0x00, 0x01, 0xFB, 0x00})) })
	if err := server.Listen("127.0.0.1:0"); err != nil {
		log.Fatal(err)
	}
	return server.Controller, server.Close
}

func Example() {
	controller, stop := gateway()
	defer stop()

	options := protocol.DefaultOptions()
	options.Controller = controller // or "/dev/ttyUSB0"
	bus, err := protocol.Open(options)
	if err != nil {
		fmt.Println(err)
		return
	}
	defer bus.Close()

	data, err := bus.Client(1).Read(context.Background(), nil, protocol.Request{Function: protocol.ReadInput, Address: 0x15, Count: 2})
	if err != nil {
		fmt.Println(err)
		return
	}
	if n, ok := protocol.Int32.Decode(data); ok {
		fmt.Println(protocol.Scale{Digits: 1, Exponent: -2}.Apply(n), "W")
	}
	// Output: 1297.92 W
}
