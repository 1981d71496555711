package cli

import (
	"context"
	"fmt"
	"strings"
	"time"

	"github.com/wattline/wattline/internal/shared/logging"
	"github.com/wattline/wattline/internal/shared/sleep"
)

// view is what "wattline read" shows: either a meter's values or its raw registers.
type view interface {
	// Table returns the view for a person, in at most width columns, or in anyWidth.
	Table(width int) string

	// JSON returns the view as one line.
	JSON() (string, error)
}

// anyWidth lets a table be as wide as it needs to be.
const anyWidth = 0

// viewReader reads a fresh view from the meter.
type viewReader func(ctx context.Context) (view, error)

// display shows views on stdout, as tables or as JSON.
type display struct {
	app    *app
	isJSON bool
}

// showOnce reads one view and prints it. A table is fitted to the screen only on a terminal.
func (d display) showOnce(ctx context.Context, read viewReader) error {
	v, err := read(ctx)
	if err != nil {
		return err
	}

	if d.isJSON {
		line, err := v.JSON()
		if err != nil {
			return err
		}
		return d.app.print(line)
	}

	width := anyWidth
	if isTerminal(d.app.stdout) {
		width, _ = d.app.screenSize()
	}
	return d.app.print(v.Table(width))
}

// watch reads and shows one view after another, with a pause between them, until ctx ends. A read
// that fails does not end it. On a terminal, each table replaces the one before it.
func (d display) watch(ctx context.Context, read viewReader, pause time.Duration) error {
	show := d.appendView
	if !d.isJSON && isTerminal(d.app.stdout) {
		show = d.redrawScreen
	}

	for {
		v, readErr := read(ctx)
		if ctx.Err() != nil {
			break
		}
		if err := show(v, readErr); err != nil {
			return err
		}
		if err := sleep.For(ctx, pause); err != nil {
			break
		}
	}
	return nil //nolint:nilerr // An interrupt is the normal way to end a watch.
}

// appendView prints a view below the earlier ones. If there is none to print, it logs why. It fails
// only if the output does.
func (d display) appendView(v view, readErr error) error {
	if readErr != nil {
		d.app.log.Error(readErr.Error())
		return nil
	}

	if !d.isJSON {
		width, _ := d.app.screenSize()
		return d.app.print(v.Table(width) + "\n")
	}

	line, err := v.JSON()
	if err != nil {
		d.app.log.Error(err.Error())
		return nil
	}
	return d.app.print(line)
}

// redrawScreen replaces the content of the terminal by a view's table. After a failed read it shows
// the error instead, since old values must not stay on the screen.
func (d display) redrawScreen(v view, readErr error) error {
	const clearScreen = "\x1b[H\x1b[2J"

	width, height := d.app.screenSize()

	var text string
	if readErr != nil {
		text = logging.OneLine(readErr.Error()) + "\n"
	} else {
		text = v.Table(width)
	}
	return d.app.print(clearScreen + cropToHeight(text, height))
}

// cropToHeight cuts a text short so that it does not scroll a screen of that height, and adds a
// note that says so. The text must end with a newline.
func cropToHeight(text string, height int) string {
	// The last row of the screen is for the cursor, and the one above it is for the note.
	const reservedRows = 2

	rowCount := strings.Count(text, "\n")
	fitsAboveCursor := rowCount < height
	isHeightUsable := height > reservedRows
	if fitsAboveCursor || !isHeightUsable {
		return text
	}

	keptCount := height - reservedRows
	keptRows := strings.SplitAfter(text, "\n")[:keptCount]
	note := fmt.Sprintf("(%d more rows: enlarge the window, or use --groups)\n", rowCount-keptCount)
	return strings.Join(keptRows, "") + note
}
