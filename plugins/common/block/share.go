package block

import (
	"context"
	"fmt"

	"github.com/wattline/wattline/internal/shared/slave"
	"github.com/wattline/wattline/plugins/internal/share"
)

// sharing is a block's share. Its config is nil if it has none.
type sharing struct {
	config *share.Config
	server *slave.Server
	// warn is nil until it is to be served, and failed is set once it has been told that it cannot be.
	warn   func(message string)
	failed bool
}

// Share returns the controller at which this machine reaches the block's share, or nothing.
func (b *Block) Share() string {
	if b.sharing.config == nil {
		return ""
	}
	return b.sharing.config.Controller()
}

// Start begins what does not wait for a poll: listening for a device that dials in and, if share is set, for
// other masters. warn is told, from any goroutine, of what is amiss on the bus.
func (b *Block) Start(ctx context.Context, share bool, warn func(message string)) {
	b.Bus.SetWarn(warn)
	_ = b.Bus.Listen(ctx) // each poll tries again, and reports it
	if share && b.sharing.config != nil {
		b.sharing.warn = func(message string) { warn(fmt.Sprintf("the share of %v: %s", b.Bus, message)) }
		b.serveShare()
	}
}

// serveShare is tried again after each round, since a port that is taken must not stop the logging.
func (b *Block) serveShare() {
	s := &b.sharing
	if s.warn == nil || s.server != nil {
		return
	}
	var err error
	if s.server, err = s.config.Serve(b.Bus, s.warn); err != nil && !s.failed {
		s.failed = true
		s.warn(fmt.Sprintf("%v; logging goes on, and it is tried again after each poll", err))
	}
}

// Close ends the share, and gives up the bus.
func (b *Block) Close() {
	if b.sharing.server != nil {
		b.sharing.server.Close()
	}
	b.Bus.Close()
}
