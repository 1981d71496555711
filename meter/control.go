package meter

import "github.com/wattline/wattline/protocol"

// Command describes an order that a model takes, such as a reset of its counters.
type Command struct {
	Name string

	// Effect completes the sentence "This will ...".
	Effect string

	// Function is the Modbus function that writes the command.
	Function protocol.Function
	Address  uint16

	// Values are written to Address one after the other, each in a request of its own.
	Values []uint16

	// Key, unless it is 0, unlocks the command. It is written to KeyAddress first.
	KeyAddress, Key uint16

	// MaxArgument, if not 0, says that the user gives the value to write, from 1 to MaxArgument.
	MaxArgument uint16

	// Reboots is set if the meter restarts instead of answering.
	Reboots bool

	// Advice is shown to the user after the command.
	Advice string

	// Result is the address of two words in which the meter leaves the result of a test, or 0.
	Result uint16

	// Findings says what each bit of the result means, from bit 0.
	Findings []string
}

// Setup describes the parameters of a model, and how they are reached and saved.
type Setup struct {
	Parameters []Parameter

	// Selection is 0 unless the model's parameters have no addresses of their own. It is then the
	// address of the first of three registers that select a menu, a submenu and a parameter.
	Selection uint16

	// SelectedValue is the address at which the selected parameter appears. It has up to
	// SelectedWords registers.
	SelectedValue uint16
	SelectedWords int

	// Save is the command that makes changes permanent, or nil.
	Save *Command

	// SavesItself is set if Save is nil because the meter is known to need no such command.
	SavesItself bool

	// Lacks names the important parameters that are not known, or is empty.
	Lacks string
}

// Format says how the registers of a parameter are decoded.
type Format uint8

// The formats. Text has two characters in each register.
const (
	Unsigned Format = iota
	Signed
	Text
	IPv4
)

// Parameter describes one setting of a meter.
type Parameter struct {
	// Code is the parameter's code on the meter's display, such as "P01.01".
	Code string

	// Alias is another code that the manual uses for the parameter, or empty.
	Alias string

	Name    string
	Address uint16
	Words   int // The number of registers that hold the value.
	Format  Format

	// Min and Max bound the raw number.
	Min, Max int64

	// Decimals is the number of decimal places with which the user sees the raw number.
	Decimals int

	// Choices, if not empty, names the numbers from 0 on, with "|" between the names.
	Choices string

	// Default is the factory setting as the user would write it, or empty if it is not known.
	Default string

	// Secret marks a password.
	Secret bool

	// Link marks a setting whose change can cut the connection to the meter.
	Link bool
}

// AddressParameter is the Name of the parameter that holds the slave address.
const AddressParameter = "Serial address"
