package block

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strconv"

	"github.com/wattline/wattline/meter"
	"github.com/wattline/wattline/plugins/internal/share"
	"github.com/wattline/wattline/protocol"
)

// Block is the meters of one config block, ready to be polled.
type Block struct {
	Bus    *protocol.Bus
	Vendor *meter.Vendor
	Meters []*Meter
	// Options are those that the bus was opened with.
	Options protocol.Options

	sharing sharing
}

// Open checks the config. It does not connect. Its error is a [*protocol.OptionError].
func Open(c *Config, vendor *meter.Vendor) (*Block, error) {
	shared, err := c.readerOptions()
	if err != nil {
		return nil, err
	}
	bus, err := protocol.Open(c.Options)
	if err != nil {
		return nil, err
	}
	b := &Block{Bus: bus, Vendor: vendor, Options: c.Options}
	if c.Share != "" {
		b.sharing.config, err = share.Parse(c.Share, &c.Options)
	}
	if err == nil {
		err = b.addMeters(c.Meters, shared)
	}
	if err != nil {
		bus.Close()
		return nil, err
	}
	return b, nil
}

func (b *Block) addMeters(configs []MeterConfig, shared meter.Options) error {
	if len(configs) == 0 {
		return invalid("meter", "the block for %v has no meter: add a meter table with a slave_id", b.Bus)
	}
	for i := range configs {
		c, options := &configs[i], shared
		invalidOption := cmp.Or(c.apply(&options, b.Vendor), CheckTags("tags", c.Tags))
		name := cmp.Or(c.Name, b.Bus.ShortName()+"-"+strconv.Itoa(c.SlaveID))
		if err := b.Bus.CheckSlave(byte(c.SlaveID)); err != nil && invalidOption == nil {
			invalidOption = invalid("slave_id", "%v", err)
		}
		if err := CheckText(name); err != nil {
			invalidOption = invalid("name", "%v", err)
		}
		if invalidOption != nil {
			invalidOption.Key = fmt.Sprintf("meter[%d].%s", i, invalidOption.Key)
			return invalidOption
		}
		reader, err := meter.NewReader(b.Bus, byte(c.SlaveID), b.Vendor, options)
		if err != nil {
			return err
		}
		reader.Stagger(i, len(configs))
		b.Meters = append(b.Meters, &Meter{Name: name, SlaveID: byte(c.SlaveID), Tags: c.Tags, Reader: reader, bus: b.Bus})
	}
	return new(Claims).Add(b)
}

// Has reports whether the block has a meter at that address.
func (b *Block) Has(slave byte) bool {
	return slices.ContainsFunc(b.Meters, func(m *Meter) bool { return m.SlaveID == slave })
}

// EndRound is to be called when all meters have been polled.
func (b *Block) EndRound(ctx context.Context) {
	if b.serveShare(); b.Options.Workarounds.CloseConnectionAfterGather {
		_ = b.Bus.Disconnect(ctx) // it fails only when the block is being closed anyway
	}
}
