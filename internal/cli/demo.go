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

// demoMeters has one of each family.
var demoMeters = []struct{ name, model string }{
	{"main", "DMED330"}, {"workshop", "DMK22"}, {"chiller", "DMG700"}, {"pulses", "DMECD"}, {"bakery", "CONTOD4PD"},
}

func (a *app) demoCommand() *cobra.Command {
	var p polling
	var bill bool
	c := &cobra.Command{
		Use:   "demo",
		Short: "Read simulated meters of every family, or bill a simulated month",
		Example: `  wattline demo --once
  wattline demo --http 8502
  wattline demo --report
  wattline demo --report --format html > bill.html`,
		Args: cobra.NoArgs,
		RunE: func(c *cobra.Command, _ []string) error {
			if !bill {
				return a.demoReadings(c.Context(), p)
			}
			if !c.Flags().Changed("format") {
				p.format = "table"
			}
			return a.demoReport(c.Context(), p.format)
		},
	}
	p.addFlags(c, 2*time.Second)
	c.Flags().BoolVar(&bill, "report", false, "show a month's bills; --format is then table, csv, json, html or pdf")
	return c
}

func (a *app) demoReadings(ctx context.Context, p polling) error {
	var devices []sim.Device
	var text strings.Builder
	for i, m := range demoMeters {
		vendor, model, err := catalog.Find(m.model)
		if err != nil {
			return err
		}
		devices = append(devices, sim.NewMeter(byte(i+1), vendor, model, sim.Healthy))
		fmt.Fprintf(&text, "[[inputs.%s]]\ncontroller = 'CONTROLLER'\nmeter = [{slave_id = %d, name = %q}]\n", catalog.Plugin(vendor), i+1, m.name)
	}
	o, wire := execd.Options{Interval: p.interval, Immediately: true}, sim.Wire{}
	if p.http != "" { // a line that takes time, and a meter that is not there
		wire = sim.Wire{Baud: 38400, Latency: 20 * time.Millisecond}
		text.WriteString("[[inputs.lovato]]\ncontroller = 'CONTROLLER'\ntimeout = '150ms'\nmeter = [{slave_id = 9, name = 'lift'}]\n")
		if isTerminal(a.stdout) { // the readings would scroll its address away
			o.Out = io.Discard
		}
	}
	server := slave.New(protocol.Auto, sim.Bus(wire, devices...))
	defer server.Close()
	if err := server.Listen("127.0.0.1:0"); err != nil {
		return err
	}
	inputs, err := config.Parse("demo", []byte(strings.ReplaceAll(text.String(), "CONTROLLER", server.Controller)))
	if err != nil {
		return err
	}
	return a.poll(ctx, inputs, p, o)
}

func (a *app) demoReport(ctx context.Context, format string) error {
	w, err := a.writer(report.Writer{Format: format}, "")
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
	march := time.Date(2024, time.March, 1, 0, 0, 0, 0, zone)
	job, err := billing.NewJob(italy.Config, billing.Range{From: march, To: march.AddDate(0, 1, 0)})
	if err != nil {
		return err
	}
	job.Daily = true
	r, err := job.Run(ctx, sim.History(march))
	if err != nil {
		return err
	}
	return w.Write(a.stdout, italy.Document(r))
}
