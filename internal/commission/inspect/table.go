package inspect

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/wattline/wattline/internal/shared/columns"
	"github.com/wattline/wattline/meter"
)

// These are the columns of the table of values.
const (
	labelColumn = iota
	l1Column
	l2Column
	l3Column
	neutralColumn
	totalColumn
	unitColumn
	columnCount
)

// phaseColumns gives the column for each phase of a [meter.Field]. A voltage between two lines goes
// under the first of them.
var phaseColumns = map[string]int{
	"l1":    l1Column,
	"l1_l2": l1Column,
	"l2":    l2Column,
	"l2_l3": l2Column,
	"l3":    l3Column,
	"l3_l1": l3Column,
	"n":     neutralColumn,
	"ll":    totalColumn,
	"":      totalColumn,
}

// allDecimals is the precision at which strconv writes just as many decimals as a number needs.
const allDecimals = -1

// Table returns the snapshot for a person: some lines about the meter, and then a table of its
// values. It makes the table at most width characters wide if it can. A width of 0 means no limit.
func (s *Snapshot) Table(width int) string {
	about := columns.Format("", "ll", s.rowsAboutMeter())
	values := formatToWidth(ByPhase(&s.Reading), width)
	return about + "\n" + values
}

// rowsAboutMeter returns a name and a text for each thing that is known besides the values.
func (s *Snapshot) rowsAboutMeter() [][]string {
	name := fmt.Sprintf("%s at slave %d on %v", s.Model.Name, s.Device.SlaveID, s.Device.Bus)
	rows := [][]string{{"Meter", name}}

	if s.hasTypeCode() {
		identity := s.Identity.String()
		if s.Identity.Revisions != "" {
			identity += ", " + s.Identity.Revisions
		}
		rows = append(rows, []string{"Identity", identity})
	}
	if s.SerialNumber != nil {
		rows = append(rows, []string{"Serial", fmt.Sprint(*s.SerialNumber)})
	}
	if s.Status != nil {
		rows = append(rows, []string{"Status", meter.DescribeStatus(*s.Status)})
	}

	return append(rows, []string{"Time", s.Time.Format(time.DateTime)})
}

// ByPhase arranges the values of a reading as the rows of a table. The first row is the heading.
// Each other row holds one quantity: its label, its values for L1, L2, L3, N and the total, and its
// unit. The cell of a value that the reading lacks is empty. The rows are in the order of the groups.
func ByPhase(reading *meter.Reading) [][]string {
	values := slices.Clone(reading.Values)
	slices.SortStableFunc(values, func(a, b meter.Value) int {
		return cmp.Compare(a.Group, b.Group)
	})

	rows := [][]string{{"", "L1", "L2", "L3", "N", "Total", "Unit"}}
	rowByLabel := map[string][]string{}
	for _, value := range values {
		field := meter.ParseField(value.Field)
		label := rowLabel(field)

		row, exists := rowByLabel[label]
		if !exists {
			row = make([]string, columnCount)
			row[labelColumn] = label
			row[unitColumn] = field.Unit
			rowByLabel[label] = row
			rows = append(rows, row)
		}

		column := phaseColumns[field.Phase]
		row[column] = formatValue(reading.Model, value)
	}
	return rows
}

// rowLabel returns the name of a field without its phase, such as "voltage line-line max". The
// label of a field that has no variant ends in a space.
func rowLabel(field meter.Field) string {
	label := field.Quantity

	isBetweenLines := field.Phase == "ll" || strings.Contains(field.Phase, "_")
	if isBetweenLines {
		label += " line-line"
	}

	label += " " + field.Variant
	return strings.ReplaceAll(label, "_", " ")
}

// formatValue writes a flag as "on" or "off", and a number with as many decimals as the meter gives.
func formatValue(model *meter.Model, value meter.Value) string {
	if value.Flag {
		if value.Number != 0 {
			return "on"
		}
		return "off"
	}

	// A register that the user has defined may give more decimals than the model's row for the same
	// field. So zeros may be added, but the number is never rounded.
	exact := strconv.FormatFloat(value.Number, 'f', allDecimals, 64)
	_, fraction, _ := strings.Cut(exact, ".")
	for _, row := range model.Rows {
		if row.Field == value.Field {
			decimals := max(len(fraction), -row.Exponent)
			return strconv.FormatFloat(value.Number, 'f', decimals, 64)
		}
	}
	return exact
}
