package years

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/shopspring/decimal"
)

var openAdjustmentPattern = regexp.MustCompile(`^"([^"]+)" has an open adjustment of (-?\d+(?:\.\d+)?)(?:[ ,]|$)`)

// openAdjustment is the open sum of one name, as a warning states it.
type openAdjustment struct {
	name   string
	amount decimal.Decimal
}

func (o Outcome) openAdjustments() []openAdjustment {
	var open []openAdjustment

	for _, warning := range o.Warnings {
		match := openAdjustmentPattern.FindStringSubmatch(warning)
		if match == nil {
			continue
		}
		name, amount := match[1], match[2]
		open = append(open, openAdjustment{name: name, amount: decimal.RequireFromString(amount)})
	}
	return open
}

func (o Outcome) namesWithOpenAdjustments() []string {
	var names []string
	for _, open := range o.openAdjustments() {
		names = append(names, open.name)
	}
	return names
}

// openSumOf returns the sum of a tenant's open adjustments, under all its names.
func (o Outcome) openSumOf(t *tenant) decimal.Decimal {
	var sum decimal.Decimal
	for _, open := range o.openAdjustments() {
		if slices.Contains(t.allNames, open.name) {
			sum = sum.Add(open.amount)
		}
	}
	return sum
}

func (o Outcome) holdsBack(name string) bool {
	return anyContains(o.HeldBack, fmt.Sprintf("the bill of %q is held back: ", name))
}

// holdsBackAsMarked reports whether a bill is held back that --accept would issue.
func (o Outcome) holdsBackAsMarked(name string) bool {
	return anyContains(o.HeldBack, fmt.Sprintf("the bill of %q is held back: it is marked", name))
}

func (o Outcome) warnsOfMissingBill(t *tenant) bool {
	return slices.ContainsFunc(t.allNames, func(name string) bool {
		return anyContains(o.Warnings, fmt.Sprintf("%q has no bill for", name))
	})
}

func anyContains(messages []string, text string) bool {
	return slices.ContainsFunc(messages, func(message string) bool { return strings.Contains(message, text) })
}
