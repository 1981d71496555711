package page

import (
	"math"
	"strconv"
)

// A chart is laid out once, for both HTML and PDF, in the units of an SVG picture: x runs to the
// right, and y downwards. The plot is the area of the bars. page.html has the same numbers.
const (
	chartWidth  = 680.0
	chartHeight = 146.0

	plotLeft   = 44.0
	plotWidth  = 636.0
	plotTop    = 8.0
	plotHeight = 120.0
	plotBottom = plotTop + plotHeight
)

// seriesColours can be told apart by the colour-blind, and when they are printed in grey.
var seriesColours = []string{"#0b5394", "#e69f00", "#9ad0f0", "#009e73", "#cc79a7", "#555555", "#d55e00", "#f0e442"}

func seriesColour(index int) string {
	return seriesColours[index%len(seriesColours)]
}

// Stack is the input for one stack of bars, such as a day's use in each time band.
type Stack struct {
	// Label goes below the stack. It is empty if there is no room for one.
	Label string
	// Values has a value for each series, and Titles the tooltip of its bar.
	Values []float64
	Titles []string
	// IsFaint has the bars drawn pale, for values that are not certain.
	IsFaint bool
	// IsUnknown has a question mark drawn, for a stack without data.
	IsUnknown bool
}

// Chart is a chart of stacked bars that is ready to be drawn.
type Chart struct {
	Bars []Bar
	// Gridlines are on the y axis. Labels and QuestionMarks are on the x axis.
	Gridlines     []Tick
	Labels        []Tick
	QuestionMarks []Tick

	Legend []LegendEntry
	// Remarks follow the legend.
	Remarks []string
}

// Bar is one rectangle of a chart. X and Y are its top left corner.
type Bar struct {
	X, Y          float64
	Width, Height float64
	Colour        string
	Title         string
	IsFaint       bool
}

// Tick is a text at a place on an axis.
type Tick struct {
	At   float64
	Text string
}

// LegendEntry names the series that has a colour.
type LegendEntry struct {
	Colour, Title string
}

// NewChart lays out stacks of the named series. Negative values are not drawn. formatNumber is
// given each number of the y axis in plain digits, such as "1000.5", and returns the text to show.
func NewChart(series []string, stacks []Stack, formatNumber func(string) string) *Chart {
	// A chart of fewer stacks than this leaves room empty, so that its bars do not get too wide.
	const minSlots = 7

	axis := chooseAxis(stacks)
	chart := &Chart{Gridlines: axis.gridlines(formatNumber)}

	slotWidth := plotWidth / float64(max(len(stacks), minSlots))
	for i, stack := range stacks {
		slotLeft := plotLeft + float64(i)*slotWidth
		chart.addBars(stack, slotLeft, slotWidth, axis.top())

		middle := roundToTenth(slotLeft + slotWidth/2)
		if stack.IsUnknown {
			chart.QuestionMarks = append(chart.QuestionMarks, Tick{At: middle, Text: "?"})
		}
		if stack.Label != "" {
			chart.Labels = append(chart.Labels, Tick{At: middle, Text: stack.Label})
		}
	}

	for i, name := range series {
		chart.Legend = append(chart.Legend, LegendEntry{Colour: seriesColour(i), Title: name})
	}
	return chart
}

// addBars piles up the bars of one stack in its slot. topValue is the value at the top of the plot.
func (c *Chart) addBars(stack Stack, slotLeft, slotWidth, topValue float64) {
	const (
		marginShare = 0.12 // A bar leaves this part of its slot empty on each side.
		barShare    = 0.76
		minBarWidth = 0.2
	)

	y := plotBottom
	for i, value := range stack.Values {
		height := max(0, value) / topValue * plotHeight
		y -= height
		if height > 0 {
			c.Bars = append(c.Bars, Bar{
				X:       roundToTenth(slotLeft + marginShare*slotWidth),
				Y:       roundToTenth(y),
				Width:   max(minBarWidth, roundToTenth(barShare*slotWidth)),
				Height:  roundToTenth(height),
				Colour:  seriesColour(i),
				Title:   stack.Titles[i],
				IsFaint: stack.IsFaint,
			})
		}
	}
}

// valueAxis is the y axis. It runs from zero in equal steps.
type valueAxis struct {
	step float64
	// steps is a whole number.
	steps float64
	// places is the number of decimal places in the labels.
	places int
}

// chooseAxis returns an axis that reaches the tallest stack in a few round steps. A step is 1, 2 or
// 5 times a power of ten.
func chooseAxis(stacks []Stack) valueAxis {
	const (
		maxSteps = 5
		minTop   = 0.001 // Even a chart of zeros needs a scale.
	)

	tallest := minTop
	for _, stack := range stacks {
		sum := 0.0
		for _, value := range stack.Values {
			sum += max(0, value)
		}
		tallest = max(tallest, sum)
	}

	exponent := int(math.Floor(math.Log10(tallest / maxSteps)))
	step := math.Pow10(exponent)
	for _, factor := range []float64{1, 2, 5, 10} {
		if tallest <= maxSteps*factor*step {
			step *= factor
			break
		}
	}
	return valueAxis{step: step, steps: math.Ceil(tallest / step), places: max(0, -exponent)}
}

// top returns the value at the top of the plot.
func (a valueAxis) top() float64 {
	return a.steps * a.step
}

// gridlines returns a line at zero, and one at each step above it.
func (a valueAxis) gridlines(formatNumber func(string) string) []Tick {
	var lines []Tick
	for i := 0.0; i <= a.steps; i++ {
		y := plotTop + plotHeight*(1-i/a.steps)
		digits := strconv.FormatFloat(i*a.step, 'f', a.places, 64)
		lines = append(lines, Tick{At: roundToTenth(y), Text: formatNumber(digits)})
	}
	return lines
}

// roundToTenth keeps a coordinate short in the HTML.
func roundToTenth(x float64) float64 {
	return math.Round(10*x) / 10
}
