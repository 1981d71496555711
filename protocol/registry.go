package protocol

import (
	"context"
	"slices"
	"sync"
)

// registry holds the one shared bus of each port or gateway that this process has a handle on.
var registry = struct {
	// mu guards byKey, the field shared of every Bus, and the fields handles and agreed of every
	// sharedBus. It is never held during I/O, or while waiting for a turn.
	mu    sync.Mutex
	byKey map[string]*sharedBus
}{byKey: map[string]*sharedBus{}}

// joinLocked attaches the handle to the shared bus of the given key, which it creates if need be.
// If the handle's settings conflict with those of the bus, nothing changes. The caller holds
// registry.mu.
func (b *Bus) joinLocked(key string) error {
	shared := registry.byKey[key]
	if shared == nil {
		shared = newSharedBus(key, b.settings)
	}

	merged, err := shared.agreed.merge(b.settings, b.target.String())
	if err != nil {
		return err
	}
	shared.agreed = merged
	shared.handles = append(shared.handles, b)

	registry.byKey[key] = shared
	b.shared = shared
	return nil
}

// leave detaches the handle from a shared bus, and retires that bus if it was the last handle.
func (b *Bus) leave(shared *sharedBus) {
	registry.mu.Lock()
	shared.handles = slices.DeleteFunc(shared.handles, func(handle *Bus) bool { return handle == b })
	wasLast := len(shared.handles) == 0
	if wasLast {
		delete(registry.byKey, shared.key)
	}
	registry.mu.Unlock()

	if wasLast {
		shared.retire()
	}
}

// resolve returns the handle's shared bus, and the settings that its handles agree on.
//
// A replugged adapter can come back as another device behind the same symbolic link. So the name of
// a serial port is resolved each time, and the handle moves if it leads somewhere else.
func (b *Bus) resolve() (*sharedBus, settings, error) {
	// Resolve the name before locking, since that asks the file system.
	var portKey string
	if b.Serial() {
		portKey = b.target.key()
	}

	registry.mu.Lock()
	previous := b.shared
	if previous == nil {
		registry.mu.Unlock()
		return nil, settings{}, ErrClosed
	}
	if b.Serial() && portKey != previous.key {
		if err := b.joinLocked(portKey); err != nil {
			registry.mu.Unlock()
			return nil, settings{}, err
		}
	}
	current := b.shared
	agreed := current.agreed
	registry.mu.Unlock()

	if current != previous {
		b.leave(previous)
	}
	return current, agreed, nil
}

// takeTurn waits until the handle has its shared bus to itself. The caller must call endTurn on it.
func (b *Bus) takeTurn(ctx context.Context) (*sharedBus, error) {
	for {
		shared, agreed, err := b.resolve()
		if err != nil {
			return nil, err
		}

		if err := shared.awaitTurn(ctx); err != nil {
			return nil, err
		}

		if !shared.isRetired {
			shared.applySettings(agreed, b.target)
			return shared, nil
		}

		// The handle was closed or moved during the wait. Resolving it again tells which.
		shared.endTurn()
	}
}
