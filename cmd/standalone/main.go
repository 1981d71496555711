// Wattline reads Lovato and IME energy meters over Modbus, and bills from the readings.
package main

import (
	"context"
	"os"
	"os/signal"
	"syscall"

	"github.com/wattline/wattline/internal/cli"
)

func main() {
	// The first signal cancels ctx, so that the command can end in good order. After that the
	// signals are no longer caught, and a second one ends the process at once.
	ctx, stopCatching := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stopCatching)

	status := cli.Run(ctx, os.Args[1:], os.Stdin, os.Stdout, os.Stderr)
	os.Exit(status)
}
