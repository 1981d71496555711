package cli

import (
	"context"
	"fmt"
	"strings"

	"github.com/wattline/wattline/internal/shared/logging"
	"github.com/wattline/wattline/internal/shared/sleep"
)

// show prints one view or, with --watch, one after the other, through failures too.
func (a *app) show(ctx context.Context, f *readFlags, take func() (view, error)) error {
	redraw := f.watch && f.format != "json" && isTerminal(a.stdout)
	for {
		v, err := take()
		width, height := a.screenSize()
		var text string
		switch {
		case f.watch && ctx.Err() != nil:
			return nil //nolint:nilerr // an interrupt is how a watch ends
		case err != nil && redraw: // old values must not stay on the screen
			text, err = logging.OneLine(err.Error())+"\n", nil
		case err != nil:
		case f.format == "json":
			text, err = v.JSON()
		case f.watch && !redraw:
			text = v.Table(width) + "\n"
		case isTerminal(a.stdout):
			text = v.Table(width)
		default:
			text = v.Table(0)
		}
		if redraw {
			const clearScreen = "\x1b[H\x1b[2J"
			text = clearScreen + topOf(text, height)
		}
		if err != nil && !f.watch {
			return err
		} else if err != nil {
			a.log.Error(err.Error())
		}
		if err := a.print(text); err != nil || !f.watch || sleep.For(ctx, f.interval) != nil {
			return err
		}
	}
}

// topOf keeps text from scrolling a screen of that height, if it has one. The cursor takes the last line.
func topOf(text string, height int) string {
	lines := strings.SplitAfter(text, "\n")
	if height < 3 || len(lines) <= height {
		return text
	}
	return strings.Join(lines[:height-2], "") + fmt.Sprintf("(%d more rows: enlarge the window, or use --groups)\n", len(lines)-height+1)
}
