package result

// Quality says how far a figure can be trusted. The zero value means that nothing is wrong.
type Quality struct {
	// NoData means that a meter has no usable readings, so that there is no figure.
	NoData bool
	// Incomplete means that the figure leaves out a time for which nothing is known.
	Incomplete bool
	// Estimated means that the figure rests on a reading that is interpolated across a gap.
	Estimated bool
	// Doubtful, on a statement, means that a note names something for a person to check.
	Doubtful bool
}

// Marks returns the English names of the flags that are set. If NoData is set, it hides the others.
func (q Quality) Marks() (marks []string) {
	if q.NoData {
		return []string{"no data"}
	}
	if q.Incomplete {
		marks = append(marks, "incomplete")
	}
	if q.Estimated {
		marks = append(marks, "estimated")
	}
	if q.Doubtful {
		marks = append(marks, "doubtful")
	}
	return marks
}
