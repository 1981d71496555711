package calendar

import "time"

// MomentsShowing returns the moments at which the clock of a zone shows the same date and time as wall
// does in its own location. That is usually one moment. It is none if the zone's clock skips that
// time, and two, in order, if the clock repeats it.
func MomentsShowing(wall time.Time, zone *time.Location) []time.Time {
	// This is the moment at which a clock in UTC shows the date and time of wall.
	wallAsUTC := wall.Add(utcOffset(wall))

	// If the clocks change near that time, the offsets of the day before and the day after differ.
	// Each offset gives a candidate, which counts if the zone really has that offset then.
	var moments []time.Time
	for _, distance := range []time.Duration{-24 * time.Hour, 24 * time.Hour} {
		offset := utcOffset(wallAsUTC.Add(distance).In(zone))
		candidate := wallAsUTC.Add(-offset).In(zone)

		isNew := len(moments) == 0 || !moments[0].Equal(candidate)
		if isNew && utcOffset(candidate) == offset {
			moments = append(moments, candidate)
		}
	}
	return moments
}

// utcOffset returns how far the clock of t's location is ahead of UTC at t.
func utcOffset(t time.Time) time.Duration {
	_, seconds := t.Zone()
	return time.Duration(seconds) * time.Second
}

// FormatMinute writes a time to the minute, as messages and notes show it.
func FormatMinute(t time.Time) string {
	return t.Format("2006-01-02 15:04")
}
