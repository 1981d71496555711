package cli

import (
	"strconv"

	"github.com/spf13/pflag"

	"github.com/wattline/wattline/protocol"
)

// busFlags holds the flags that say how to reach a bus.
type busFlags struct {
	options protocol.Options
	trace   bool

	// flagSet is the set in which the flags are defined. It knows which of them the user gave.
	flagSet *pflag.FlagSet
}

// addFlags defines the flags of a bus. It leaves out --baud-rate and --parity, because scan takes
// a list for each, and the other commands take one value.
func (f *busFlags) addFlags(flags *pflag.FlagSet) {
	f.flagSet = flags
	f.options = protocol.DefaultOptions()
	o := &f.options

	flags.StringVar(&o.Controller, "controller", "",
		"serial port, tcp://host:port, udp://host:port, or listen://:port")
	flags.StringSliceVar(&o.AllowFrom, "allow-from", nil,
		"the addresses or networks that may dial in to listen://")
	flags.BoolFunc("rs485", "use the kernel's RS-485 mode, with RTS high while sending", f.setRS485)
	flags.StringVar(&o.TransmissionMode, "transmission-mode", o.TransmissionMode,
		"RTU, ASCII; on tcp: TCP, RTUoverTCP, ASCIIoverTCP")
	flags.IntVar(&o.DataBits, "data-bits", o.DataBits, "7 or 8; ASCII is often 7, with parity E")
	flags.IntVar(&o.StopBits, "stop-bits", o.StopBits, "1 or 2")

	flags.Var(durationFlag{&o.Timeout}, "timeout", "the meter's time to answer")
	flags.IntVar(&o.Retries, "retries", o.Retries, "how often a failed read is repeated; a write never is")
	flags.Var(durationFlag{&o.Workarounds.PauseAfterConnect}, "pause-after-connect",
		"wait this long before the first request")
	flags.Var(durationFlag{&o.Workarounds.PauseBetweenRequests}, "pause-between-requests",
		"wait this long between requests")

	flags.BoolVar(&f.trace, "trace", false, "log every frame")
}

// setRS485 takes the value of --rs485.
func (f *busFlags) setRS485(text string) error {
	isOn, err := strconv.ParseBool(text)
	if err != nil {
		return err
	}

	if isOn {
		f.options.RS485 = &protocol.RS485{RTSHighDuringSend: true}
	} else {
		f.options.RS485 = nil
	}
	return nil
}

// isGiven reports whether the user gave a flag of the command.
func (f *busFlags) isGiven(name string) bool {
	return f.flagSet.Changed(name)
}

// override returns the options of a config block, with each one replaced for which the user gave
// a flag.
func (f *busFlags) override(configured protocol.Options) protocol.Options {
	merged := configured
	given := &f.options

	f.flagSet.VisitAll(func(flag *pflag.Flag) {
		if !flag.Changed {
			return
		}

		switch flag.Name {
		case "controller":
			merged.Controller = given.Controller
		case "allow-from":
			merged.AllowFrom = given.AllowFrom
		case "rs485":
			merged.RS485 = given.RS485
		case "transmission-mode":
			merged.TransmissionMode = given.TransmissionMode
		case "baud-rate":
			merged.BaudRate = given.BaudRate
		case "parity":
			merged.Parity = given.Parity
		case "data-bits":
			merged.DataBits = given.DataBits
		case "stop-bits":
			merged.StopBits = given.StopBits
		case "timeout":
			merged.Timeout = given.Timeout
		case "retries":
			merged.Retries = given.Retries
		case "pause-after-connect":
			merged.Workarounds.PauseAfterConnect = given.Workarounds.PauseAfterConnect
		case "pause-between-requests":
			merged.Workarounds.PauseBetweenRequests = given.Workarounds.PauseBetweenRequests
		case "max-registers-per-request":
			merged.Workarounds.MaxRegistersPerRequest = given.Workarounds.MaxRegistersPerRequest
		case "max-gap":
			merged.Workarounds.MaxGap = given.Workarounds.MaxGap
		}
	})
	return merged
}

// meterFlags holds the flags that choose one meter. The user gives either --controller and
// --slave-id, or --config and --meter.
type meterFlags struct {
	busFlags
	slaveID int

	configPath string
	meterName  string

	// modelName is the name of a model, "auto" or "generic".
	modelName string
}

// addFlags defines the flags of a bus, and those of a meter on it.
func (f *meterFlags) addFlags(flags *pflag.FlagSet) {
	f.busFlags.addFlags(flags)
	o := &f.options

	flags.IntVar(&o.BaudRate, "baud-rate", o.BaudRate, "the line's speed")
	flags.StringVar(&o.Parity, "parity", o.Parity, "N, E or O")
	flags.IntVar(&o.Workarounds.MaxRegistersPerRequest, "max-registers-per-request", 0,
		"the longest read; 0 is the model's limit")
	flags.IntVar(&o.Workarounds.MaxGap, "max-gap", 0, "unlisted registers that one read may span")

	flags.IntVar(&f.slaveID, "slave-id", 1, "the meter's address, 1 to 255; in Modbus TCP also 0")
	flags.StringVar(&f.configPath, "config", "",
		"take the connection from this config, and go through its share while the line is logged")
	flags.StringVar(&f.meterName, "meter", "", "the meter's name in --config")
	flags.StringVar(&f.modelName, "model", "auto", "the model that the meter must be")
}
