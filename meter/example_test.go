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

// startGateway stands in for a real gateway. It has a simulated meter at slave address 1.
func startGateway() (controller string, stop func()) {
	vendor := lovato.Vendor()
	device := sim.NewMeter(1, vendor, vendor.Models[0], sim.Healthy)

	server := slave.New(protocol.TCP, sim.Bus(sim.Wire{}, device))
	if err := server.Listen("127.0.0.1:0"); err != nil {
		log.Fatal(err)
	}
	return server.Controller, server.Close
}

func Example() {
	controller, stop := startGateway()
	defer stop()

	options := protocol.DefaultOptions()
	options.Controller = controller // This could also be "/dev/ttyUSB0".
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

	for _, value := range reading.Values {
		if value.Field == "frequency" {
			fmt.Printf("%s: %.0f %s\n", reading.Model.Name, value.Number, meter.ParseField(value.Field).Unit)
		}
	}
	// Output: DMED310T2: 50 Hz
}
