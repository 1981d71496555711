package config

// Meter holds what is known of one meter beyond its samples.
type Meter struct {
	// Name is the meter tag of the samples.
	Name string `toml:"name"`
	// MaxPower takes the place of [Config.MaxPower] for this meter, unless it is zero.
	MaxPower Power `toml:"max_power"`
	// Declarations is nil if the user declares nothing.
	*Declarations
}

// Declarations are what the user states about a meter. Where they contradict the meter's samples,
// the declarations are believed.
type Declarations struct {
	// Aliases are the earlier tags under which the meter's samples were stored.
	Aliases []string `toml:"aliases"`
	// Parent names the meter through which this one is fed.
	Parent string `toml:"parent"`
	// Serial is the serial number of the meter that is installed now.
	Serial   string           `toml:"serial"`
	Swaps    []Swap           `toml:"swap"`
	Readings []DisplayReading `toml:"reading"`
}

// Swap says that a meter was replaced.
type Swap struct {
	At Moment `toml:"at"`
	// Old is the old meter's last reading, and New is the new meter's first.
	Old *Number `toml:"old"`
	New *Number `toml:"new"`
	// Field names the counter that was read. Empty means active_energy_import.
	Field string `toml:"field"`
}

// DisplayReading is a reading that a person took from a meter's display.
type DisplayReading struct {
	At    Moment  `toml:"at"`
	Value *Number `toml:"value"`
	// Field names the counter that was read. Empty means active_energy_import.
	Field string `toml:"field"`
}
