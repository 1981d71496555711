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

// readOptions holds the flags of "wattline read".
type readOptions struct {
	app *app

	meterFlags
	groupNames []string
	format     string

	watch         bool
	watchInterval time.Duration

	// rawAddress, unless it is "", asks for rawCount registers in place of the meter's values.
	rawAddress string
	rawCount   int
}

func newReadCommand(a *app) *cobra.Command {
	o := &readOptions{app: a}
	cmd := &cobra.Command{
		Use:   "read",
		Short: "Show one meter's identity and values, or its raw registers",
		Example: `  wattline read --controller /dev/ttyUSB0 --slave-id 1
  wattline read --config wattline.conf --meter main
  wattline read --controller tcp://192.168.1.20:1001 --groups instant,thd --watch
  wattline read --controller /dev/ttyUSB0 --address 0x1B20 --count 4`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			return o.run(cmd.Context())
		},
	}

	flags := cmd.Flags()
	o.addFlags(flags)
	flags.StringSliceVar(&o.groupNames, "groups", []string{"instant", "energy"}, "the groups to read, or all")
	flags.StringVar(&o.format, "format", "table", "table or json")
	flags.BoolVar(&o.watch, "watch", false, "read again and again until interrupted")
	flags.DurationVar(&o.watchInterval, "interval", time.Second, "the pause between the reads of --watch")
	flags.StringVar(&o.rawAddress, "address", "", "dump raw registers from this address, as the manual prints it")
	flags.IntVar(&o.rawCount, "count", 2, "the number of raw registers")
	return cmd
}

// run identifies the meter, and shows either its values or its raw registers.
func (o *readOptions) run(ctx context.Context) error {
	request, err := o.parseRequest()
	if err != nil {
		return err
	}
	t, err := o.target()
	if err != nil {
		return err
	}
	if t.readerOptions.Groups != nil && !o.isGiven("groups") {
		request.groups = t.readerOptions.Groups
	}

	conn, err := o.app.open(ctx, t)
	if err != nil {
		return err
	}
	defer conn.close()

	d, _, err := conn.identify(ctx)
	if err != nil {
		return err
	}

	var read viewReader
	if o.rawAddress != "" {
		read, err = newRegisterReader(d, request.address, o.rawCount)
	} else {
		read, err = o.newValueReader(conn, d, request.groups)
	}
	if err != nil {
		return err
	}

	out := display{app: o.app, isJSON: request.isJSON}
	if o.watch {
		return out.watch(ctx, read, o.watchInterval)
	}
	return out.showOnce(ctx, read)
}

// readRequest holds those flags of "wattline read" that have to be parsed.
type readRequest struct {
	isJSON bool
	groups []meter.Group

	// address is the printed address of the first raw register.
	address uint16
}

// parseRequest checks the flags that say what to read, and how to show it.
func (o *readOptions) parseRequest() (readRequest, error) {
	if o.isGiven("count") && o.rawAddress == "" {
		return readRequest{}, usage("--count needs --address")
	}

	format, err := choose("format", o.format, "table", "json")
	if err != nil {
		return readRequest{}, err
	}
	groups, err := meter.ParseGroups(o.groupNames...)
	if err != nil {
		return readRequest{}, usage("--groups: %v", err)
	}
	address, err := o.parseRawAddress()
	if err != nil {
		return readRequest{}, err
	}
	return readRequest{isJSON: format == "json", groups: groups, address: address}, nil
}

// parseRawAddress returns the value of --address, or 0 if there is none. It also checks that the
// registers of --count do not run past the last address.
func (o *readOptions) parseRawAddress() (uint16, error) {
	const addressCount = 1 << 16

	if o.rawAddress == "" {
		return 0, nil
	}

	var address block.Address
	if err := address.UnmarshalText([]byte(o.rawAddress)); err != nil {
		return 0, usage("--address: %v", err)
	}

	maxCount := addressCount - int(address)
	if o.rawCount < 1 || o.rawCount > maxCount {
		return 0, usage("--count: expected 1 to %d, got %d", maxCount, o.rawCount)
	}
	return uint16(address), nil
}

// newValueReader returns a viewReader of the meter's identity and of the values in the groups.
func (o *readOptions) newValueReader(conn *connection, d *device.Device, groups []meter.Group) (viewReader, error) {
	reader, err := conn.newReader(d, groups)
	if err != nil {
		return nil, err
	}

	read := func(ctx context.Context) (view, error) {
		snapshot, err := inspect.Take(ctx, d, reader)
		for _, warning := range snapshot.Warnings {
			o.app.log.Warn(warning)
		}
		return &snapshot, err
	}
	return read, nil
}

// newRegisterReader returns a viewReader of raw registers from a printed address on. The device's
// model need not be known. Its vendor must be, since the function and the first address depend on it.
func newRegisterReader(d *device.Device, address uint16, count int) (viewReader, error) {
	if d.Vendor == nil {
		return nil, d.UnknownModelError()
	}
	if address < d.Vendor.FirstAddress {
		return nil, usage("--address: %s's addresses start at %d", d.Vendor.Name, d.Vendor.FirstAddress)
	}
	if d.Model == nil {
		d.Model = meter.Generic
	}

	read := func(ctx context.Context) (view, error) {
		dump, err := inspect.TakeDump(ctx, d, address, count)
		return &dump, err
	}
	return read, nil
}
