package block

import (
	"fmt"

	"github.com/wattline/wattline/internal/shared/slave"
	"github.com/wattline/wattline/plugins/internal/share"
)

// shareState is the state of a block's share, the Modbus TCP proxy of its bus.
type shareState struct {
	// config is nil if the block has no share, or if another block of the bus serves it.
	config *share.Config
	// warn is nil until the share has been started.
	warn func(message string)
	// server is nil until the share has managed to listen.
	server *slave.Server
	// hasWarned is true once a failure to listen has been reported.
	hasWarned bool
}

// Share returns the controller at which this machine reaches the block's share, such as
// "tcp://127.0.0.1:5020". It returns "" if the block has none.
func (b *Block) Share() string {
	if b.share.config == nil {
		return ""
	}
	return b.share.config.Controller()
}

// startShare starts the block's share, if it has one.
func (b *Block) startShare(warn func(message string)) {
	if b.share.config == nil {
		return
	}
	b.share.warn = func(message string) {
		warn(fmt.Sprintf("the share of %v: %s", b.Bus, message))
	}
	b.serveShare()
}

// serveShare makes a started share listen, unless it does already. A port that is taken must not
// stop the logging, so a failure gives only one warning, and the end of each round tries again.
func (b *Block) serveShare() {
	isStarted := b.share.warn != nil
	isListening := b.share.server != nil
	if !isStarted || isListening {
		return
	}

	server, err := b.share.config.Serve(b.Bus, b.share.warn)
	if err == nil {
		b.share.server = server
		return
	}
	if !b.share.hasWarned {
		b.share.hasWarned = true
		b.share.warn(fmt.Sprintf("%v; logging goes on, and it is tried again after each poll", err))
	}
}
