package block

import (
	"fmt"
	"maps"
	"slices"
	"sync"
)

// Claims is the register of the blocks that run together. It keeps three things unique across them:
// the names of meters, the slave addresses on each bus, and the addresses of shares. It also
// staggers the meters of each bus across all its blocks, in the order in which they are added.
//
// The zero value is empty and safe for concurrent use.
type Claims struct {
	mu sync.Mutex

	// These maps give the block that has claimed each thing.
	names  map[string]*Block
	slaves map[slaveOnBus]*Block
	shares map[string]*Block

	// blocksOnBus lists the blocks of each bus, by its key, in the order in which they were added.
	blocksOnBus map[string][]*Block
}

// slaveOnBus identifies one device.
type slaveOnBus struct {
	busKey  string
	slaveID byte
}

// Add claims the block's meters and its share. If another block holds any of them, Add claims
// nothing and returns a [*protocol.OptionError].
func (c *Claims) Add(b *Block) error {
	c.mu.Lock()
	defer c.mu.Unlock()

	if c.names == nil {
		c.names = map[string]*Block{}
		c.slaves = map[slaveOnBus]*Block{}
		c.shares = map[string]*Block{}
		c.blocksOnBus = map[string][]*Block{}
	}

	busKey := b.Bus.Key()
	if err := c.claimMeters(b, busKey); err != nil {
		c.release(b)
		return err
	}
	if err := c.claimShare(b, busKey); err != nil {
		c.release(b)
		return err
	}

	c.blocksOnBus[busKey] = append(c.blocksOnBus[busKey], b)
	placeBlocks(c.blocksOnBus[busKey])
	return nil
}

func (c *Claims) claimMeters(b *Block, busKey string) error {
	for i, m := range b.Meters {
		slave := slaveOnBus{busKey: busKey, slaveID: m.SlaveID}
		if c.slaves[slave] != nil {
			return invalid(fmt.Sprintf("meter[%d].slave_id", i), "%d is used twice on %v", m.SlaveID, b.Bus)
		}
		if c.names[m.Name] != nil {
			return invalid(fmt.Sprintf("meter[%d].name", i), "two meters are named %q", m.Name)
		}
		c.slaves[slave] = b
		c.names[m.Name] = b
	}
	return nil
}

func (c *Claims) claimShare(b *Block, busKey string) error {
	address := b.Share()
	if address == "" {
		return nil
	}

	owner := c.shares[address]
	if owner == nil {
		c.shares[address] = b
		return nil
	}
	if owner.Bus.Key() != busKey {
		return invalid("share", "%s is the share of %v already; each bus needs a port of its own", address, owner.Bus)
	}

	// Two blocks of one bus name the same share. The first serves it for both.
	b.share.config = nil
	return nil
}

// Remove gives up the block's claims.
func (c *Claims) Remove(b *Block) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.release(b)
}

// release is Remove for a caller that holds the lock.
func (c *Claims) release(b *Block) {
	deleteClaimsOf(b, c.names)
	deleteClaimsOf(b, c.slaves)
	deleteClaimsOf(b, c.shares)

	// The key of a serial port can change, when its device is plugged in for instance, so all buses
	// are searched.
	for busKey, blocks := range c.blocksOnBus {
		index := slices.Index(blocks, b)
		if index >= 0 {
			c.blocksOnBus[busKey] = slices.Delete(blocks, index, index+1)
			placeBlocks(c.blocksOnBus[busKey])
		}
	}
}

func deleteClaimsOf[K comparable](b *Block, owners map[K]*Block) {
	maps.DeleteFunc(owners, func(_ K, owner *Block) bool { return owner == b })
}
