package cli

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/internal/shared/logging"
)

func TestCropToHeight(t *testing.T) {
	const fourRows = "a\nb\nc\nd\n"

	tests := []struct {
		name   string
		height int
		want   string
	}{
		{name: "room for the cursor", height: 5, want: fourRows},
		{name: "no room for the cursor", height: 4, want: "a\nb\n(2 more rows: enlarge the window, or use --groups)\n"},
		{name: "room for one row", height: 3, want: "a\n(3 more rows: enlarge the window, or use --groups)\n"},
		{name: "room for no row", height: 2, want: fourRows},
		{name: "no limit", height: 0, want: fourRows},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			require.Equal(t, test.want, cropToHeight(fourRows, test.height))
		})
	}
}

// numberedView shows the number of the read that it came from.
type numberedView int

func (v numberedView) Table(width int) string {
	return fmt.Sprintf("read %d in %d columns\n", v, width)
}

func (v numberedView) JSON() (string, error) {
	return fmt.Sprintf("%d\n", v), nil
}

func TestWatchGoesOnAfterAFailure(t *testing.T) {
	ctx, interrupt := context.WithCancel(t.Context())
	defer interrupt()

	readCount := 0
	read := func(context.Context) (view, error) {
		readCount++
		switch readCount {
		case 2:
			return nil, errors.New("no reply")
		case 4:
			interrupt()
		}
		return numberedView(readCount), nil
	}

	var stdout, stderr strings.Builder
	d := display{app: &app{stdout: &stdout, log: logging.New(&stderr)}}

	require.NoError(t, d.watch(ctx, read, 0))

	require.Equal(t, "read 1 in 80 columns\n\nread 3 in 80 columns\n\n", stdout.String())
	require.Equal(t, "E! no reply\n", stderr.String())
}

func TestRedrawShowsAFailureInPlaceOfOldValues(t *testing.T) {
	var stdout strings.Builder
	d := display{app: &app{stdout: &stdout}}

	require.NoError(t, d.redrawScreen(numberedView(1), errors.New("no reply")))

	require.Equal(t, "\x1b[H\x1b[2Jno reply\n", stdout.String())
}
