package influx

import (
	"context"
	"errors"
)

// errAllFieldsFound stops a probe early. It never leaves the package.
var errAllFieldsFound = errors.New("no field is left to look for")

// presentFields returns those fields of a selection that have a sample in the ranges, or that this
// connection has found a sample of before. Asking for the other fields would be slow, and a site
// lacks most of the fields that a meter might count.
func (c *connection) presentFields(ctx context.Context, wanted selection, ranges []timeRange) ([]string, error) {
	// A probe gets only the first row of each series, and that row may lack a field that a later row
	// has. So the fields that are still missing are probed again, until a probe finds none of them.
	present, missing := c.partitionFields(wanted.fields)
	for len(missing) > 0 {
		probe := wanted
		probe.fields = missing
		if err := c.probeFields(ctx, probe, ranges); err != nil {
			return nil, err
		}

		present, missing = c.partitionFields(wanted.fields)
		foundNothing := len(missing) == len(probe.fields)
		if foundNothing {
			break
		}
	}
	return present, nil
}

// probeFields fetches the first row of each series in each range, and notes the fields that these
// rows hold. It stops as soon as it has found all fields of the selection.
func (c *connection) probeFields(ctx context.Context, probe selection, ranges []timeRange) error {
	probe.limit = 1
	err := c.fetchAll(ctx, probe.over(ranges), func(_ int, b *batch) error {
		c.fieldsWithSamples[b.series.Field] = true
		_, missing := c.partitionFields(probe.fields)
		if len(missing) == 0 {
			return errAllFieldsFound
		}
		return nil
	})
	if errors.Is(err, errAllFieldsFound) {
		return nil
	}
	return err
}

// partitionFields separates the fields of which a sample has been found from the others.
func (c *connection) partitionFields(fields []string) (present, missing []string) {
	for _, field := range fields {
		if c.fieldsWithSamples[field] {
			present = append(present, field)
		} else {
			missing = append(missing, field)
		}
	}
	return present, missing
}
