package config

import "time"

// Range is the time that a report covers.
type Range struct {
	// From and To must be whole minutes. To is exclusive.
	From, To time.Time
	// By divides the range into periods, for each of which the usage is reported.
	By Unit
}

// Unit is the length of a report's periods on the local clock.
type Unit string

// The lengths of a period. With Whole, the range is a single period.
const (
	Whole Unit = ""
	Hour  Unit = "hour"
	Day   Unit = "day"
	Month Unit = "month"
)
