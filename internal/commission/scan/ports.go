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

var linuxPort = regexp.MustCompile(`^(ttyS|ttyHS|ttySC|ttyUSB|ttyXRUSB|ttyACM|ttyAMA|ttyO|ttymxc|rfcomm)[0-9]+$`)

// Ports returns this machine's serial ports, each with its [StableNames]. It opens none, since that would reset its speed.
func Ports() ([][]string, error) {
	names, err := linuxPorts("/")
	if runtime.GOOS != "linux" {
		names, err = serial.GetPortsList()
	}
	if err != nil {
		return nil, fmt.Errorf("cannot list the serial ports: %w", err)
	}
	slices.Sort(names)
	var ports [][]string
	for _, name := range names {
		ports = append(ports, append([]string{name}, StableNames("/", name)...))
	}
	return ports, nil
}

func linuxPorts(root string) (names []string, _ error) {
	devices, err := os.ReadDir(filepath.Join(root, "dev"))
	for _, d := range devices {
		if linuxPort.MatchString(d.Name()) {
			// The kernel makes a ttyS for every UART that there might be; type 0 says that there is none.
			if uart, _ := os.ReadFile(filepath.Join(root, "sys/class/tty", d.Name(), "type")); strings.TrimSpace(string(uart)) != "0" {
				names = append(names, filepath.Join(root, "dev", d.Name()))
			}
		}
	}
	return names, err
}

// StableNames returns those of a port that survive a replug: by the adapter's serial number, and by its USB socket.
func StableNames(root, port string) (names []string) {
	links, _ := filepath.Glob(filepath.Join(root, "dev/serial/by-*/*")) // the pattern is valid
	for _, link := range links {
		if target, err := filepath.EvalSymlinks(link); err == nil && target == port {
			names = append(names, link)
		}
	}
	return names
}
