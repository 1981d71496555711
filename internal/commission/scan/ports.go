package scan

import (
	"fmt"
	"path/filepath"
	"slices"

	"go.bug.st/serial"
)

// Ports returns this machine's serial ports, each with the name that survives a replug, if it has one.
func Ports() ([][]string, error) {
	names, err := serial.GetPortsList()
	if err != nil {
		return nil, fmt.Errorf("cannot list the serial ports: %w", err)
	}
	slices.Sort(names)
	links, _ := filepath.Glob("/dev/serial/by-id/*") // the pattern is valid
	var ports [][]string
	for _, name := range names {
		port := []string{name, ""}
		for _, link := range links {
			if target, err := filepath.EvalSymlinks(link); err == nil && target == name {
				port[1] = link
			}
		}
		ports = append(ports, port)
	}
	return ports, nil
}
