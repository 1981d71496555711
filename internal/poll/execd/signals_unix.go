//go:build unix

package execd

import (
	"os"
	"os/signal"
	"syscall"
)

func watchSignals(prompts chan<- os.Signal) {
	signal.Notify(prompts, syscall.SIGUSR1, syscall.SIGUSR2, syscall.SIGHUP)
	// A reader that goes away then shows as an error, and a background job is not stopped for reading its terminal.
	signal.Ignore(syscall.SIGPIPE, syscall.SIGTTIN)
}
