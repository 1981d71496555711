package config

// Meter holds what is known of one meter beyond its samples.
type Meter struct {
	Name string `toml:"name"`
	// MaxPower takes the place of the [Config]'s.
	MaxPower Power `toml:"max_power"`
	// Declarations may be nil.
	*Declarations
}

// Declarations are what the user knows of a meter. They outrank its samples.
type Declarations struct {
	// Aliases are the meter's earlier tags.
	Aliases []string `toml:"aliases"`
	// Parent is the meter through which it is fed.
	Parent string `toml:"parent"`
	// Serial is that of the meter that is installed now.
	Serial   string           `toml:"serial"`
	Swaps    []Swap           `toml:"swap"`
	Readings []DisplayReading `toml:"reading"`
}

// Swap says that a meter was replaced.
type Swap struct {
	At Moment `toml:"at"`
	// Old is the old meter's last reading, and New the new one's first.
	Old *Number `toml:"old"`
	New *Number `toml:"new"`
	// Field is active_energy_import if it is empty.
	Field string `toml:"field"`
}

// DisplayReading is one that a person took from a meter's display.
type DisplayReading struct {
	At    Moment  `toml:"at"`
	Value *Number `toml:"value"`
	// Field is active_energy_import if it is empty.
	Field string `toml:"field"`
}
