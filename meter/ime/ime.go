// Package ime describes IME's CONTO and NEMO meters, and Legrand's EMDX3.
package ime

import (
	"encoding/binary"
	"sync"
	"time"

	"github.com/wattline/wattline/meter"
	"github.com/wattline/wattline/meter/internal/table"
	"github.com/wattline/wattline/protocol"
)

// Short names, so that a table's row fits a line as it does in the manual.
const (
	u16 = protocol.Uint16
	i16 = protocol.Int16
	u32 = protocol.Uint32

	s16  = protocol.EitherSign16
	s32  = protocol.EitherSign32
	pair = protocol.Pair64

	documented  = meter.Documented
	transcribed = meter.Transcribed

	// olderGap is the quiet between requests that IME's older devices need.
	olderGap = 20 * time.Millisecond
)

var row = table.Row

// Vendor returns IME's models. Every call returns the same value.
func Vendor() *meter.Vendor { return vendor() }

var vendor = sync.OnceValue(func() *meter.Vendor {
	return &meter.Vendor{
		Name:     "IME",
		Function: protocol.ReadHolding,
		Identity: protocol.Request{Function: protocol.ReadHolding, Address: 0x0300, Count: 1, Static: true},
		ParseIdentity: func(data []byte) meter.Identity {
			return meter.Identity{Code: int(binary.BigEndian.Uint16(data))}
		},
		Gap: olderGap,
		UnknownHint: "set model only if the code on its label is a supported one, such as CE4DF3DT for the newer CONTO D4-Pd; " +
			"a Lovato meter belongs in a lovato block",
		Models: []*meter.Model{conto(), newerConto(), nemo(), nemoLe(), emdx3()},
	}
})

// signed is a power whose sign stands in a word of its own.
func signed(address, sign uint16, field string) meter.Row {
	r := row(address, u32, -2, field)
	r.Sign = sign
	return r
}

// seconds is a time that the meter counts in a larger unit.
func seconds(address uint16, unit time.Duration, field string) meter.Row {
	r := row(address, u16, 0, field)
	r.Factor = int64(unit / time.Second)
	return r
}

// sector is 0 at a power factor of 0 or 1, else 1 for inductive and 2 for capacitive.
func sector(address uint16) meter.Row {
	return meter.Row{Address: address, Type: u16, Field: "power_factor_capacitive", Mask: 2, Bound: 2}
}

// shared is the table from 0x1000 to 0x103D of IME's manual PR101.
func shared() table.Rows {
	return table.Join(
		table.Rows{
			row(0x1000, u32, -3, "voltage_l1"),
			row(0x1002, u32, -3, "voltage_l2"),
			row(0x1004, u32, -3, "voltage_l3"),
			row(0x1006, u32, -3, "current_l1"),
			row(0x1008, u32, -3, "current_l2"),
			row(0x100A, u32, -3, "current_l3"),
			row(0x100E, u32, -3, "voltage_l1_l2"),
			row(0x1010, u32, -3, "voltage_l2_l3"),
			row(0x1012, u32, -3, "voltage_l3_l1"),
			signed(0x1014, 0x101A, "active_power"),
			signed(0x1016, 0x101B, "reactive_power"),
			row(0x1018, u32, -2, "apparent_power"),
			row(0x1024, i16, -2, "power_factor"),
			sector(0x1025),
			row(0x1026, u16, -1, "frequency"),
			signed(0x102C, 0x1032, "active_power_l1"),
			signed(0x102E, 0x1033, "active_power_l2"),
			signed(0x1030, 0x1034, "active_power_l3"),
			signed(0x1035, 0x103B, "reactive_power_l1"),
			signed(0x1037, 0x103C, "reactive_power_l2"),
			signed(0x1039, 0x103D, "reactive_power_l3"),
		}.In(meter.Instant, documented),
		table.Rows{
			row(0x101C, u32, -2, "active_energy_import"),
			row(0x101E, u32, -2, "reactive_energy_import"),
		}.In(meter.Energy, documented),
		table.Rows{
			row(0x1027, u32, -2, "active_power_avg"),
			seconds(0x102B, time.Minute, "demand_elapsed"),
		}.In(meter.Average, documented),
		table.Rows{row(0x1029, u32, -2, "active_power_max_demand")}.In(meter.MaxDemand, documented),
	)
}
