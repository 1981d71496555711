package live

import (
	"context"
	"fmt"
	"net"
	"time"

	"github.com/wattline/wattline/internal/shared/logging"
	"github.com/wattline/wattline/internal/shared/sleep"
)

const (
	// listenRetryPause is the time between two attempts to listen. The attempts have a timer of their
	// own, because polls may be rare.
	listenRetryPause = time.Second

	// firstListenTimeout is how long the lookup of a host name may delay the first poll.
	firstListenTimeout = 2 * time.Second
)

// Serve serves the board in the background, until ctx ends or stop is called. It logs the URL of the
// page when that is up. A port that is taken must not stop the logging, so a failure to listen gives
// only one warning, and is tried again until it succeeds.
func (b *Board) Serve(ctx context.Context, address Address, log *logging.Logger) (stop func()) {
	ctx, cancel := context.WithCancel(ctx)

	// The first attempt is made before Serve returns, so that even a short run logs its outcome.
	firstCtx, cancelFirst := context.WithTimeout(ctx, firstListenTimeout)
	defer cancelFirst()
	listener, err := listen(firstCtx, address, log)
	if err != nil {
		log.Warn(fmt.Sprintf("cannot serve the live page: %v; logging goes on, and it is tried again every %v",
			err, listenRetryPause))
	}

	stopped := make(chan struct{})
	go func() {
		defer close(stopped)
		for listener == nil {
			if err := sleep.For(ctx, listenRetryPause); err != nil {
				return
			}
			listener, _ = listen(ctx, address, log) // The first failure has been reported.
		}
		b.serveListener(ctx, listener, address.host)
	}()

	return func() {
		cancel()
		<-stopped
	}
}

// listen makes one attempt to listen at the address. If it succeeds, it logs where the page is.
func listen(ctx context.Context, address Address, log *logging.Logger) (net.Listener, error) {
	var config net.ListenConfig
	listener, err := config.Listen(ctx, "tcp", address.String())
	if err != nil {
		return nil, err
	}

	// For port 0 the system has picked a free port.
	_, address.port, _ = net.SplitHostPort(listener.Addr().String())
	url := "http://" + address.String() + "/"

	log.Info("the live page is at " + url)
	if address.Public() {
		log.Warn("the live page has no login: anybody who reaches " + url + " sees every reading")
	}
	return listener, nil
}
