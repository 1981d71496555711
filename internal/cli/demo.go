package cli

import (
	"context"
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/wattline/wattline/billing"
	"github.com/wattline/wattline/examples"
	"github.com/wattline/wattline/internal/catalog"
	"github.com/wattline/wattline/internal/poll/config"
	"github.com/wattline/wattline/internal/poll/execd"
	"github.com/wattline/wattline/internal/report"
	"github.com/wattline/wattline/internal/shared/slave"
	"github.com/wattline/wattline/internal/sim"
	"github.com/wattline/wattline/protocol"
)

// demoMeter is a simulated meter of the demo.
type demoMeter struct {
	slaveID byte
	name    string
	model   string
}

// demoMeters has one meter of each family of models.
var demoMeters = []demoMeter{
	{slaveID: 1, name: "main", model: "DMED330"},
	{slaveID: 2, name: "workshop", model: "DMK22"},
	{slaveID: 3, name: "chiller", model: "DMG700"},
	{slaveID: 4, name: "pulses", model: "DMECD"},
	{slaveID: 5, name: "bakery", model: "CONTOD4PD"},
}

// demoBlock is the config block of one simulated meter. It takes the plugin's name, the controller,
// the slave ID and the meter's name.
const demoBlock = `[[inputs.%s]]
controller = %q
meter = [{slave_id = %d, name = %q}]
`

// absentMeterBlock is the config block of a meter that never answers. It takes the plugin's name
// and the controller.
const absentMeterBlock = `[[inputs.%s]]
controller = %q
timeout = "150ms"
meter = [{slave_id = 9, name = "lift"}]
`

// demoOptions holds the flags of "wattline demo".
type demoOptions struct {
	pollerOptions
	showReport bool
}

func newDemoCommand(a *app) *cobra.Command {
	o := &demoOptions{pollerOptions: pollerOptions{app: a}}
	cmd := &cobra.Command{
		Use:   "demo",
		Short: "Read simulated meters of every family, or bill a simulated month",
		Example: `  wattline demo --once
  wattline demo --http 8502
  wattline demo --report
  wattline demo --report --format html > bill.html`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			return o.run(cmd.Context())
		},
	}

	flags := cmd.Flags()
	o.addFlags(flags, 2*time.Second)
	flags.BoolVar(&o.showReport, "report", false,
		"show a month's bills; --format is then table, csv, json, html or pdf")
	return cmd
}

func (o *demoOptions) run(ctx context.Context) error {
	if o.showReport {
		return o.billSimulatedMonth(ctx)
	}
	return o.pollSimulatedMeters(ctx)
}

// pollSimulatedMeters serves the demo's meters on a loopback port, and polls them as the root
// command would poll real ones.
func (o *demoOptions) pollSimulatedMeters(ctx context.Context) error {
	// The live page shows how busy a bus is and which meters are down. To give it something to show,
	// the bus takes time, and the config has a meter that is not there.
	hasLivePage := o.httpAddress != ""

	var wire sim.Wire
	if hasLivePage {
		wire = sim.Wire{Baud: 38400, Latency: 20 * time.Millisecond}
	}

	devices, err := newDemoDevices()
	if err != nil {
		return err
	}
	server := slave.New(protocol.Auto, sim.Bus(wire, devices...))
	defer server.Close()
	if err := server.Listen("127.0.0.1:0"); err != nil {
		return err
	}

	configText, err := demoConfig(server.Controller)
	if err != nil {
		return err
	}
	if hasLivePage {
		anyPlugin := catalog.PluginNames()[0]
		configText += fmt.Sprintf(absentMeterBlock, anyPlugin, server.Controller)
	}
	inputs, err := config.Parse("demo", []byte(configText))
	if err != nil {
		return err
	}

	// On a terminal, the readings would scroll the address of the live page away.
	out := o.app.stdout
	if hasLivePage && isTerminal(out) {
		out = io.Discard
	}

	schedule := execd.Options{Interval: o.interval, Immediately: true}
	return o.poll(ctx, inputs, schedule, out)
}

// newDemoDevices returns a simulated meter for each of demoMeters.
func newDemoDevices() ([]sim.Device, error) {
	var devices []sim.Device
	for _, m := range demoMeters {
		vendor, model, err := catalog.Find(m.model)
		if err != nil {
			return nil, err
		}
		devices = append(devices, sim.NewMeter(m.slaveID, vendor, model, sim.Healthy))
	}
	return devices, nil
}

// demoConfig returns the text of a config file that polls demoMeters at the controller.
func demoConfig(controller string) (string, error) {
	var text strings.Builder
	for _, m := range demoMeters {
		vendor, _, err := catalog.Find(m.model)
		if err != nil {
			return "", err
		}
		fmt.Fprintf(&text, demoBlock, catalog.Plugin(vendor), controller, m.slaveID, m.name)
	}
	return text.String(), nil
}

// billSimulatedMonth prints the bills of a simulated building for March 2024, under the Italian
// example config.
func (o *demoOptions) billSimulatedMonth(ctx context.Context) error {
	// The default of --format is one for readings, which a report does not have.
	format := "table"
	if o.flagSet.Changed("format") {
		format = o.format
	}
	reporting := reportOptions{app: o.app, format: format}
	writer, err := reporting.newWriter()
	if err != nil {
		return err
	}

	italy, err := report.ParseConfig("billing-italy.toml", []byte(examples.BillingItaly))
	if err != nil {
		return err
	}
	zone, err := italy.Zone()
	if err != nil {
		return err
	}

	start := time.Date(2024, time.March, 1, 0, 0, 0, 0, zone)
	job, err := billing.NewJob(italy.Config, billing.Range{From: start, To: start.AddDate(0, 1, 0)})
	if err != nil {
		return err
	}
	job.Daily = true // The charts of the HTML and PDF formats show each day.

	result, err := job.Run(ctx, sim.History(start))
	if err != nil {
		return err
	}
	return writer.Write(o.app.stdout, italy.Document(result))
}
