//go:build unix

package execd

import (
	"os"
	"os/signal"
	"syscall"
)

// watchSignals has the signals that ask for a round delivered to prompts. It also ignores two
// signals that would end or stop the process.
func watchSignals(prompts chan<- os.Signal) {
	signal.Notify(prompts, syscall.SIGUSR1, syscall.SIGUSR2, syscall.SIGHUP)

	// Without SIGPIPE, a reader that goes away shows as an error of the write. Without SIGTTIN, a
	// background job is not stopped for reading its terminal.
	signal.Ignore(syscall.SIGPIPE, syscall.SIGTTIN)
}
