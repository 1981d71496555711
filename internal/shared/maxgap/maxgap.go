// Package maxgap holds the two times that decide, with the key max_gap, what is a gap in a meter's
// samples. Billing and issuing must agree on them.
package maxgap

import "time"

const (
	// Default holds if a config has no max_gap.
	Default = time.Hour
	// Tolerance is added to max_gap, so that jitter does not turn hourly samples into gaps.
	Tolerance = time.Minute
)
