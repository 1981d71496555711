package allocate

import "fmt"

// The fields that bills are made from.
const (
	ImportField   = "active_energy_import"
	ExportField   = "active_energy_export"
	ReactiveField = "reactive_energy_import"
	PulseCounters = 16
)

func RegisterField(number int) string { return fmt.Sprintf("%s_t%d", ImportField, number) }

func CounterField(number int) string { return fmt.Sprintf("counter_%d", number) }
