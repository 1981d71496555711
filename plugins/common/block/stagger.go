package block

// placement says where a block's meters stand among all meters of their bus. The reads of slow
// groups take turns in that order, so that no round is much longer than the others.
type placement struct {
	// first is the position of the block's first meter, counted from 0.
	first int
	// metersOnBus counts the meters of all blocks on the bus.
	metersOnBus int
}

// placeBlocks numbers the meters of one bus, block after block. Any of the blocks may be in the
// middle of a round, and a reader is not safe for concurrent use. So each block is only handed its
// placement here, and passes it to its readers when its next round begins.
func placeBlocks(blocks []*Block) {
	metersOnBus := 0
	for _, b := range blocks {
		metersOnBus += len(b.Meters)
	}

	first := 0
	for _, b := range blocks {
		b.newPlacement.Store(&placement{first: first, metersOnBus: metersOnBus})
		first += len(b.Meters)
	}
}

// stagger tells each of the block's readers its position on the bus, if that has changed. It must
// not run during a poll of the block.
func (b *Block) stagger() {
	place := b.newPlacement.Swap(nil)
	if place == nil {
		return
	}
	for i, m := range b.Meters {
		m.Reader.Stagger(place.first+i, place.metersOnBus)
	}
}
