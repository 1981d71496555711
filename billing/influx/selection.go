package influx

import (
	"fmt"
	"slices"
	"strings"
	"time"
)

const (
	// bulkSlice is the time that a query for all rows covers. It is short, so that several such
	// queries can run side by side.
	bulkSlice = 24 * time.Hour
	// searchSlice is the time that a query for a few rows covers. It is nearly the most that
	// InfluxDB 3 Core allows.
	searchSlice = 70 * time.Hour

	// metersPerStatement is the most meters that one statement names. It keeps the URL short.
	metersPerStatement = 20
)

// timeRange includes from, and excludes end.
type timeRange struct {
	from, end time.Time
}

func (r timeRange) length() time.Duration {
	return r.end.Sub(r.from)
}

// split cuts the range into slices of the given length, in order of time. The last may be shorter.
func (r timeRange) split(length time.Duration) []timeRange {
	var parts []timeRange
	for from := r.from; from.Before(r.end); from = from.Add(length) {
		end := from.Add(length)
		if end.After(r.end) {
			end = r.end
		}
		parts = append(parts, timeRange{from: from, end: end})
	}
	return parts
}

// allMeters is the nil list of meters, with which a selection selects every meter.
var allMeters []string

// selection describes one SELECT statement.
type selection struct {
	fields []string
	// meters lists the meters to select. Nil selects all meters, and an empty list selects none.
	meters []string
	// excludedMeters lists meters to leave out. It is used only if meters is nil.
	excludedMeters []string
	during         timeRange

	// limit is the most rows that each series gives. Zero means all rows.
	limit int
	// newestFirst reverses the order of the rows, so that limit keeps the last ones.
	newestFirst bool
	// skipZeros leaves out the rows whose value is 0. It needs a selection of one field.
	skipZeros bool
}

// over returns a copy of s for each of the ranges, and within each range for each of its
// [selection.meterGroups]. It returns no copies if s has no fields, or if s.meters is an empty list
// that is not nil. A nil s.meters stands for all meters, and gives one copy for each range.
func (s selection) over(ranges []timeRange) []selection {
	if len(s.fields) == 0 {
		return nil
	}
	meterGroups := s.meterGroups()

	var selections []selection
	for _, during := range ranges {
		for _, meters := range meterGroups {
			part := s
			part.during = during
			part.meters = meters
			selections = append(selections, part)
		}
	}
	return selections
}

// meterGroups divides the selected meters into lists that are short enough for one statement each.
// A selection of all meters names none of them, so it needs only one statement.
func (s selection) meterGroups() [][]string {
	if s.meters == nil {
		return [][]string{allMeters}
	}
	return slices.Collect(slices.Chunk(s.meters, metersPerStatement))
}

// statement is a statement of InfluxQL, with the values of its bound parameters.
type statement struct {
	text       string
	parameters map[string]string
}

// statement writes the selection in InfluxQL. If bindNames is set, the meters' names become bound
// parameters. Otherwise they are quoted in the text, for a server that takes no parameters.
func (s selection) statement(measurements []string, bindNames bool) statement {
	conditions := []string{
		"time >= " + quoteTime(s.during.from),
		"time < " + quoteTime(s.during.end),
	}
	meterCondition, parameters := s.meterCondition(bindNames)
	if meterCondition != "" {
		conditions = append(conditions, "("+meterCondition+")")
	}
	if s.skipZeros {
		conditions = append(conditions, quoteIdentifiers(s.fields)+" != 0")
	}

	text := fmt.Sprintf(`SELECT %s FROM %s WHERE %s GROUP BY "meter", "model"`,
		quoteIdentifiers(s.fields), quoteIdentifiers(measurements), strings.Join(conditions, " AND "))
	if s.newestFirst {
		text += " ORDER BY time DESC"
	}
	if s.limit > 0 {
		text += fmt.Sprintf(" LIMIT %d", s.limit)
	}
	return statement{text: text, parameters: parameters}
}

// meterCondition returns the condition on the meter tag, or "" if every meter is selected. If
// bindNames is set, the condition refers to the returned parameters, which hold the meters' names.
// The selection must come from [selection.over], which drops one whose list of meters is empty.
func (s selection) meterCondition(bindNames bool) (condition string, parameters map[string]string) {
	names := s.meters
	comparison := `"meter" = `
	conjunction := " OR "
	if s.meters == nil {
		names = s.excludedMeters
		comparison = `"meter" != `
		conjunction = " AND "
	}

	parameters = map[string]string{}
	var terms []string
	for i, name := range names {
		operand := quote(name, "'")
		if bindNames {
			parameter := fmt.Sprintf("meter%d", i)
			parameters[parameter] = name
			operand = "$" + parameter
		}
		terms = append(terms, comparison+operand)
	}
	return strings.Join(terms, conjunction), parameters
}

func quoteTime(t time.Time) string {
	return quote(t.UTC().Format(time.RFC3339Nano), "'")
}

// quoteIdentifiers writes the names of fields or measurements as a list.
func quoteIdentifiers(names []string) string {
	var quoted []string
	for _, name := range names {
		quoted = append(quoted, quote(name, `"`))
	}
	return strings.Join(quoted, ", ")
}

// quote puts text between two quotation marks, and escapes it so that it cannot end the quotation.
// InfluxQL uses ' for strings, and " for identifiers.
func quote(text, mark string) string {
	escaper := strings.NewReplacer(`\`, `\\`, mark, `\`+mark, "\n", `\n`)
	return mark + escaper.Replace(text) + mark
}
