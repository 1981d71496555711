package page

import (
	"math"
	"strconv"
)

// The picture's size, and the plot's place in it. page.html has the same.
const (
	chartWidth, chartHeight                  = 680.0, 146.0
	plotLeft, plotWidth, plotTop, plotHeight = 44.0, 636.0, 8.0, 120.0
)

// colours can be told apart by the colour-blind, and in grey.
var colours = []string{"#0b5394", "#e69f00", "#9ad0f0", "#009e73", "#cc79a7", "#555555", "#d55e00", "#f0e442"}

// Stack is the bars of one day.
type Stack struct {
	// Label is empty if there is no room for one.
	Label string
	// Values and Titles are by series.
	Values []float64
	Titles []string
	// Faint marks one that is not certain, and Unknown one without data.
	Faint, Unknown bool
}

// Chart is stacked bars, in the units of its picture.
type Chart struct {
	Bars, Legend           []Bar
	Levels, Labels, Blanks []Tick
	Remarks                []string
}

// Bar is one box of a chart.
type Bar struct {
	X, Y, Width, Height float64
	Colour, Title       string
	Faint               bool
}

// Tick is a place on an axis.
type Tick struct {
	At   float64
	Text string
}

func tenth(x float64) float64 { return math.Round(10*x) / 10 }

// NewChart lays out stacks of the named series. number rewrites a plain one for the axis.
func NewChart(series []string, stacks []Stack, number func(string) string) *Chart {
	const fewestStacks = 7
	c := &Chart{}
	top, pitch := c.addLevels(stacks, number), plotWidth/float64(max(len(stacks), fewestStacks))
	for i, stack := range stacks {
		x, y := plotLeft+float64(i)*pitch, plotTop+plotHeight
		for n, value := range stack.Values {
			height := max(0, value) / top * plotHeight
			if y -= height; height > 0 {
				c.Bars = append(c.Bars, Bar{tenth(x + 0.12*pitch), tenth(y), max(0.2, tenth(0.76*pitch)), tenth(height), colours[n%len(colours)], stack.Titles[n], stack.Faint})
			}
		}
		if stack.Unknown {
			c.Blanks = append(c.Blanks, Tick{tenth(x + pitch/2), "?"})
		}
		if stack.Label != "" {
			c.Labels = append(c.Labels, Tick{tenth(x + pitch/2), stack.Label})
		}
	}
	for n, name := range series {
		c.Legend = append(c.Legend, Bar{Colour: colours[n%len(colours)], Title: name})
	}
	return c
}

// addLevels chooses round levels, and returns the highest.
func (c *Chart) addLevels(stacks []Stack, number func(string) string) float64 {
	const mostLevels = 5
	highest := 0.001
	for _, stack := range stacks {
		sum := 0.0
		for _, value := range stack.Values {
			sum += max(0, value)
		}
		highest = max(highest, sum)
	}
	exponent := int(math.Floor(math.Log10(highest / mostLevels)))
	step := math.Pow10(exponent)
	for _, factor := range []float64{1, 2, 5, 10} {
		if highest <= mostLevels*factor*step {
			step *= factor
			break
		}
	}
	count := math.Ceil(highest / step)
	for level := 0.0; level <= count; level++ {
		c.Levels = append(c.Levels, Tick{tenth(plotTop + plotHeight*(1-level/count)), number(strconv.FormatFloat(level*step, 'f', max(0, -exponent), 64))})
	}
	return count * step
}
