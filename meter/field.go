package meter

import "regexp"

// Field is the name of a field, taken apart. For example, "active_energy_import_l1_partial" has
// the quantity "active_energy_import", the phase "l1" and the variant "partial".
type Field struct {
	Quantity string

	// Phase is l1, l2, l3, n, l1_l2, l2_l3, l3_l1, ll (all three pairs), or empty for a total.
	Phase string

	// Variant is the rest of the name, such as max, t1 (tariff 1), thd, h5 (the fifth harmonic),
	// asymmetry, or an input's number.
	Variant string

	// Unit is empty for a ratio, a flag, a pulse count, and a name outside the vocabulary.
	Unit string

	// Flag is set for a field that is true or false.
	Flag bool
}

// The vocabulary of field names. A name is a quantity, then perhaps a phase, then perhaps a
// variant, with "_" between them.
const (
	quantityPattern = `voltage|current|frequency|power_factor|cos_phi|` +
		`(?:active|reactive|apparent)_power|` +
		`(?:active|reactive)_energy_(?:import|export)|apparent_energy|` +
		`run_time|demand_elapsed|counter|math|input|output|alarm|limit|remote`

	// The pairs of phases come first, so that "l1_l2" is not taken for the phase "l1".
	phasePattern = `l1_l2|l2_l3|l3_l1|l1|l2|l3|ll|n`
)

var (
	fieldName = regexp.MustCompile(
		`^(?P<quantity>` + quantityPattern + `)(?:_(?P<phase>` + phasePattern + `))?(?:_(?P<variant>.+))?$`)

	// percentVariant matches the variants that are a percentage of their quantity: distortion,
	// asymmetry and single harmonics.
	percentVariant = regexp.MustCompile(`^(?:thd|asymmetry|h[0-9]+)(?:_|$)`)

	// flagName matches the names of the fields that are true or false.
	flagName = regexp.MustCompile(`^(?:(?:input|output|alarm|limit|remote)_[0-9]+|power_factor_capacitive)$`)
)

// The positions of the parts of a name in a match of fieldName.
var (
	quantityIndex = fieldName.SubexpIndex("quantity")
	phaseIndex    = fieldName.SubexpIndex("phase")
	variantIndex  = fieldName.SubexpIndex("variant")
)

// unitByQuantity holds the unit of each quantity that has one.
var unitByQuantity = map[string]string{
	"voltage":                "V",
	"current":                "A",
	"frequency":              "Hz",
	"active_power":           "W",
	"reactive_power":         "var",
	"apparent_power":         "VA",
	"active_energy_import":   "kWh",
	"active_energy_export":   "kWh",
	"reactive_energy_import": "kvarh",
	"reactive_energy_export": "kvarh",
	"apparent_energy":        "kVAh",
	"run_time":               "s",
	"demand_elapsed":         "s",
}

// ParseField takes the name of a field apart. A name outside the vocabulary is its own quantity.
func ParseField(name string) Field {
	match := fieldName.FindStringSubmatch(name)
	if match == nil {
		return Field{Quantity: name}
	}

	field := Field{
		Quantity: match[quantityIndex],
		Phase:    match[phaseIndex],
		Variant:  match[variantIndex],
		Flag:     flagName.MatchString(name),
	}
	if percentVariant.MatchString(field.Variant) {
		field.Unit = "%"
	} else {
		field.Unit = unitByQuantity[field.Quantity]
	}
	return field
}
