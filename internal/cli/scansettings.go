package cli

import (
	"strconv"
	"strings"

	"github.com/wattline/wattline/protocol"
)

// These are what "all" stands for in the flags of a scan. The most common values come first.
var (
	allBaudRates = []string{"9600", "19200", "38400", "115200", "57600", "4800", "2400", "1200"}
	allParities  = []string{"N", "E", "O"}
)

// settingsToTry returns the options of the bus once for each combination of --baud-rate and
// --parity. It checks all of them, and that the lowest slave ID may be used on the bus.
//
// A gateway gets only the first combination, since its serial setting is made in the gateway itself.
func (o *scanOptions) settingsToTry(busOptions protocol.Options, lowestID byte) ([]protocol.Options, error) {
	baudRates := []string{strconv.Itoa(busOptions.BaudRate)}
	if o.isGiven("baud-rate") {
		baudRates = expandAll(o.baudRates, allBaudRates)
	}
	parities := []string{busOptions.Parity}
	if o.isGiven("parity") {
		parities = expandAll(o.parities, allParities)
	}
	if len(baudRates) == 0 || len(parities) == 0 {
		return nil, usage("--baud-rate and --parity must not be empty")
	}

	var settings []protocol.Options
	for _, text := range baudRates {
		baudRate, err := strconv.Atoi(strings.TrimSpace(text))
		if err != nil {
			return nil, usage("--baud-rate: expected numbers or all, got %q", text)
		}

		for _, parity := range parities {
			setting := busOptions
			setting.BaudRate = baudRate
			setting.Parity = strings.TrimSpace(parity)

			isSerial, err := checkSetting(setting, lowestID)
			if err != nil {
				return nil, err
			}

			// This timeout is for the second look at an address that has shown life. A short --timeout
			// is meant only for the first look.
			setting.Timeout = max(setting.Timeout, protocol.DefaultOptions().Timeout)

			if isSerial || len(settings) == 0 {
				settings = append(settings, setting)
			}
		}
	}
	return settings, nil
}

// expandAll returns all values if the given list is just the word "all", and otherwise that list.
func expandAll(given, all []string) []string {
	if len(given) == 1 && strings.EqualFold(given[0], "all") {
		return all
	}
	return given
}

// checkSetting checks the options of a bus and a slave ID on it, without connecting. It reports
// whether the bus is a serial port.
func checkSetting(setting protocol.Options, slaveID byte) (isSerial bool, err error) {
	bus, err := protocol.Open(setting)
	if err != nil {
		return false, asFlagError(err)
	}
	defer bus.Close()

	if err := bus.CheckSlave(slaveID); err != nil {
		return false, usage("--ids: %v", err)
	}
	return bus.Serial(), nil
}
