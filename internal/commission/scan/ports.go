package scan

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strings"

	"go.bug.st/serial"
)

// fileSystemRoot is the folder that holds dev and sys. Tests pass a folder of their own.
const fileSystemRoot = "/"

// linuxPortPattern matches the names that Linux gives to serial ports in /dev.
var linuxPortPattern = regexp.MustCompile(`^(ttyS|ttyHS|ttySC|ttyUSB|ttyXRUSB|ttyACM|ttyAMA|ttyO|ttymxc|rfcomm)[0-9]+$`)

// Ports returns a list of names for each serial port of this machine. The first is the name of the
// device. Any others stay the same when the adapter is unplugged and plugged in again.
//
// It opens no port, since that would reset the speed of a port that is in use.
func Ports() ([][]string, error) {
	devices, err := portDevices()
	if err != nil {
		return nil, fmt.Errorf("cannot list the serial ports: %w", err)
	}
	slices.Sort(devices)

	var ports [][]string
	for _, device := range devices {
		names := []string{device}
		names = append(names, stableNames(fileSystemRoot, device)...)
		ports = append(ports, names)
	}
	return ports, nil
}

// portDevices returns the device name of each serial port.
func portDevices() ([]string, error) {
	// On Linux, the serial library would open ports to see whether they are real.
	if runtime.GOOS == "linux" {
		return linuxPorts(fileSystemRoot)
	}
	return serial.GetPortsList()
}

// linuxPorts returns the paths of the serial ports in the folder dev below root.
func linuxPorts(root string) ([]string, error) {
	folder := filepath.Join(root, "dev")
	entries, err := os.ReadDir(folder)
	if err != nil {
		return nil, err
	}

	var paths []string
	for _, entry := range entries {
		name := entry.Name()
		if linuxPortPattern.MatchString(name) && !lacksUART(root, name) {
			paths = append(paths, filepath.Join(folder, name))
		}
	}
	return paths, nil
}

// lacksUART reports whether a port has no hardware behind it. The kernel makes a ttyS for every UART
// that there might be, and gives it the type 0 if there is none.
func lacksUART(root, name string) bool {
	uartType, err := os.ReadFile(filepath.Join(root, "sys/class/tty", name, "type"))
	if err != nil {
		return false // Other kinds of port, such as USB adapters, have no type.
	}
	return strings.TrimSpace(string(uartType)) == "0"
}

// stableNames returns the names of a port that survive a replug. They are the links that Linux makes
// from the adapter's serial number, and from the USB socket that it is in.
func stableNames(root, port string) []string {
	links, _ := filepath.Glob(filepath.Join(root, "dev/serial/by-*/*")) // The pattern is valid.

	var names []string
	for _, link := range links {
		target, err := filepath.EvalSymlinks(link)
		if err == nil && target == port {
			names = append(names, link)
		}
	}
	return names
}
