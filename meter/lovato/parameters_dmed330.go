package lovato

import (
	"fmt"
	"slices"

	"github.com/wattline/wattline/meter"
)

// selectedValue holds the DMED330's selected parameter.
const selectedValue = 0x5004

// dmed330Parameters has no table in the Modbus manual. Menus 5 and 8 are those of Siemens' manual for the 7KT16, and the rest is inferred from
// the manuals of siblings. Any other can be selected by its code.
func dmed330Parameters() []meter.Parameter {
	const unknownList = 0xFFFF
	numeric := func(code, name string, low, high int64) meter.Parameter { return number(code, name, low, high, 1, 0) }
	list := []meter.Parameter{numeric("P02.01", "Language", 0, unknownList), choice("P05.01", "Enable hour counters", offOn, 0)}
	for n := 1; n <= 4; n++ {
		list = append(list,
			choice(fmt.Sprintf("P05.%02d", 2*n), fmt.Sprint("Partial hour counter ", n), "OFF|ON|LIM", 0),
			numeric(fmt.Sprintf("P05.%02d", 2*n+1), fmt.Sprint("Limit of partial hour counter ", n), 1, 4),
		)
	}
	list = slices.Concat(list,
		[]meter.Parameter{
			link(numeric("P07.01", meter.AddressParameter, 1, 255)),
			link(choice("P07.02", "Serial speed", baudRates+"|57600|115200", 0)),
			link(choice("P07.03", "Data format", dataFormats, 0)),
			link(choice("P07.04", "Stop bits", stopBits, 0)),
			link(choice("P07.05", "Protocol", protocols, 0)),
		},
		submenus(4,
			numeric("P08.n.01", "Limit measure", 0, unknownList),
			choice("P08.n.02", "Limit function", limitKinds, 0),
			numeric("P08.n.03", "Upper threshold", -9999, 9999),
			choice("P08.n.04", "Upper multiplier", multipliers, 0),
			numeric("P08.n.05", "Upper delay, in 0.1 s", 0, 10000),
			numeric("P08.n.06", "Lower threshold", -9999, 9999),
			choice("P08.n.07", "Lower multiplier", multipliers, 0),
			numeric("P08.n.08", "Lower delay, in 0.1 s", 0, 10000),
			choice("P08.n.09", "Normal status", offOn, 0),
			choice("P08.n.10", "Latch", offOn, 0),
		),
		submenus(4,
			choice("P09.n.01", "Alarm source", "OFF|LIM", 0),
			numeric("P09.n.02", "Alarm channel", 1, 4),
			choice("P09.n.03", "Alarm latch", offOn, 0),
			choice("P09.n.04", "Alarm priority", "low|high", 0),
			text("P09.n.05", "Alarm text", 8, 0),
		),
		[]meter.Parameter{
			numeric("P13.01", "Input function", 0, unknownList),
			choice("P13.02", "Input normal status", offOn, 0),
			numeric("P13.03", "Input on delay, in 0.01 s", 0, 60000),
			numeric("P13.04", "Input off delay, in 0.01 s", 0, 60000),
		},
	)
	for i := range list {
		list[i].Address = selectedValue
	}
	return list
}
