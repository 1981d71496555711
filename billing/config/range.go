package config

import "time"

// Unit is the length of a report's periods on the local clock.
type Unit string

// The units.
const (
	Whole Unit = ""
	Hour  Unit = "hour"
	Day   Unit = "day"
	Month Unit = "month"
)

// Range is the time that a report covers. To is exclusive. Both are whole minutes.
type Range struct {
	From, To time.Time
	By       Unit
}
