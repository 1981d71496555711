package price

import (
	"github.com/wattline/wattline/billing/internal/allocate"
	"github.com/wattline/wattline/billing/result"
)

// Per is what a charge is for.
type Per string

// These are the values that a config can give for "per".
const (
	KWh         Per = "kWh"
	KWhExport   Per = "kWh_export"
	Kvarh       Per = "kvarh"
	KvarhExport Per = "kvarh_export"
	KW          Per = "kW"
	KVA         Per = "kVA"
	Day         Per = "day"
	Month       Per = "month"
)

// These charges depend on the lines before them. A config gives them with keys of their own.
const (
	// Percent is a tax or a discount.
	Percent Per = "percent"
	// Minimum tops up the lines before it to a monthly amount.
	Minimum Per = "minimum"
)

// perInfo describes the lines of one kind of charge.
type perInfo struct {
	lineKind result.Kind
	// unit is the unit of the line's quantity. It is empty if the quantity is money.
	unit string
	// field is the counter that gives the quantity, if the charge is for energy.
	field string
}

var perInfos = map[Per]perInfo{
	KWh:         {lineKind: result.EnergyLine, unit: "kWh", field: allocate.ImportField},
	KWhExport:   {lineKind: result.ExportLine, unit: "kWh", field: allocate.ExportField},
	Kvarh:       {lineKind: result.ReactiveLine, unit: "kvarh", field: allocate.ReactiveField},
	KvarhExport: {lineKind: result.ReactiveLine, unit: "kvarh", field: allocate.ReactiveExportField},
	KW:          {lineKind: result.DemandLine, unit: "kW"},
	KVA:         {lineKind: result.DemandLine, unit: "kVA"},
	Day:         {lineKind: result.StandingLine, unit: "day"},
	Month:       {lineKind: result.StandingLine, unit: "month"},
	Percent:     {lineKind: result.TaxLine},
	Minimum:     {lineKind: result.MinimumLine},
}

// IsEnergy reports whether the charge is for a quantity that a meter counts.
func (p Per) IsEnergy() bool {
	return perInfos[p].field != ""
}

// IsPeak reports whether the charge is for the highest quarter hour of each month.
func (p Per) IsPeak() bool {
	return p == KW || p == KVA
}
