package lovato

import (
	"slices"

	"github.com/wattline/wattline/meter"
)

// selectedAddress is the address at which a DMED330 shows the parameter that has been selected.
const selectedAddress = 0x5004

// dmed330Parameters returns the known setup parameters of the DMED330, for which the Modbus manual
// has no table. Menus 5 and 8 are those of Siemens' manual for the 7KT16, and the rest is inferred
// from the manuals of sibling models. All have the same address, because this meter shows whichever
// parameter has been selected there. A user can also select one that is not listed, by its code.
func dmed330Parameters() []meter.Parameter {
	// anyValue is the maximum of a choice whose list is not known.
	const anyValue = 0xFFFF

	parameters := slices.Concat(
		[]meter.Parameter{
			number("P02.01", "Language", between(0, anyValue), oneWord, selectedAddress),

			choice("P05.01", "Enable hour counters", offOn, selectedAddress),
			choice("P05.02", "Partial hour counter 1", "OFF|ON|LIM", selectedAddress),
			number("P05.03", "Limit of partial hour counter 1", between(1, 4), oneWord, selectedAddress),
			choice("P05.04", "Partial hour counter 2", "OFF|ON|LIM", selectedAddress),
			number("P05.05", "Limit of partial hour counter 2", between(1, 4), oneWord, selectedAddress),
			choice("P05.06", "Partial hour counter 3", "OFF|ON|LIM", selectedAddress),
			number("P05.07", "Limit of partial hour counter 3", between(1, 4), oneWord, selectedAddress),
			choice("P05.08", "Partial hour counter 4", "OFF|ON|LIM", selectedAddress),
			number("P05.09", "Limit of partial hour counter 4", between(1, 4), oneWord, selectedAddress),

			linkSetting(number("P07.01", meter.AddressParameter, between(1, 255), oneWord, selectedAddress)),
			linkSetting(choice("P07.02", "Serial speed", baudRates+"|57600|115200", selectedAddress)),
			linkSetting(choice("P07.03", "Data format", dataFormats, selectedAddress)),
			linkSetting(choice("P07.04", "Stop bits", stopBits, selectedAddress)),
			linkSetting(choice("P07.05", "Protocol", protocols, selectedAddress)),
		},
		submenus(numbered(1, 4),
			number("P08.n.01", "Limit measure", between(0, anyValue), oneWord, selectedAddress),
			choice("P08.n.02", "Limit function", limitKinds, selectedAddress),
			number("P08.n.03", "Upper threshold", between(-9999, 9999), oneWord, selectedAddress),
			choice("P08.n.04", "Upper multiplier", multipliers, selectedAddress),
			number("P08.n.05", "Upper delay, in 0.1 s", between(0, 10000), oneWord, selectedAddress),
			number("P08.n.06", "Lower threshold", between(-9999, 9999), oneWord, selectedAddress),
			choice("P08.n.07", "Lower multiplier", multipliers, selectedAddress),
			number("P08.n.08", "Lower delay, in 0.1 s", between(0, 10000), oneWord, selectedAddress),
			choice("P08.n.09", "Normal status", offOn, selectedAddress),
			choice("P08.n.10", "Latch", offOn, selectedAddress),
		),
		submenus(numbered(1, 4),
			choice("P09.n.01", "Alarm source", "OFF|LIM", selectedAddress),
			number("P09.n.02", "Alarm channel", between(1, 4), oneWord, selectedAddress),
			choice("P09.n.03", "Alarm latch", offOn, selectedAddress),
			choice("P09.n.04", "Alarm priority", "low|high", selectedAddress),
			text("P09.n.05", "Alarm text", eightWords, selectedAddress),
		),
		[]meter.Parameter{
			number("P13.01", "Input function", between(0, anyValue), oneWord, selectedAddress),
			choice("P13.02", "Input normal status", offOn, selectedAddress),
			number("P13.03", "Input on delay, in 0.01 s", between(0, 60000), oneWord, selectedAddress),
			number("P13.04", "Input off delay, in 0.01 s", between(0, 60000), oneWord, selectedAddress),
		},
	)

	// submenus gives each submenu its own addresses, but on this model they all share one.
	for i := range parameters {
		parameters[i].Address = selectedAddress
	}
	return parameters
}
