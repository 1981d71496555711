package block

import (
	"fmt"
	"maps"
	"sync"
)

// Claims keeps meter names, shares, and the addresses on each bus, unique across blocks.
// The zero value is empty and safe for concurrent use.
type Claims struct {
	mu     sync.Mutex
	owners map[claim]*Block
}

// claim is a name, a share, or a slave on a bus.
type claim struct {
	text  string
	slave int
	share bool
}

// Add claims all of the block's meters, or none.
func (c *Claims) Add(b *Block) error {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.owners == nil {
		c.owners = map[claim]*Block{}
	}
	key := b.Bus.Key()
	for i, m := range b.Meters {
		address, name := claim{text: key, slave: int(m.SlaveID)}, claim{text: m.Name, slave: -1}
		switch {
		case c.owners[address] != nil:
			c.release(b)
			return invalid(fmt.Sprintf("meter[%d].slave_id", i), "%d is used twice on %v", m.SlaveID, b.Bus)
		case c.owners[name] != nil:
			c.release(b)
			return invalid(fmt.Sprintf("meter[%d].name", i), "two meters are named %q", m.Name)
		}
		c.owners[address], c.owners[name] = b, b
	}
	if b.Share() == "" {
		return nil
	}
	address := claim{text: b.Share(), share: true}
	switch owner := c.owners[address]; {
	case owner == nil:
		c.owners[address] = b
	case owner.Bus.Key() == key: // that block serves the bus for both
		b.sharing.config = nil
	default:
		c.release(b)
		return invalid("share", "%s is the share of %v already; each bus needs a port of its own", b.Share(), owner.Bus)
	}
	return nil
}

// Remove gives up the block's claims.
func (c *Claims) Remove(b *Block) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.release(b)
}

func (c *Claims) release(b *Block) {
	maps.DeleteFunc(c.owners, func(_ claim, owner *Block) bool { return owner == b })
}
