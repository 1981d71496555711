//go:build !unix

package execd

import "os"

// watchSignals does nothing: this system has no signals to prompt with.
func watchSignals(chan<- os.Signal) {}
