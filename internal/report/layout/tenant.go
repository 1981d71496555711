package layout

import (
	"slices"

	"github.com/wattline/wattline/billing"
	"github.com/wattline/wattline/internal/report/bill"
)

// TenantsCopy returns a bill as its tenant may see it, with nothing about any neighbour. The meters
// that are subtracted become one reading without a name, and the notes become simple sentences in
// the tenant's language. It does not change b.
func TenantsCopy(b *bill.Bill) *bill.Bill {
	statement := *b.Statement
	statement.Readings = tenantsReadings(b)
	statement.Findings = slices.DeleteFunc(slices.Clone(b.Findings), concernsOtherMeters)
	statement.Notes = translatedView(b).tenantsNotes()

	copied := *b
	copied.Statement = &statement
	return &copied
}

// tenantsReadings returns the tenant's own readings as they are. In place of the subtracted ones,
// it has one sum for each field.
func tenantsReadings(b *bill.Bill) []billing.Reading {
	var readings []billing.Reading
	sumIndex := map[string]int{} // It holds the place in readings of each field's sum.

	for _, reading := range b.Readings {
		if !isSubtracted(&reading) {
			readings = append(readings, reading)
			continue
		}

		index, hasSum := sumIndex[reading.Field]
		if !hasSum {
			index = len(readings)
			sumIndex[reading.Field] = index
			readings = append(readings, newSumOfOthers(b, &reading))
		}

		// The sum opens at zero and closes at what was used, so that it gives no real value away.
		sum := &readings[index]
		sum.Used = sum.Used.Add(reading.Used)
		sum.Closing.Value = sum.Used
	}
	return readings
}

// newSumOfOthers returns a reading of zero, with no meter, of the same kind as a subtracted one.
func newSumOfOthers(b *bill.Bill, subtracted *billing.Reading) billing.Reading {
	return billing.Reading{
		Series:      billing.Series{Field: subtracted.Field},
		Description: subtracted.Description,
		Unit:        subtracted.Unit,
		Percent:     subtracted.Percent,
		Opening:     billing.Mark{Time: b.Start},
		Closing:     billing.Mark{Time: b.End},
	}
}

// isSumOfOthers reports whether a reading stands for all subtracted meters on a tenant's copy.
func isSumOfOthers(reading *billing.Reading) bool {
	return reading.Meter == ""
}

// isSubtracted reports whether a reading is of a submeter, whose use is taken off the account's.
func isSubtracted(reading *billing.Reading) bool {
	return reading.Percent.IsNegative()
}

// concernsOtherMeters reports whether a finding is about a meter that the tenant may not see: one
// that is subtracted, or a parent meter that does not balance.
func concernsOtherMeters(finding billing.Finding) bool {
	return finding.Subtracted || finding.Kind == billing.BalanceFinding
}
