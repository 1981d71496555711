package cli

import (
	"os"
	"runtime"

	"github.com/wattline/wattline/internal/poll/config"
)

// maxMetersOnOneProcessor is the largest site that is polled on one processor. Polled each second, it
// takes less than a tenth of a server's core, and so leaves room for much slower machines.
const maxMetersOnOneProcessor = 2000

// suitsOneProcessor reports whether the meters are best polled on a single processor.
//
// A poll over a socket does little between two waits. With several processors, the runtime then spends
// about a fifth of the CPU time on waking and parking threads. A serial port is different: its reads
// block their thread, and would hold up the other buses.
func suitsOneProcessor(inputs config.Inputs) bool {
	meters := 0
	for _, input := range inputs {
		if input.Bus.Serial() {
			return false
		}
		meters += len(input.Meters)
	}
	return meters <= maxMetersOnOneProcessor
}

// useOneProcessor limits the process to one processor until restore is called, unless the user has set
// GOMAXPROCS.
func useOneProcessor() (restore func()) {
	if os.Getenv("GOMAXPROCS") != "" {
		return func() {}
	}
	runtime.GOMAXPROCS(1)
	return runtime.SetDefaultGOMAXPROCS
}
