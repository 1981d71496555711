package influx

import (
	"fmt"
	"slices"
	"strings"
	"time"
)

const (
	// rangeSlice is short, so that several can be fetched side by side. searchSlice is for queries that give few rows.
	rangeSlice, searchSlice = 24 * time.Hour, 70 * time.Hour
	// metersInQuery keeps a request's URL short.
	metersInQuery = 20
)

// selection is one SELECT, from a time to before end.
type selection struct {
	fields []string
	meters []string // nil for all
	// others turns meters into those to leave out.
	others    bool
	from, end time.Time
	// limit is 0 for all rows of each series, and descending has it take the last ones.
	limit      int
	descending bool
	// nonZero is for a single field.
	nonZero bool
}

// split returns the same in slices of that length, in order of time, and in batches of meters. For an empty list of fields or meters there is nothing to ask.
func (s selection) split(length time.Duration) (parts []selection) {
	batches := [][]string{nil}
	if s.fields != nil && len(s.fields) == 0 {
		return nil
	}
	if s.meters != nil {
		batches = slices.Collect(slices.Chunk(s.meters, metersInQuery))
	}
	for part := s; part.from.Before(s.end); part.from = part.end {
		if part.end = part.from.Add(length); part.end.After(s.end) {
			part.end = s.end
		}
		for _, part.meters = range batches {
			parts = append(parts, part)
		}
	}
	return parts
}

// statement gives the meters' names as bound parameters or, for a server that takes none, as quoted text.
func (s *selection) statement(measurements []string, bind bool) (_ string, parameters map[string]string) {
	where, parameters := fmt.Sprintf("time >= %s AND time < %s", literal(s.from), literal(s.end)), map[string]string{}
	var choices []string
	compare, join := " = ", " OR "
	if s.others {
		compare, join = " != ", " AND "
	}
	for i, meter := range s.meters {
		operand := quoted(meter, "'")
		if name := fmt.Sprint("meter", i); bind {
			parameters[name], operand = meter, "$"+name
		}
		choices = append(choices, `"meter"`+compare+operand)
	}
	if choices != nil {
		where += " AND (" + strings.Join(choices, join) + ")"
	}
	if s.nonZero {
		where += " AND " + identifiers(s.fields) + " != 0"
	}
	text := fmt.Sprintf(`SELECT %s FROM %s WHERE %s GROUP BY "meter", "model"`, identifiers(s.fields), identifiers(measurements), where)
	if s.descending {
		text += " ORDER BY time DESC"
	}
	if s.limit > 0 {
		text += fmt.Sprint(" LIMIT ", s.limit)
	}
	return text, parameters
}

func literal(t time.Time) string { return "'" + t.UTC().Format(time.RFC3339Nano) + "'" }

func quoted(text, quote string) string {
	return quote + strings.NewReplacer(`\`, `\\`, quote, `\`+quote, "\n", `\n`).Replace(text) + quote
}

func identifiers(names []string) string {
	var list []string
	for _, name := range names {
		list = append(list, quoted(name, `"`))
	}
	return strings.Join(list, ", ")
}
