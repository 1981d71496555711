package cli_test

import (
	"context"
	"io"
	"strings"
	"testing"

	"github.com/creack/pty"
	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/internal/cli"
	"github.com/wattline/wattline/internal/test/rig"
	"github.com/wattline/wattline/protocol"
)

func TestRead(t *testing.T) {
	t.Parallel()

	dmk := loadScriptedMeter(t, modelsDir+"/DMK22/registers.txt")
	bus := serveOn(t, rig.RTU, dmk, rig.Meter(t, 2, "DMED330"))

	values := run(t, statusDone, "read"+bus)
	require.Regexp(t, `voltage +224 +221 +239 +233 +V`, values.out)

	registers := run(t, statusDone, "read --address 0x0002 --count 2"+bus)
	require.Regexp(t, `0x0003 +0x00E0 +224`, registers.out)

	identity := run(t, statusDone, "read --slave-id 2"+bus)
	require.Regexp(t, `type 0xE9, software 4.*\nStatus +0x00`, identity.out)

	wrongModel := run(t, statusFailed, "read --slave-id 2 --model DMG700"+bus)
	require.Contains(t, wrongModel.errors, "reports DMED330")

	absent := run(t, statusFailed, "read --slave-id 3 --retries 0"+bus+impatient)
	require.Contains(t, absent.errors, "A/B wires")
}

func TestReadTrustsTheStatedModelOfAnUnknownMeter(t *testing.T) {
	t.Parallel()

	bus := serve(t, meterWithTypeCode(t, 1, "DMED330", typeCodeUnknown))

	unstated := run(t, statusFailed, "read"+bus)
	require.Contains(t, unstated.errors, "type 0x33")

	fields := readFields(t, "--model DMED330"+bus)
	require.InDelta(t, 50, fields["frequency"], 0.1)
}

func TestWatchEndsOnInterrupt(t *testing.T) {
	t.Parallel()

	ctx, interrupt := context.WithCancel(t.Context())
	defer interrupt()

	// The status is asked for once to identify the meter, and then once for each view. So the fourth
	// request interrupts the third view.
	statusRequests := 0
	device := recordedMeter(t, 1, "DMED330")
	device.Override(func(pdu []byte) (reply []byte, handled bool) {
		if hasFunction(pdu, protocol.ReadStatus) {
			statusRequests++
		}
		if statusRequests == 4 {
			interrupt()
		}
		return nil, false
	})

	r := runWith(ctx, "", strings.Fields("read --watch --interval 1ms --format json"+serve(t, device))...)

	require.Equal(t, statusDone, r.status)
	require.Equal(t, 2, strings.Count(r.out, "\n"))
}

func TestWatchFitsTheTerminal(t *testing.T) {
	t.Parallel()

	tests := []struct {
		groups      string
		wantCropped bool
	}{
		{groups: "instant,energy", wantCropped: false},
		{groups: "all", wantCropped: true},
	}
	for _, test := range tests {
		t.Run(test.groups, func(t *testing.T) {
			bus := serve(t, rig.Meter(t, 1, "DMED330"))
			line := "read --watch --interval 1ms --groups " + test.groups + bus

			screen := firstScreen(t, line, pty.Winsize{Rows: 24, Cols: 80})

			require.Regexp(t, `(?s)^Meter.*L1.*voltage`, screen)
			require.NotRegexp(t, `[^\r\n]{81}`, screen)
			require.Less(t, strings.Count(screen, "\n"), 24)
			require.Equal(t, test.wantCropped, strings.Contains(screen, "more rows"), screen)
		})
	}
}

// firstScreen runs a command line that keeps redrawing a terminal, and returns what it draws first.
func firstScreen(t *testing.T, line string, size pty.Winsize) string {
	t.Helper()
	const clearScreen = "\x1b[H\x1b[2J"

	user, terminal, err := pty.Open()
	require.NoError(t, err)
	require.NoError(t, pty.Setsize(user, &size))

	ctx, interrupt := context.WithCancel(t.Context())
	defer interrupt()
	exited := make(chan struct{})
	go func() {
		defer close(exited)
		cli.Run(ctx, strings.Fields(line), terminal, terminal, terminal)
	}()

	twoScreens := make([]byte, 2*int(size.Rows)*int(size.Cols))
	_, err = io.ReadFull(user, twoScreens)
	require.NoError(t, err)

	// Closing the user's end releases a write that waits for room.
	interrupt()
	require.NoError(t, user.Close())
	<-exited
	require.NoError(t, terminal.Close())

	return strings.Split(string(twoScreens), clearScreen)[1]
}
