package main

import "encoding/binary"

// kind is the type of the integer that a field's registers hold.
type kind int

const (
	u32 kind = iota
	i32
	u64
)

// field is one value of a meter. Its integer, divided by divisor, is the value in its unit.
type field struct {
	name    string
	kind    kind
	divisor float64
}

// size returns the number of bytes that the field takes.
func (f field) size() int {
	if f.kind == u64 {
		return 8
	}
	return 4
}

// decode returns the value of the field, which is at the start of data.
func (f field) decode(data []byte) float64 {
	switch f.kind {
	case u64:
		return float64(binary.BigEndian.Uint64(data)) / f.divisor
	case i32:
		return float64(int32(binary.BigEndian.Uint32(data))) / f.divisor
	default:
		return float64(binary.BigEndian.Uint32(data)) / f.divisor
	}
}

// readBlock is one read. Its fields follow each other without a gap.
type readBlock struct {
	// address is the wire address, which is one less than the address in the manual.
	address   uint16
	registers uint16
	fields    []field
}

// readBlocks are the groups instant and energy of a DMED330, as package meter/lovato has them.
var readBlocks = []readBlock{
	{
		address:   0x0001,
		registers: 72,
		fields: []field{
			{name: "voltage_l1", kind: u32, divisor: 100},
			{name: "voltage_l2", kind: u32, divisor: 100},
			{name: "voltage_l3", kind: u32, divisor: 100},
			{name: "current_l1", kind: u32, divisor: 10_000},
			{name: "current_l2", kind: u32, divisor: 10_000},
			{name: "current_l3", kind: u32, divisor: 10_000},
			{name: "voltage_l1_l2", kind: u32, divisor: 100},
			{name: "voltage_l2_l3", kind: u32, divisor: 100},
			{name: "voltage_l3_l1", kind: u32, divisor: 100},
			{name: "active_power_l1", kind: i32, divisor: 100},
			{name: "active_power_l2", kind: i32, divisor: 100},
			{name: "active_power_l3", kind: i32, divisor: 100},
			{name: "reactive_power_l1", kind: i32, divisor: 100},
			{name: "reactive_power_l2", kind: i32, divisor: 100},
			{name: "reactive_power_l3", kind: i32, divisor: 100},
			{name: "apparent_power_l1", kind: u32, divisor: 100},
			{name: "apparent_power_l2", kind: u32, divisor: 100},
			{name: "apparent_power_l3", kind: u32, divisor: 100},
			{name: "power_factor_l1", kind: i32, divisor: 10_000},
			{name: "power_factor_l2", kind: i32, divisor: 10_000},
			{name: "power_factor_l3", kind: i32, divisor: 10_000},
			{name: "cos_phi_l1", kind: i32, divisor: 10_000},
			{name: "cos_phi_l2", kind: i32, divisor: 10_000},
			{name: "cos_phi_l3", kind: i32, divisor: 10_000},
			{name: "frequency", kind: u32, divisor: 1000},
			{name: "voltage", kind: u32, divisor: 100},
			{name: "voltage_ll", kind: u32, divisor: 100},
			{name: "current", kind: u32, divisor: 10_000},
			{name: "active_power", kind: i32, divisor: 100},
			{name: "reactive_power", kind: i32, divisor: 100},
			{name: "apparent_power", kind: u32, divisor: 100},
			{name: "power_factor", kind: i32, divisor: 10_000},
			{name: "voltage_ll_asymmetry", kind: u32, divisor: 100},
			{name: "voltage_asymmetry", kind: u32, divisor: 100},
			{name: "current_asymmetry", kind: u32, divisor: 100},
			{name: "current_n", kind: u32, divisor: 10_000},
		},
	},
	{
		address:   0x1B1F,
		registers: 20,
		fields: []field{
			{name: "active_energy_import", kind: u64, divisor: 100},
			{name: "active_energy_export", kind: u64, divisor: 100},
			{name: "reactive_energy_import", kind: u64, divisor: 100},
			{name: "reactive_energy_export", kind: u64, divisor: 100},
			{name: "apparent_energy", kind: u64, divisor: 100},
		},
	},
}
