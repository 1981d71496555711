package sizing

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/wattline/wattline/internal/shared/columns"
	"github.com/wattline/wattline/meter"
)

// The table of a bus has a row for each request.
var tableHeading = []string{"Meter", "Slave", "Model", "Address", "Registers", "Time", "Every", "Groups"}

// tableAlignment has a letter for each column: "l" for left or "r" for right.
const tableAlignment = "lrllrrll"

// busLoad adds up the time for which requests occupy a bus.
type busLoad struct {
	// These are for the requests that are made in every round.
	roundRequests int
	roundTime     time.Duration

	// These are for the requests of slow groups, which have an interval. slowTime is the time to make
	// each of them once, and slowFraction is the part of the bus's time that they take, from 0 to 1.
	slowTime     time.Duration
	slowFraction float64
}

// add counts a request that occupies the bus for the time took.
func (l *busLoad) add(request meter.Request, took time.Duration) {
	if request.Interval == 0 {
		l.roundRequests++
		l.roundTime += took
		return
	}
	l.slowTime += took
	l.slowFraction += float64(took) / float64(request.Interval)
}

// describe returns the table of the bus's requests, with their sums and any notes below it.
func (p *busPlan) describe(latency time.Duration) string {
	rows := [][]string{tableHeading}
	var load busLoad
	for _, m := range p.meters {
		timing := m.input.Bus.Timing()
		for _, request := range m.requests {
			took := timing.Transaction(request.Request, latency, m.model.Gap)
			load.add(request, took)
			rows = append(rows, m.tableRow(request, took))
		}
	}

	var text strings.Builder
	fmt.Fprintf(&text, "%v, with meters that answer after %v\n", p.bus, latency)
	text.WriteString(columns.Format("  ", tableAlignment, rows))
	fmt.Fprintf(&text, "  Expected poll time: %.3f s (%d requests)\n", load.roundTime.Seconds(), load.roundRequests)

	if load.slowTime > 0 {
		firstRoundTime := load.roundTime + load.slowTime
		fmt.Fprintf(&text, "  Slow groups take %.1f%% of the bus's time besides; "+
			"the first poll reads them all, in %.3f s.\n", 100*load.slowFraction, firstRoundTime.Seconds())
	}
	if !p.bus.Serial() {
		text.WriteString("  This is for a serial line behind the gateway, at the block's baud_rate.\n")
	}
	if p.assumesAModel() {
		text.WriteString("  A model with a question mark is assumed, " +
			"since the meter could not be asked: set its model.\n")
	}
	return text.String()
}

func (p *busPlan) assumesAModel() bool {
	return slices.ContainsFunc(p.meters, func(m meterPlan) bool { return m.isAssumed })
}

// tableRow returns the cells for one of the meter's requests, in the order of tableHeading.
func (m *meterPlan) tableRow(request meter.Request, took time.Duration) []string {
	model := m.model.Name
	if m.isAssumed {
		model += "?"
	}
	every := "poll"
	if request.Interval != 0 {
		every = request.Interval.String()
	}
	printedAddress := request.Address + m.input.Vendor.FirstAddress

	return []string{
		m.meter.Name,
		strconv.Itoa(int(m.meter.SlaveID)),
		model,
		fmt.Sprintf("0x%04X", printedAddress),
		strconv.Itoa(request.Count),
		fmt.Sprintf("%.1f ms", took.Seconds()*1000),
		every,
		groupNames(request),
	}
}

// groupNames lists the groups that a request serves. A request without any reads the model's scale.
func groupNames(request meter.Request) string {
	if len(request.Groups) == 0 {
		return "scale"
	}

	var names []string
	for _, group := range request.Groups {
		names = append(names, group.String())
	}
	return strings.Join(names, " ")
}
