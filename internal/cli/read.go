package cli

import (
	"context"
	"time"

	"github.com/spf13/cobra"

	"github.com/wattline/wattline/internal/commission/device"
	"github.com/wattline/wattline/internal/commission/inspect"
	"github.com/wattline/wattline/meter"
	"github.com/wattline/wattline/plugins/common/block"
)

// view is something that read can show.
type view interface {
	// Table fits that many columns, or any number at 0.
	Table(width int) string
	JSON() (string, error)
}

type readFlags struct {
	connection
	groups          []string
	format, address string
	count           int
	watch           bool
	interval        time.Duration
}

func (a *app) readCommand() *cobra.Command {
	var f readFlags
	c := &cobra.Command{
		Use:   "read",
		Short: "Show one meter's identity and values, or its raw registers",
		Example: `  wattline read --controller /dev/ttyUSB0 --slave-id 1
  wattline read --config wattline.conf --meter main
  wattline read --controller tcp://192.168.1.20:1001 --groups instant,thd --watch
  wattline read --controller /dev/ttyUSB0 --address 0x1B20 --count 4`,
		Args: cobra.NoArgs,
		RunE: func(c *cobra.Command, _ []string) error {
			if c.Flags().Changed("count") && f.address == "" {
				return usage("--count needs --address")
			}
			return a.read(c.Context(), &f)
		},
	}
	f.addFlags(c.Flags())
	c.Flags().StringSliceVar(&f.groups, "groups", []string{"instant", "energy"}, "the groups to read, or all")
	c.Flags().StringVar(&f.format, "format", "table", "table or json")
	c.Flags().BoolVar(&f.watch, "watch", false, "read again and again until interrupted")
	c.Flags().DurationVar(&f.interval, "interval", time.Second, "the pause between the reads of --watch")
	c.Flags().StringVar(&f.address, "address", "", "dump raw registers from this address, as the manual prints it")
	c.Flags().IntVar(&f.count, "count", 2, "the number of raw registers")
	return c
}

func (a *app) read(ctx context.Context, f *readFlags) (err error) {
	if f.format, err = choose("format", f.format, "table", "json"); err != nil {
		return err
	}
	groups, err := meter.ParseGroups(f.groups...)
	if err != nil {
		return usage("--groups: %v", err)
	}
	address, err := f.rawAddress()
	if err != nil {
		return err
	}
	if err := f.resolve(); err != nil {
		return err
	}
	if f.configured.Groups != nil && !f.flags.Changed("groups") {
		groups = f.configured.Groups
	}
	stated, err := a.open(ctx, &f.connection)
	if err != nil {
		return err
	}
	defer stated.Bus.Close()
	d, _, err := identify(ctx, stated)
	if err != nil {
		return err
	}
	if f.address != "" {
		return a.readRaw(ctx, f, d, address)
	}
	reader, err := f.reader(d, groups)
	if err != nil {
		return err
	}
	return a.show(ctx, f, func() (view, error) {
		snapshot, err := inspect.Take(ctx, d, reader)
		for _, warning := range snapshot.Warnings {
			a.log.Warn(warning)
		}
		return &snapshot, err
	})
}

func (f *readFlags) rawAddress() (uint16, error) {
	if f.address == "" {
		return 0, nil
	}
	var address block.Address
	if err := address.UnmarshalText([]byte(f.address)); err != nil {
		return 0, usage("--address: %v", err)
	}
	if most := 1<<16 - int(address); f.count < 1 || f.count > most {
		return 0, usage("--count: expected 1 to %d, got %d", most, f.count)
	}
	return uint16(address), nil
}

func (a *app) readRaw(ctx context.Context, f *readFlags, d *device.Device, address uint16) error {
	switch {
	case d.Vendor == nil: // the function and the first address depend on it
		return d.Unknown()
	case address < d.Vendor.FirstAddress:
		return usage("--address: %s's addresses start at %d", d.Vendor.Name, d.Vendor.FirstAddress)
	case d.Model == nil:
		d.Model = meter.Generic
	}
	return a.show(ctx, f, func() (view, error) {
		dump, err := inspect.TakeDump(ctx, d, address, f.count)
		return &dump, err
	})
}
