package scan

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/wattline/wattline/internal/catalog"
	"github.com/wattline/wattline/internal/shared/tomlfile"
	"github.com/wattline/wattline/meter"
	"github.com/wattline/wattline/protocol"
)

// SerialSetting describes the serial setting in the options, as in "9600 8N1".
func SerialSetting(options *protocol.Options) string {
	return fmt.Sprintf("%d %s", options.BaudRate, characterFormat(options))
}

// characterFormat returns the data bits, the first letter of the parity and the stop bits, as in
// "8N1".
func characterFormat(options *protocol.Options) string {
	return fmt.Sprintf("%d%.1s%d", options.DataBits, strings.ToUpper(options.Parity), options.StopBits)
}

// Advice tells the user what to do about a device for which Fits names some models.
func (f *Found) Advice() string {
	models := strings.Join(f.Fits, ", ")
	return "Its registers fit: " + models + ". " +
		"That proves none of them: add it with a model only if its label has that name."
}

// Config returns a whole config file for what a scan has found. See [ConfigBlocks].
func Config(found []Found) string {
	blocks, _ := ConfigBlocks(found)
	return "# Written by wattline scan. Try it with: wattline --config FILE --once\n" + blocks
}

// ConfigBlocks returns a config block for each vendor whose meters were found, and the number of
// meters in those blocks.
//
// A port can have only one serial setting, so the blocks take the one at which the most meters
// answered. Comments before the blocks name the meters at other settings, and the unknown devices.
func ConfigBlocks(found []Found) (text string, meterCount int) {
	options := commonestOptions(found)
	chosenSetting := SerialSetting(&options)

	var config strings.Builder
	metersByVendor := map[*meter.Vendor][]Found{}
	for _, device := range found {
		setting := SerialSetting(&device.Options)
		switch {
		case device.Model == nil:
			writeUnknownDevice(&config, &device)
		case setting != chosenSetting:
			fmt.Fprintf(&config, "# Slave %d, a %s, answers at %s. Set it to %s, and scan again.\n",
				device.SlaveID, device.Model.Name, setting, chosenSetting)
		default:
			metersByVendor[device.Vendor] = append(metersByVendor[device.Vendor], device)
		}
	}

	for _, vendor := range catalog.Vendors() {
		meters := metersByVendor[vendor]
		if len(meters) > 0 {
			writeBlock(&config, catalog.Plugin(vendor), &options, meters)
			meterCount += len(meters)
		}
	}
	return config.String(), meterCount
}

// commonestOptions returns options with the serial setting at which the most known meters answered.
// In a tie, the setting that reached that count first wins.
func commonestOptions(found []Found) protocol.Options {
	var commonest protocol.Options
	countBySetting := map[string]int{}
	for _, device := range found {
		if device.Model == nil {
			continue
		}

		setting := SerialSetting(&device.Options)
		countBySetting[setting]++
		if countBySetting[setting] > countBySetting[SerialSetting(&commonest)] {
			commonest = device.Options
		}
	}
	return commonest
}

// writeUnknownDevice writes a comment about a device whose model is not known.
func writeUnknownDevice(config *strings.Builder, device *Found) {
	fmt.Fprintf(config, "# Slave %d is no known meter. It reports %s.\n", device.SlaveID, device.Reported())
	if device.Fits != nil {
		fmt.Fprintf(config, "#   %s\n", device.Advice())
	}
}

// writeBlock writes the config block of one input plugin, with its meters.
func writeBlock(config *strings.Builder, plugin string, options *protocol.Options, meters []Found) {
	fmt.Fprintf(config, "\n[[inputs.%s]]\n", plugin)
	writeConnection(config, options)
	writeRS485(config, plugin, options.RS485)
	writePauses(config, plugin, &options.Workarounds)

	for _, device := range meters {
		fmt.Fprintf(config, "\n  [[inputs.%s.meter]]\n", plugin)
		fmt.Fprintf(config, "    slave_id = %d\n", device.SlaveID)
		fmt.Fprintf(config, "    model = %q\n", device.Model.Name)
		config.WriteString("    # name = \"a name of your own\"\n")
	}
}

// writeConnection writes the controller, the baud rate and the parity, and those other options that
// differ from their defaults.
func writeConnection(config *strings.Builder, options *protocol.Options) {
	defaults := protocol.DefaultOptions()

	fmt.Fprintf(config, "  controller = %s\n", tomlfile.Quote(options.Controller))
	for _, name := range stableNames(fileSystemRoot, options.Controller) {
		fmt.Fprintf(config, "  # The same after a replug: %s\n", tomlfile.Quote(name))
	}
	if options.AllowFrom != nil {
		fmt.Fprintf(config, "  allow_from = %s\n", tomlList(options.AllowFrom))
	}
	if !strings.EqualFold(options.TransmissionMode, defaults.TransmissionMode) {
		fmt.Fprintf(config, "  transmission_mode = %s\n", tomlfile.Quote(options.TransmissionMode))
	}

	fmt.Fprintf(config, "  baud_rate = %d\n", options.BaudRate)
	if options.DataBits != defaults.DataBits {
		fmt.Fprintf(config, "  data_bits = %d\n", options.DataBits)
	}
	fmt.Fprintf(config, "  parity = %s\n", tomlfile.Quote(strings.ToUpper(options.Parity)))
	if options.StopBits != defaults.StopBits {
		fmt.Fprintf(config, "  stop_bits = %d\n", options.StopBits)
	}

	if options.Timeout != defaults.Timeout {
		fmt.Fprintf(config, "  timeout = %q\n", options.Timeout)
	}
}

// tomlList returns a list of addresses such as ["192.0.2.5", "192.0.2.6"].
func tomlList(addresses []string) string {
	quoted := make([]string, len(addresses))
	for i, address := range addresses {
		quoted[i] = strconv.Quote(address)
	}
	return "[" + strings.Join(quoted, ", ") + "]"
}

// writeRS485 writes the table for the kernel's RS-485 mode, unless rs485 is nil.
func writeRS485(config *strings.Builder, plugin string, rs485 *protocol.RS485) {
	if rs485 == nil {
		return
	}

	fmt.Fprintf(config, "  [inputs.%s.rs485]\n", plugin)
	fmt.Fprintf(config, "    rts_high_during_send = %t\n", rs485.RTSHighDuringSend)
	fmt.Fprintf(config, "    rts_high_after_send = %t\n", rs485.RTSHighAfterSend)
	fmt.Fprintf(config, "    rx_during_tx = %t\n", rs485.RxDuringTx)
	fmt.Fprintf(config, "    delay_rts_before_send = %q\n", rs485.DelayRTSBeforeSend)
	fmt.Fprintf(config, "    delay_rts_after_send = %q\n", rs485.DelayRTSAfterSend)
}

// writePauses writes the table of workarounds, if either pause is set.
func writePauses(config *strings.Builder, plugin string, workarounds *protocol.Workarounds) {
	afterConnect := workarounds.PauseAfterConnect
	betweenRequests := workarounds.PauseBetweenRequests
	if afterConnect == 0 && betweenRequests == 0 {
		return
	}

	fmt.Fprintf(config, "  [inputs.%s.workarounds]\n", plugin)
	if afterConnect > 0 {
		fmt.Fprintf(config, "    pause_after_connect = %q\n", afterConnect)
	}
	if betweenRequests > 0 {
		fmt.Fprintf(config, "    pause_between_requests = %q\n", betweenRequests)
	}
}
