package lovato

import (
	"slices"

	"github.com/wattline/wattline/meter"
)

// This file holds Table 8 of the DME manual, which lists the parameters of the DMED310T2 and the
// DMED320. The parameters of the DMG models have the same addresses, as far as the summaries of
// manual I302 show them.
//
// The columns of a number are its code, name, range, length and address.

// dmed310Parameters returns the parameters of the DMED310T2. No manual prints how many submenus
// each menu has, so the counts are inferred from the ranges of the channels and from the examples.
// A meter refuses those that it lacks.
func dmed310Parameters() []meter.Parameter {
	parameters := slices.Concat(
		generalParameters(),
		displayParameters(),
		pageAndPasswordParameters(),
		integrationParameters(),
		[]meter.Parameter{
			choice("P05.01", "Enable hour counters", offOn, 0x5200),
			number("P05.02", "Enable partial hour counter", between(0, 3), oneWord, 0x5202),
			number("P05.03", "Hour counter channel", between(1, 8), oneWord, 0x5204),
		},
		trendParameters(),
		serialParameters(protocols+"|TCP"),
		ethernetParameters(),
		submenus(numbered(1, 4),
			number("P08.n.01", "Limit measure", between(0, 41), oneWord, 0x5400),
			choice("P08.n.02", "Limit function", limitKinds, 0x5402),
			number("P08.n.03", "Upper threshold", between(-9999, 9999), oneWord, 0x5404),
			choice("P08.n.04", "Upper multiplier", multipliers, 0x5406),
			number("P08.n.05", "Upper delay", between(0, 6000), oneWord, 0x5408),
			number("P08.n.06", "Lower threshold", between(-9999, 9999), oneWord, 0x540A),
			choice("P08.n.07", "Lower multiplier", multipliers, 0x540C),
			number("P08.n.08", "Lower delay", between(0, 6000), oneWord, 0x540E),
			choice("P08.n.09", "Normal status", offOn, 0x5410),
			choice("P08.n.10", "Latch", offOn, 0x5412),
		),
		submenus(numbered(1, 4),
			number("P10.n.01", "Counter source", between(0, 4), oneWord, 0x5C00),
			number("P10.n.02", "Counter channel", between(1, 8), oneWord, 0x5C02),
			number("P10.n.03", "Counter multiplier", between(1, 1000), oneWord, 0x5C04),
			number("P10.n.04", "Counter divider", between(1, 1000), oneWord, 0x5C06),
			text("P10.n.05", "Counter description", eightWords, 0x5C08),
			text("P10.n.06", "Counter unit", threeWords, 0x5C10),
		),
		submenus(numbered(1, 5),
			number("P11.n.01", "Pulse measure", between(0, 5), oneWord, 0x5E00),
			number("P11.n.02", "Pulse unit", between(0, 3), oneWord, 0x5E02),
			number("P11.n.03", "Pulse duration", between(10, 1000), oneWord, 0x5E04),
		),
		submenus(numbered(1, 8),
			number("P13.n.01", "Input function", between(0, 5), oneWord, 0x6480),
			number("P13.n.02", "Input normal status", between(0, 1), oneWord, 0x6482),
			number("P13.n.03", "Input on delay", between(0, 60000), twoWords, 0x6484),
			number("P13.n.04", "Input off delay", between(0, 60000), twoWords, 0x6486),
		),
		outputParameters(),
	)

	// The DMED310T2 and the DMED320 share their defaults, except those of P05.02 and P05.03.
	parameters = withDefaults(table8Defaults, parameters)
	return withDefaults(map[string]string{"P05.02": "1", "P05.03": "1"}, parameters)
}

// dmed320Parameters returns the parameters of the DMED320.
func dmed320Parameters() []meter.Parameter {
	parameters := slices.Concat(
		generalParameters(),
		displayParameters(),
		pageAndPasswordParameters(),
		integrationParameters(),
		[]meter.Parameter{
			choice("P05.01", "Enable hour counters", offOn, 0x5200),
			number("P05.02", "Enable partial hour counter", between(0, 3), oneWord, 0x5202),
			number("P05.03", "Hour counter measure", between(0, 41), oneWord, 0x5204),
			number("P05.04", "Hour counter threshold", between(-9999, 9999), oneWord, 0x5206),
			choice("P05.05", "Hour counter multiplier", multipliers, 0x5208),
		},
		trendParameters(),
		serialParameters(protocols),
	)

	// The DMED310T2 and the DMED320 share their defaults, except those of P05.02 and P05.03.
	parameters = withDefaults(table8Defaults, parameters)
	return withDefaults(map[string]string{"P05.02": "0", "P05.03": "0"}, parameters)
}

// dmg300Parameters returns the known setup parameters of the DMG300, the DMG700 and the DMG800.
// They are those that the page summaries of Lovato's manual I302 show, so the menus have gaps.
func dmg300Parameters() []meter.Parameter {
	return slices.Concat(
		pageAndPasswordParameters(),
		submenus(numbered(1, 8),
			number("P09.n.02", "Alarm channel", between(1, 8), oneWord, 0x5802),
			number("P09.n.03", "Alarm latch", between(0, 1), oneWord, 0x5804),
			number("P09.n.04", "Alarm priority", between(0, 1), oneWord, 0x5806),
			text("P09.n.05", "Alarm text", eightWords, 0x5808),
		),
		submenus(numbered(1, 4),
			number("P10.n.01", "Counter source", between(0, 4), oneWord, 0x5C00),
			number("P10.n.02", "Counter channel", between(1, 8), oneWord, 0x5C02),
			number("P10.n.03", "Counter multiplier", between(1, 1000), oneWord, 0x5C04),
		),
		outputParameters(),
		submenus(numbered(1, 4),
			number("P15.n.01", "Enable user page", between(0, 1), oneWord, 0x6C80),
			text("P15.n.02", "User page title", eightWords, 0x6C82),
			number("P15.n.03", "User page measure 1", between(0, 47), oneWord, 0x6C8A),
		),
	)
}

// generalParameters returns setup menu 1, which describes the installation.
func generalParameters() []meter.Parameter {
	return []meter.Parameter{
		number("P01.01", "CT primary", between(1, 10000), oneWord, 0x5000),
		choice("P01.02", "CT secondary", "1A|5A", 0x5002),

		// The manual prints 49 as the minimum and the default of both ratings, and does not say what it means.
		number("P01.03", "Rated voltage", between(49, 500000), twoWords, 0x5004),

		// The manual prints this code as a second P01.03.
		number("P01.04", "Rated power", between(49, 10000), twoWords, 0x5006),
		number("P01.05", "Wiring", between(0, 5), oneWord, 0x5008),
	}
}

// displayParameters returns the first part of setup menu 2, which sets up the display.
func displayParameters() []meter.Parameter {
	return []meter.Parameter{
		number("P02.01", "Language", between(0, 4), oneWord, 0x5080),

		// The manual prints a maximum of 50 and a default of 100 for P02.02, which seem to be swapped.
		number("P02.02", "Display contrast", between(0, 100), oneWord, 0x5082),
		number("P02.03", "High backlight level", between(10, 100), oneWord, 0x5084),
		number("P02.04", "Low backlight level", between(10, 100), oneWord, 0x5086),
		number("P02.05", "Delay to low backlight", between(5, 600), oneWord, 0x5088),

		// The manual does print a minimum of 9, and does not say what that value means.
		number("P02.06", "Return to default page", between(9, 600), oneWord, 0x508A),
	}
}

// pageAndPasswordParameters returns the display pages of setup menu 2, and the passwords of menu 3.
// They stand apart from the rest of menu 2 because the DMG models are known to have them too.
func pageAndPasswordParameters() []meter.Parameter {
	return []meter.Parameter{
		number("P02.07", "Default page", between(1, 32), oneWord, 0x508C),
		number("P02.08", "Default sub-page", between(0, 13), oneWord, 0x508E),
		number("P02.09", "Display update time", between(1, 50), oneWord, 0x5090),
		choice("P03.01", "Enable passwords", offOn, 0x5100),
		secret(number("P03.02", "User password", between(0, 9999), oneWord, 0x5102)),
		secret(number("P03.03", "Advanced password", between(0, 9999), oneWord, 0x5104)),
	}
}

// integrationParameters returns setup menu 4, which says how the averages are taken.
func integrationParameters() []meter.Parameter {
	return []meter.Parameter{
		number("P04.01", "Integration mode", between(0, 3), oneWord, 0x5180),
		number("P04.02", "Power integration time", between(1, 60), oneWord, 0x5182),
		number("P04.03", "Current integration time", between(1, 60), oneWord, 0x5184),
		number("P04.04", "Voltage integration time", between(1, 60), oneWord, 0x5186),
		number("P04.05", "Frequency integration time", between(1, 60), oneWord, 0x5188),
	}
}

// trendParameters returns setup menu 6, which sets up the trend graph.
func trendParameters() []meter.Parameter {
	return []meter.Parameter{
		number("P06.01", "Trend measure", between(0, 3), oneWord, 0x5280),
		choice("P06.02", "Trend autorange", offOn, 0x5282),
		number("P06.03", "Trend full scale", between(0, 1000), oneWord, 0x5284),
		number("P06.04", "Trend multiplier", between(0, 2), oneWord, 0x5286),
	}
}

// serialParameters returns the serial settings of setup menu 7, for a model that offers the
// protocols in a list like "RTU|ASCII".
func serialParameters(protocolNames string) []meter.Parameter {
	return []meter.Parameter{
		linkSetting(number("P07.01", meter.AddressParameter, between(1, 255), oneWord, 0x5300)),
		linkSetting(choice("P07.02", "Serial speed", baudRates, 0x5302)),
		linkSetting(choice("P07.03", "Data format", dataFormats, 0x5304)),
		linkSetting(choice("P07.04", "Stop bits", stopBits, 0x5306)),
		linkSetting(choice("P07.05", "Protocol", protocolNames, 0x5308)),
	}
}

// ethernetParameters returns the Ethernet settings of setup menu 7.
func ethernetParameters() []meter.Parameter {
	return []meter.Parameter{
		ipAddress("P07.06", "IP address", 0x530A),
		ipAddress("P07.07", "Subnet mask", 0x530C),
		linkSetting(number("P07.08", "IP port", between(0, 9999), oneWord, 0x530E)),
		linkSetting(number("P07.10", "Client or server", between(0, 1), oneWord, 0x5310)),
		ipAddress("P07.11", "Remote IP address", 0x5312),
		linkSetting(number("P07.12", "Remote IP port", between(0, 9999), oneWord, 0x5314)),
		ipAddress("P07.13", "Gateway IP address", 0x5316),
	}
}

// outputParameters returns setup menu 14, which has a submenu for each output.
func outputParameters() []meter.Parameter {
	return submenus(numbered(1, 8),
		number("P14.n.01", "Output function", between(0, 7), oneWord, 0x6880),
		number("P14.n.02", "Output channel", between(1, 8), oneWord, 0x6882),
		number("P14.n.03", "Output idle status", between(0, 1), oneWord, 0x6884),
	)
}

// table8Defaults holds the factory settings from Table 8 of the DME manual, as raw values by
// parameter code. It leaves out P05.02 and P05.03, in which the models differ.
var table8Defaults = map[string]string{
	"P01.01": "5",
	"P01.02": "1",
	"P01.03": "49",
	"P01.04": "49",
	"P01.05": "0",

	"P02.01": "0",
	"P02.02": "50",
	"P02.03": "100",
	"P02.04": "30",
	"P02.05": "30",
	"P02.06": "60",
	"P02.07": "1",
	"P02.08": "0",
	"P02.09": "5",

	"P03.01": "0",
	"P03.02": "1000",
	"P03.03": "2000",

	"P04.01": "1",
	"P04.02": "15",
	"P04.03": "15",
	"P04.04": "1",
	"P04.05": "1",

	"P05.01": "1",
	"P05.04": "0",
	"P05.05": "2",

	"P06.01": "1",
	"P06.02": "1",
	"P06.03": "1000",
	"P06.04": "0",

	"P07.01": "1",
	"P07.02": "3",
	"P07.03": "0",
	"P07.04": "0",
	"P07.05": "0",
	"P07.06": "0.0.0.0",
	"P07.07": "0.0.0.0",
	"P07.08": "1001",
	"P07.10": "1",
	"P07.11": "0.0.0.0",
	"P07.12": "1001",
	"P07.13": "0.0.0.0",

	"P08.n.01": "0",
	"P08.n.02": "0",
	"P08.n.03": "0",
	"P08.n.04": "2",
	"P08.n.05": "0",
	"P08.n.06": "0",
	"P08.n.07": "2",
	"P08.n.08": "0",
	"P08.n.09": "0",
	"P08.n.10": "0",

	"P10.n.01": "0",
	"P10.n.02": "1",
	"P10.n.03": "1",
	"P10.n.04": "1",

	"P11.n.01": "0",
	"P11.n.02": "1",
	"P11.n.03": "100",

	"P13.n.01": "0",
	"P13.n.02": "0",
	"P13.n.03": "5",
	"P13.n.04": "5",

	"P14.n.01": "0",
	"P14.n.02": "1",
	"P14.n.03": "0",
}
