package meter

import "github.com/wattline/wattline/protocol"

// Command is an order that a model takes.
type Command struct {
	Name string
	// Effect completes "This will ...".
	Effect   string
	Function protocol.Function
	Address  uint16
	// Values are written to Address one after the other.
	Values []uint16
	// Key, unless it is 0, is written to KeyAddress first.
	KeyAddress, Key uint16
	// MaxArgument, if not 0, says that the user gives the value, from 1 to this.
	MaxArgument uint16
	// Reboots is set if the meter restarts in place of answering.
	Reboots bool
	// Advice is for the user, after the command.
	Advice string
	// Result is the address of two words that hold a bit for each of Findings, or 0.
	Result   uint16
	Findings []string
}

// Setup describes a model's parameters.
type Setup struct {
	Parameters []Parameter
	// Selection, if not 0, is the first of three registers that select menu,
	// submenu and parameter. Every parameter then has the address SelectedValue,
	// and up to SelectedWords registers.
	Selection, SelectedValue uint16
	SelectedWords            int
	// Save makes changes last. If it is nil, SavesItself says whether the meter is known to need none.
	Save        *Command
	SavesItself bool
	// Lacks names what matters among the parameters that are not known, or is empty.
	Lacks string
}

// Format says how a parameter's registers are read.
type Format uint8

// The formats. Text has two characters in each register.
const (
	Unsigned Format = iota
	Signed
	Text
	IPv4
)

// Parameter is one setting of a meter.
type Parameter struct {
	// Code is as on the meter's display; Alias is another code that its manual uses.
	Code, Alias string
	Name        string
	Address     uint16
	Words       int
	Format      Format
	// Min and Max bound the raw number, which the user sees with Decimals places.
	Min, Max int64
	Decimals int
	// Choices, if any, are the names of the numbers from 0, with "|" between them.
	Choices string
	// Default is the factory's value, as the user would write it, or empty if it is not known.
	Default string
	// Secret marks a password, and Link a setting that can cut the connection.
	Secret, Link bool
}

// AddressParameter is the Name of the parameter that holds the slave address.
const AddressParameter = "Serial address"
