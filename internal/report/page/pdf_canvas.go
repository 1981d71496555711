package page

import (
	"cmp"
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

// The colours are those of page.html.
const ink, quiet, accent, hairline, amber, paleAmber = "#1c2430", "#566170", "#0b5394", "#dde2e8", "#e69f00", "#fff4dc"

// style is a font, with its size in points.
type style struct {
	size   float64
	bold   bool
	colour string
}

// leading is the height of a line. It and all other lengths are in mm.
func (s style) leading() float64 { return 1.3 * s.size * 25.4 / 72 }

// canvas draws on the pages of a PDF.
type canvas struct {
	*fpdf.Fpdf
	font *sfnt.Font
	// lacking are the letters that were asked for, and that the font does not have.
	lacking []rune
	current style
}

func newCanvas() (*canvas, error) {
	font, err := sfnt.Parse(goregular.TTF)
	c := &canvas{Fpdf: fpdf.New("P", "mm", "A4", ""), font: font}
	c.SetAutoPageBreak(false, 0)
	c.SetCatalogSort(true)
	c.AddUTF8FontFromBytes("go", "", goregular.TTF)
	c.AddUTF8FontFromBytes("go", "B", gobold.TTF)
	return c, err
}

// printable puts a mark that can be seen in place of each letter that the font lacks.
func (c *canvas) printable(text string) string {
	return strings.Map(func(r rune) rune {
		if r != '\u00A0' && unicode.IsSpace(r) {
			return ' '
		}
		if glyph, err := c.font.GlyphIndex(nil, r); err == nil && glyph != 0 && !unicode.IsControl(r) {
			return r
		}
		if !slices.Contains(c.lacking, r) {
			c.lacking = append(c.lacking, r)
		}
		return unicode.ReplacementChar
	}, norm.NFC.String(text))
}

func rgb(colour string) (r, g, b int) {
	n, _ := strconv.ParseUint(colour[1:], 16, 24) // all are constants
	return int(n >> 16), int(n >> 8 & 0xFF), int(n & 0xFF)
}

func (c *canvas) use(s style) {
	if s != c.current {
		c.current = s
		c.SetFont("go", map[bool]string{true: "B"}[s.bold], s.size)
		c.SetTextColor(rgb(s.colour))
	}
}

func (c *canvas) width(s style, text string) float64 {
	c.use(s)
	return c.GetStringWidth(c.printable(text))
}

// How text stands to its place.
const (
	flushLeft  = 0
	centred    = 0.5
	flushRight = 1
)

// write puts one line of text below y.
func (c *canvas) write(s style, x, y, align float64, text string) {
	if text != "" {
		c.Text(x-align*c.width(s, text), y+0.77*s.leading(), c.printable(text))
	}
}

func (c *canvas) box(colour string, x, y, width, height float64) {
	c.SetFillColor(rgb(colour))
	c.Rect(x, y, width, height, "F")
}

// wrap breaks text at spaces, and within a word that is too long for a line.
func (c *canvas) wrap(s style, width float64, text string) (lines []string) {
	const slack = 0.01 // for text that was measured as a whole
	for rest := []rune(strings.Trim(c.printable(text), " ")); len(rest) > 0; {
		end, space, used := 0, 0, 0.0
		for ; end < len(rest); end++ {
			if rest[end] == ' ' {
				space = end
			}
			if used += c.width(s, string(rest[end])); used > width+slack && end > 0 {
				end = cmp.Or(space, end)
				break
			}
		}
		lines = append(lines, string(rest[:end]))
		for rest = rest[end:]; len(rest) > 0 && rest[0] == ' '; {
			rest = rest[1:]
		}
	}
	return lines
}

// strip is a part of a page, as wide as it, that is never broken.
type strip struct {
	height float64
	draw   []func(y float64)
}

// drawAt returns where the next one starts.
func (s strip) drawAt(y float64) float64 {
	for _, draw := range s.draw {
		draw(y)
	}
	return y + s.height
}

func heightOf(strips []strip) (height float64) {
	for _, s := range strips {
		height += s.height
	}
	return height
}

func space(height float64) []strip { return []strip{{height: height}} }

// lines sets text in a column that starts at x.
func (c *canvas) lines(s style, x, width, align float64, texts ...string) (strips []strip) {
	for _, text := range texts {
		for _, line := range c.wrap(s, width, text) {
			strips = append(strips, strip{s.leading(), []func(float64){func(y float64) { c.write(s, x+align*width, y, align, line) }}})
		}
	}
	return strips
}

// beside joins columns line by line.
func beside(columns ...[]strip) (strips []strip) {
	for _, column := range columns {
		for i, s := range column {
			if i == len(strips) {
				strips = append(strips, strip{})
			}
			strips[i] = strip{max(strips[i].height, s.height), append(strips[i].draw, s.draw...)}
		}
	}
	return strips
}
