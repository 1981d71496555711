package docs

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/wattline/wattline/meter"
)

// This file shortens the lists of fields on the page of models.

var (
	// phaseField matches a field of one phase, such as voltage_l1 or current_l2_max, but not voltage_l1_l2.
	phaseField = regexp.MustCompile(`^(.*)_l[123](_[^l].*)?$`)
	// numberedField matches a harmonic, a tariff register or a counter.
	numberedField = regexp.MustCompile(`^(.*_[ht]?)([0-9]+)(_partial)?$`)
)

// listFields lists fields in Markdown. It writes lN for all three phases, and a range for a run of numbers.
func listFields(fields []string) string {
	names := foldPhases(fields)

	var items []string
	for first := 0; first < len(names); {
		last := first
		for last+1 < len(names) && withoutNumber(names[last+1]) == withoutNumber(names[first]) {
			last++
		}

		if last == first {
			items = append(items, fmt.Sprintf("`%s`", names[first]))
		} else {
			items = append(items, fmt.Sprintf("`%s` to `%s`", names[first], names[last]))
		}
		first = last + 1
	}
	return strings.Join(items, ", ")
}

// foldPhases replaces the three fields of a value that all phases have with one name, such as voltage_lN.
func foldPhases(fields []string) []string {
	var names []string
	for _, field := range fields {
		hasAllPhases := slices.Contains(fields, withPhase(field, "1")) &&
			slices.Contains(fields, withPhase(field, "2")) &&
			slices.Contains(fields, withPhase(field, "3"))

		name := field
		if hasAllPhases {
			name = withPhase(field, "N")
		}
		if !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	return names
}

// withPhase replaces the phase of a field. A field without a phase stays as it is.
func withPhase(field, phase string) string {
	return phaseField.ReplaceAllString(field, "${1}_l"+phase+"${2}")
}

func withoutNumber(field string) string {
	return numberedField.ReplaceAllString(field, "${1}#${3}")
}

// describeBySuffixes describes fields as those of a base group with suffixes, such as _max and _min.
// It reports false if the fields do not have that form.
func describeBySuffixes(fields []string, base meter.Group, baseFields []string) (string, bool) {
	if len(baseFields) == 0 {
		return "", false
	}
	suffixes := suffixesOfFirst(baseFields, fields)

	var exceptions []string
	for _, baseField := range baseFields {
		lacksSuffix := slices.ContainsFunc(suffixes, func(suffix string) bool {
			return !slices.Contains(fields, baseField+suffix)
		})
		if lacksSuffix {
			exceptions = append(exceptions, baseField)
		}
	}
	describedFields := len(suffixes) * (len(baseFields) - len(exceptions))
	if describedFields != len(fields) {
		return "", false
	}

	description := fmt.Sprintf("each `%v` field + %s", base, listFields(suffixes))
	if len(exceptions) > 0 {
		description += ", except " + listFields(exceptions)
	}
	return description, true
}

// suffixesOfFirst returns the suffixes with which the first of the base fields occurs among fields.
func suffixesOfFirst(baseFields, fields []string) []string {
	first := baseFields[0]

	var suffixes []string
	for _, field := range fields {
		// For example, voltage_l1_l2_max belongs to voltage_l1_l2, and not to voltage_l1.
		belongsToLongerField := slices.ContainsFunc(baseFields, func(other string) bool {
			return len(other) > len(first) && strings.HasPrefix(field, other+"_")
		})
		if strings.HasPrefix(field, first+"_") && !belongsToLongerField {
			suffixes = append(suffixes, strings.TrimPrefix(field, first))
		}
	}
	return suffixes
}
