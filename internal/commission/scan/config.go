package scan

import (
	"fmt"
	"slices"
	"strings"

	"github.com/wattline/wattline/internal/catalog"
	"github.com/wattline/wattline/internal/shared/tomlfile"
	"github.com/wattline/wattline/protocol"
)

// Line describes a serial setting, such as "9600 8N1".
func Line(o *protocol.Options) string {
	return fmt.Sprintf("%d %d%.1s%d", o.BaudRate, o.DataBits, strings.ToUpper(o.Parity), o.StopBits)
}

// Config returns a config file for the known meters, with the other devices as comments.
// A port has one setting, so it takes that at which the most meters answered.
func Config(found []Found) string {
	text, _ := Blocks(found)
	return "# Written by wattline scan. Try it with: wattline --config FILE --once\n" + text
}

// Blocks is [Config] without its first line, and the number of meters in it.
func Blocks(found []Found) (_ string, meters int) {
	known := slices.DeleteFunc(slices.Clone(found), func(f Found) bool { return f.Model == nil })
	votes := map[string]int{}
	var chosen protocol.Options
	for _, f := range known {
		if votes[Line(&f.Options)]++; votes[Line(&f.Options)] > votes[Line(&chosen)] {
			chosen = f.Options
		}
	}
	var text strings.Builder
	for _, f := range found {
		switch {
		case f.Model == nil:
			fmt.Fprintf(&text, "# Slave %d is no known meter. It reports %s.\n", f.SlaveID, f.Reported())
			if f.Fits != nil {
				fmt.Fprintf(&text, "#   %s\n", f.Advice())
			}
		case Line(&f.Options) != Line(&chosen):
			fmt.Fprintf(&text, "# Slave %d, a %s, answers at %s. Set it to %s, and scan again.\n", f.SlaveID, f.Model.Name, Line(&f.Options), Line(&chosen))
		}
	}
	for _, vendor := range catalog.Vendors() {
		plugin, header := catalog.Plugin(vendor), true
		for _, f := range known {
			if f.Vendor != vendor || Line(&f.Options) != Line(&chosen) {
				continue
			}
			if header {
				text.WriteString(blockHeader(plugin, &chosen))
				header = false
			}
			meters++
			fmt.Fprintf(&text, "\n  [[inputs.%s.meter]]\n    slave_id = %d\n    model = %q\n    # name = \"a name of your own\"\n", plugin, f.SlaveID, f.Model.Name)
		}
	}
	return text.String(), meters
}

// Advice says what to do about a device whose registers fit models that only the user can name.
func (f *Found) Advice() string {
	return fmt.Sprintf("Its registers fit: %s. That proves none of them: add it with a model only if its label has that name.", strings.Join(f.Fits, ", "))
}

// blockHeader holds the options that differ from the defaults, and the speed in any case.
func blockHeader(plugin string, o *protocol.Options) string {
	defaults, w := protocol.DefaultOptions(), &o.Workarounds
	text := fmt.Sprintf("\n[[inputs.%s]]\n  controller = %s\n", plugin, tomlfile.Quote(o.Controller))
	add := func(needed bool, line string) {
		if needed {
			text += "  " + line + "\n"
		}
	}
	for _, name := range StableNames("/", o.Controller) {
		add(true, "# The same after a replug: "+tomlfile.Quote(name))
	}
	add(o.AllowFrom != nil, fmt.Sprintf("allow_from = %s", strings.ReplaceAll(fmt.Sprintf("%q", o.AllowFrom), `" "`, `", "`)))
	add(!strings.EqualFold(o.TransmissionMode, defaults.TransmissionMode), "transmission_mode = "+tomlfile.Quote(o.TransmissionMode))
	add(true, fmt.Sprint("baud_rate = ", o.BaudRate))
	add(o.DataBits != defaults.DataBits, fmt.Sprint("data_bits = ", o.DataBits))
	add(true, "parity = "+tomlfile.Quote(strings.ToUpper(o.Parity)))
	add(o.StopBits != defaults.StopBits, fmt.Sprint("stop_bits = ", o.StopBits))
	add(o.Timeout != defaults.Timeout, fmt.Sprintf("timeout = %q", o.Timeout))
	if r := o.RS485; r != nil {
		add(true, fmt.Sprintf("[inputs.%s.rs485]\n    rts_high_during_send = %v\n    rts_high_after_send = %v\n    rx_during_tx = %v\n    delay_rts_before_send = %q\n    delay_rts_after_send = %q",
			plugin, r.RTSHighDuringSend, r.RTSHighAfterSend, r.RxDuringTx, r.DelayRTSBeforeSend, r.DelayRTSAfterSend))
	}
	add(w.PauseAfterConnect+w.PauseBetweenRequests > 0, fmt.Sprintf("[inputs.%s.workarounds]", plugin))
	add(w.PauseAfterConnect > 0, fmt.Sprintf("  pause_after_connect = %q", w.PauseAfterConnect))
	add(w.PauseBetweenRequests > 0, fmt.Sprintf("  pause_between_requests = %q", w.PauseBetweenRequests))
	return text
}
