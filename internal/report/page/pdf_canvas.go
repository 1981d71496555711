package page

import (
	"slices"
	"strconv"
	"strings"
	"unicode"

	"codeberg.org/go-pdf/fpdf"
	"golang.org/x/image/font/gofont/gobold"
	"golang.org/x/image/font/gofont/goregular"
	"golang.org/x/image/font/sfnt"
	"golang.org/x/text/unicode/norm"
)

// These colours are the same as in style.html.
const (
	nearBlack = "#1c2430"
	grey      = "#566170"
	lightGrey = "#dde2e8"
	blue      = "#0b5394"
	amber     = "#e69f00"
	paleAmber = "#fff4dc"
)

// fontFamily is the name under which the embedded Go fonts are registered.
const fontFamily = "go"

// textStyle is a font and a colour.
type textStyle struct {
	points float64
	isBold bool
	colour string
}

var (
	plainStyle   = textStyle{points: 9, colour: nearBlack}
	boldStyle    = textStyle{points: 9, colour: nearBlack, isBold: true}
	quietStyle   = textStyle{points: 9, colour: grey}
	noteStyle    = textStyle{points: 8, colour: nearBlack}
	smallStyle   = textStyle{points: 7.5, colour: grey}
	titleStyle   = textStyle{points: 18, colour: nearBlack, isBold: true}
	sectionStyle = textStyle{points: 10, colour: blue, isBold: true}
)

// lineHeight returns the height of one line of text, in mm.
func (s textStyle) lineHeight() float64 {
	const (
		lineSpacing   = 1.3
		mmPerInch     = 25.4
		pointsPerInch = 72
	)
	return lineSpacing * s.points * mmPerInch / pointsPerInch
}

// alignment is the part of a text's width that lies to the left of the x at which it is drawn.
type alignment float64

const (
	alignLeft   alignment = 0
	alignCentre alignment = 0.5
	alignRight  alignment = 1
)

// textBox is the horizontal place of some text, which is wrapped to its width.
type textBox struct {
	left, width float64
	align       alignment
}

var fullWidth = textBox{left: bodyLeft, width: bodyWidth}

// canvas measures text, and draws text and rectangles on the pages of a PDF.
//
// Measuring selects a font, and the PDF library writes each change of font to the current page.
// So even the order in which texts are measured shows in the bytes of the file.
type canvas struct {
	pdf *fpdf.Fpdf
	// style is the one that pdf has been set to.
	style textStyle

	// font serves to look up which letters can be drawn.
	font *sfnt.Font
	// missingLetters are the letters that were asked for and cannot be drawn, each listed once.
	missingLetters []rune
}

func newCanvas() (*canvas, error) {
	font, err := sfnt.Parse(goregular.TTF)
	if err != nil {
		return nil, err
	}

	const portrait = "P"
	pdf := fpdf.New(portrait, "mm", "A4", "")
	pdf.SetAutoPageBreak(false, 0) // The paginator breaks the pages.
	pdf.SetCatalogSort(true)       // Otherwise the order of objects differs from run to run.
	pdf.AddUTF8FontFromBytes(fontFamily, "", goregular.TTF)
	pdf.AddUTF8FontFromBytes(fontFamily, "B", gobold.TTF)
	return &canvas{pdf: pdf, font: font}, nil
}

// printable returns text as it can be drawn. It joins accents to their letters, turns white space
// into plain spaces, and puts a visible mark in place of each letter that the font lacks.
func (c *canvas) printable(text string) string {
	return strings.Map(c.printableLetter, norm.NFC.String(text))
}

func (c *canvas) printableLetter(letter rune) rune {
	const noBreakSpace = '\u00A0'
	if unicode.IsSpace(letter) && letter != noBreakSpace {
		return ' '
	}

	glyph, err := c.font.GlyphIndex(nil, letter)
	isInFont := err == nil && glyph != 0
	if isInFont && !unicode.IsControl(letter) {
		return letter
	}

	if !slices.Contains(c.missingLetters, letter) {
		c.missingLetters = append(c.missingLetters, letter)
	}
	return unicode.ReplacementChar
}

// rgb splits a colour such as "#0b5394".
func rgb(colour string) (red, green, blue int) {
	n, _ := strconv.ParseUint(colour[1:], 16, 24) // Every colour is a constant of this package.
	return int(n >> 16), int(n >> 8 & 0xFF), int(n & 0xFF)
}

func (c *canvas) setStyle(style textStyle) {
	if style == c.style {
		return
	}
	c.style = style

	weight := ""
	if style.isBold {
		weight = "B"
	}
	c.pdf.SetFont(fontFamily, weight, style.points)
	c.pdf.SetTextColor(rgb(style.colour))
}

// textWidth returns the width of text on one line. It leaves the style selected.
func (c *canvas) textWidth(style textStyle, text string) float64 {
	c.setStyle(style)
	return c.pdf.GetStringWidth(c.printable(text))
}

// drawText draws one line of text, whose top edge is at y.
func (c *canvas) drawText(style textStyle, x, y float64, align alignment, text string) {
	const baselineShare = 0.77 // This part of a line's height is above the baseline.
	if text == "" {
		return
	}

	width := c.textWidth(style, text)
	left := x - float64(align)*width
	baseline := y + baselineShare*style.lineHeight()
	c.pdf.Text(left, baseline, c.printable(text))
}

func (c *canvas) fillRectangle(colour string, x, y, width, height float64) {
	c.pdf.SetFillColor(rgb(colour))
	c.pdf.Rect(x, y, width, height, "F")
}

// typeset wraps each text to a box, and returns a strip for each line. An empty text has no line.
func (c *canvas) typeset(style textStyle, box textBox, texts ...string) []strip {
	x := box.left + float64(box.align)*box.width

	var strips []strip
	for _, text := range texts {
		for _, line := range c.wrap(style, box.width, text) {
			draw := func(y float64) { c.drawText(style, x, y, box.align, line) }
			strips = append(strips, newStrip(style.lineHeight(), draw))
		}
	}
	return strips
}

// wrap breaks text into lines of at most that width, and drops the spaces around each break.
func (c *canvas) wrap(style textStyle, width float64, text string) []string {
	rest := []rune(strings.Trim(c.printable(text), " "))

	var lines []string
	for len(rest) > 0 {
		length := c.firstLineLength(style, width, rest)
		lines = append(lines, string(rest[:length]))

		rest = rest[length:]
		for len(rest) > 0 && rest[0] == ' ' {
			rest = rest[1:]
		}
	}
	return lines
}

// firstLineLength returns how many of the letters go on the first line, which is at least one.
// The line ends at the last space that fits, or within a word that is too long for a line.
func (c *canvas) firstLineLength(style textStyle, width float64, letters []rune) int {
	// A box may have the exact width of its text, measured as a whole. The sum of the widths of
	// single letters can exceed that by a rounding error.
	const tolerance = 0.01

	lastSpace := 0
	used := 0.0
	for i, letter := range letters {
		if letter == ' ' {
			lastSpace = i
		}

		used += c.textWidth(style, string(letter))
		if i > 0 && used > width+tolerance {
			if lastSpace > 0 {
				return lastSpace
			}
			return i
		}
	}
	return len(letters)
}
