package lovato

import (
	"fmt"

	"github.com/wattline/wattline/meter"
	"github.com/wattline/wattline/protocol"
)

// These are the registers to which a command is written.
const (
	commandRegister = 0x2FF0 // It takes the code of a command.
	rebootRegister  = 0x2F01 // It takes the value 1.
	saveRegister    = 0x2F03 // It takes a code that depends on the model.
	tariffRegister  = 0x4200 // It takes the number of a tariff.
)

// These commands are Table 6 of the DME manual. The number of each is the code to write to the
// command register. The DMG210 to DMG800 use the same codes.
var (
	resetHiLo          = coded(0, "reset-hi-lo", "clear the highest and the lowest values")
	resetMaxDemand     = coded(1, "reset-max-demand", "clear the maximum demand")
	resetPartialEnergy = coded(2, "reset-partial-energy", "set the partial energy counters to zero")
	resetPartialHours  = coded(3, "reset-partial-hours", "set the partial hour counters to zero")
	resetCounters      = coded(4, "reset-counters", "set the pulse counters to zero")
	resetTariffs       = coded(5, "reset-tariffs", "set the tariff energy counters to zero")
	resetAlarms        = coded(6, "reset-alarms", "clear the latched alarms")
	resetLimits        = coded(7, "reset-limits", "clear the latched limits")
	resetTotalEnergy   = coded(11, "reset-total-energy", "set the total energy counters to zero, for good")
	resetTotalHours    = coded(12, "reset-total-hours", "set all hour counters to zero")

	resetParameters = advisingReboot(
		coded(13, "reset-parameters", "set every parameter to its default, the serial settings too"))
	backupParameters = advisingReboot(
		coded(14, "backup-parameters", "overwrite the copy of the parameters that the meter keeps"))
	restoreParameters = advisingReboot(
		coded(15, "restore-parameters", "replace every parameter by the copy that the meter keeps"))

	wiringTest = meter.Command{
		Name:     "wiring-test",
		Effect:   "run the meter's wiring test",
		Function: protocol.WriteSingle,
		Address:  commandRegister,
		Values:   []uint16{16}, // This is its command code.
		Result:   0x1F20,       // The meter leaves the result at this address.
		Findings: wiringFindings,
	}

	resetHi = coded(100, "reset-hi", "clear the highest values")
	resetLo = coded(200, "reset-lo", "clear the lowest values")

	reboot = rebooting(command("reboot", "restart the meter", rebootRegister, 1))
)

// wiringFindings says what each bit of the wiring test's result means. It is Table 7 of the DME
// manual.
var wiringFindings = []string{
	0:  "voltage L1 is missing",
	1:  "voltage L2 is missing",
	2:  "voltage L3 is missing",
	3:  "current L1 is missing",
	4:  "current L2 is missing",
	5:  "current L3 is missing",
	6:  "wrong phase sequence",
	7:  "the phases are unbalanced",
	8:  "CT1 is inverted",
	9:  "CT2 is inverted",
	10: "CT3 is inverted",
	11: "CT1 is on phase L2",
	12: "CT1 is on phase L3",
	13: "CT2 is on phase L1",
	14: "CT2 is on phase L3",
	15: "CT3 is on phase L1",
	16: "CT3 is on phase L2",
}

// saveAndReboot returns the command that saves a DMED's parameters and restarts it. The save code
// is the value to write, which differs between models.
func saveAndReboot(saveCode uint16) meter.Command {
	return rebooting(command("save-parameters", "save the parameters and restart the meter", saveRegister, saveCode))
}

// setTariff returns the command that chooses the tariff, on a model that has tariffCount of them.
func setTariff(tariffCount uint16) meter.Command {
	return meter.Command{
		Name:        "set-tariff",
		Effect:      fmt.Sprintf("switch to the given tariff, 1 to %d", tariffCount),
		Function:    protocol.WriteSingle,
		Address:     tariffRegister,
		MaxArgument: tariffCount,
		Advice:      "This has no effect while an input is set to choose the tariff.",
	}
}

// command returns a command that writes the values to one register with function 06, one after the
// other.
func command(name, effect string, address uint16, values ...uint16) meter.Command {
	return meter.Command{
		Name:     name,
		Effect:   effect,
		Function: protocol.WriteSingle,
		Address:  address,
		Values:   values,
	}
}

// coded returns a command that writes its code to the command register.
func coded(code uint16, name, effect string) meter.Command {
	return command(name, effect, commandRegister, code)
}

// rebooting marks a command after which the meter restarts and does not answer.
func rebooting(c meter.Command) meter.Command {
	c.Reboots = true
	return c
}

// advisingReboot marks a command after which the user should restart the meter.
func advisingReboot(c meter.Command) meter.Command {
	c.Advice = "The manual recommends the reboot command next."
	return c
}
