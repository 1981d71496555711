package facts

import (
	"fmt"
	"hash/fnv"
	"maps"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/wattline/wattline/billing"
)

// Digests sum up the facts that the bills of one range depend on. If they are the same as in an
// earlier run, those bills need not be computed again. A map has no entry where there is no fact.
type Digests struct {
	// Limits is of max_power and max_gap, as they hold for all meters.
	Limits string `json:"limits"`
	// Checks are of each meter's own max_power, and of the max_per_hour of its pulse counters.
	Checks map[string]string `json:"checks,omitempty"`
	// Aliases are of each meter's aliases.
	Aliases map[string]string `json:"aliases,omitempty"`
	// Declarations are of each meter's declared readings and swaps.
	Declarations map[string]string `json:"declarations,omitempty"`
	// Invoices are by the name that each pool has in the config of those bills.
	Invoices map[string]string `json:"invoices,omitempty"`
}

// Equal reports whether two sets of digests stand for the same facts.
func (d *Digests) Equal(other *Digests) bool {
	sameChecks := d.Limits == other.Limits && maps.Equal(d.Checks, other.Checks)
	sameMeters := maps.Equal(d.Aliases, other.Aliases) && maps.Equal(d.Declarations, other.Declarations)
	return sameChecks && sameMeters && maps.Equal(d.Invoices, other.Invoices)
}

// DigestsOf returns the digests of a config that [Facts.ApplyTo] has returned. The samples of its
// bills run from one time to another, and declarations far outside that time do not count.
func (f *Facts) DigestsOf(config *billing.Config, from, to time.Time) Digests {
	digests := Digests{
		Limits:       digest(fmt.Sprint(f.maxPower, f.maxGap)),
		Checks:       checkDigests(config),
		Aliases:      map[string]string{},
		Declarations: map[string]string{},
		Invoices:     map[string]string{},
	}

	for _, meter := range config.Meters {
		if len(meter.Aliases) > 0 {
			digests.Aliases[meter.Name] = digest(meter.Aliases...)
		}

		var texts []string
		before, within, after := f.declarationsAround(meter.Name, from, to)
		for _, d := range slices.Concat(before, within, after) {
			texts = append(texts, fmt.Sprint(d.Field, d.At.UnixNano(), d.Value, d.New))
		}
		if len(texts) > 0 {
			digests.Declarations[meter.Name] = digest(texts...)
		}
	}

	for _, pool := range config.Pools {
		var texts []string
		for _, invoice := range pool.Invoices {
			texts = append(texts, fmt.Sprint(invoice.From, invoice.To, invoice.Amount))
		}
		if len(texts) > 0 {
			digests.Invoices[pool.Name] = digest(texts...)
		}
	}
	return digests
}

// checkDigests returns a digest of the limits of each meter that has any of its own.
func checkDigests(config *billing.Config) map[string]string {
	limits := map[string][]string{}
	for _, meter := range config.Meters {
		if meter.MaxPower != 0 {
			limits[meter.Name] = append(limits[meter.Name], fmt.Sprint(meter.MaxPower))
		}
	}
	for _, account := range config.Accounts {
		for _, counter := range account.Counters {
			if counter.MaxPerHour != nil {
				limit := fmt.Sprintf("%q %d %v", account.Name, counter.Number, counter.MaxPerHour)
				limits[counter.Meter] = append(limits[counter.Meter], limit)
			}
		}
	}

	digests := map[string]string{}
	for meter, texts := range limits {
		digests[meter] = digest(texts...)
	}
	return digests
}

// digest returns a short text that stands for some texts, in whatever order they are.
func digest(texts ...string) string {
	const base = 36

	hash := fnv.New64a()
	joined := strings.Join(slices.Sorted(slices.Values(texts)), "\n")
	_, _ = hash.Write([]byte(joined)) // Writing to a hash never fails.
	return strconv.FormatUint(hash.Sum64(), base)
}
