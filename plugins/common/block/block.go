package block

import (
	"context"
	"fmt"
	"strconv"
	"sync/atomic"

	"github.com/wattline/wattline/meter"
	"github.com/wattline/wattline/plugins/internal/share"
	"github.com/wattline/wattline/protocol"
)

// Block holds the meters of one config block, ready to be polled.
type Block struct {
	Bus    *protocol.Bus
	Vendor *meter.Vendor
	Meters []*Meter
	// Options are those that the bus was opened with.
	Options protocol.Options

	share shareState
	// newPlacement is nil unless the block's place on its bus has changed since its last round.
	newPlacement atomic.Pointer[placement]
}

// Open checks the config, and returns a block that the caller must close. It does not connect.
// An invalid option gives a [*protocol.OptionError].
func Open(c *Config, vendor *meter.Vendor) (*Block, error) {
	blockOptions, err := c.readerOptions()
	if err != nil {
		return nil, err
	}
	bus, err := protocol.Open(c.Options)
	if err != nil {
		return nil, err
	}

	b := &Block{Bus: bus, Vendor: vendor, Options: c.Options}
	if err := b.configure(c, blockOptions); err != nil {
		bus.Close()
		return nil, err
	}
	return b, nil
}

// configure gives a new block its share and its meters.
func (b *Block) configure(c *Config, blockOptions meter.Options) error {
	if c.Share != "" {
		shareConfig, err := share.Parse(c.Share, &c.Options)
		if err != nil {
			return err
		}
		b.share.config = shareConfig
	}

	if len(c.Meters) == 0 {
		return invalid("meter", "the block for %v has no meter: add a meter table with a slave_id", b.Bus)
	}
	for i := range c.Meters {
		m, err := b.newMeter(i, &c.Meters[i], blockOptions)
		if err != nil {
			return err
		}
		b.Meters = append(b.Meters, m)
	}

	// Claims that hold only this block find a name or an address that it uses twice. They also place
	// its meters as if the block had the bus to itself.
	var ownClaims Claims
	if err := ownClaims.Add(b); err != nil {
		return err
	}
	b.stagger()
	return nil
}

// newMeter checks and creates the meter whose table is at the given index in the block.
func (b *Block) newMeter(index int, c *MeterConfig, blockOptions meter.Options) (*Meter, error) {
	if c.SlaveID == 0 && c.Unit != nil {
		c.SlaveID = *c.Unit
	}
	name := c.Name
	if name == "" {
		name = b.Bus.ShortName() + "-" + strconv.Itoa(c.SlaveID)
	}

	options, optionErr := b.checkMeter(name, c, blockOptions)
	if optionErr != nil {
		optionErr.Key = fmt.Sprintf("meter[%d].%s", index, optionErr.Key)
		return nil, optionErr
	}
	reader, err := meter.NewReader(b.Bus, byte(c.SlaveID), b.Vendor, options)
	if err != nil {
		return nil, err
	}

	return &Meter{
		Name:    name,
		SlaveID: byte(c.SlaveID),
		Tags:    c.Tags,
		Reader:  reader,
		bus:     b.Bus,
	}, nil
}

// checkMeter checks all options of a meter, and returns those for its reader. The key of an error
// is relative to the meter's table.
func (b *Block) checkMeter(name string, c *MeterConfig, options meter.Options) (meter.Options, *protocol.OptionError) {
	if err := CheckText(name); err != nil {
		return meter.Options{}, invalid("name", "%v", err)
	}
	if err := c.checkSlaveID(); err != nil {
		return meter.Options{}, err
	}
	if err := c.addReaderOptions(&options, b.Vendor); err != nil {
		return meter.Options{}, err
	}
	if err := CheckTags("tags", c.Tags); err != nil {
		return meter.Options{}, err
	}
	if err := b.Bus.CheckSlave(byte(c.SlaveID)); err != nil {
		return meter.Options{}, invalid("slave_id", "%v", err)
	}
	return options, nil
}

// Has reports whether the block has a meter at that address.
func (b *Block) Has(slave byte) bool {
	for _, m := range b.Meters {
		if m.SlaveID == slave {
			return true
		}
	}
	return false
}

// Start begins the work that does not wait for a poll. It listens for a device that dials in and,
// if share is true, serves the block's share. warn is called, from any goroutine, with problems on
// the bus.
func (b *Block) Start(ctx context.Context, share bool, warn func(message string)) {
	b.Bus.SetWarn(warn)
	_ = b.Bus.Listen(ctx) // If this fails, each poll tries again and reports the error.

	if share {
		b.startShare(warn)
	}
}

// EndRound must be called when all meters have been polled. It retries a share that could not
// listen, and closes the connection if the options ask for that.
func (b *Block) EndRound(ctx context.Context) {
	b.serveShare()
	if b.Options.Workarounds.CloseConnectionAfterGather {
		_ = b.Bus.Disconnect(ctx) // It fails only when the block is being closed anyway.
	}
}

// Close stops the share, and closes the block's handle on the bus.
func (b *Block) Close() {
	if b.share.server != nil {
		b.share.server.Close()
	}
	b.Bus.Close()
}
