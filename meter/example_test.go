package meter_test

import (
	"context"
	"fmt"
	"log"
	"time"

	"github.com/wattline/wattline/internal/shared/slave"
	"github.com/wattline/wattline/internal/sim"
	"github.com/wattline/wattline/meter"
	"github.com/wattline/wattline/meter/lovato"
	"github.com/wattline/wattline/protocol"
)

// gateway stands in for a real one, with a simulated meter at address 1.
func gateway() (controller string, stop func()) {
	server := slave.New(protocol.TCP, sim.Bus(sim.Wire{}, sim.NewMeter(1, lovato.Vendor(), lovato.Vendor().Models[0], sim.Healthy)))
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

	reader, err := meter.NewReader(bus, 1, lovato.Vendor(), meter.Options{})
	if err != nil {
		fmt.Println(err)
		return
	}
	reading, err := reader.Read(context.Background(), time.Now(), nil)
	if err != nil {
		fmt.Println(err)
		return
	}
	for _, v := range reading.Values {
		if v.Field == "frequency" {
			fmt.Printf("%s: %.0f %s\n", reading.Model.Name, v.Number, meter.ParseField(v.Field).Unit)
		}
	}
	// Output: DMED310T2: 50 Hz
}
