package protocol

import (
	"fmt"
	"io/fs"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"go.bug.st/serial"
)

// Root can open any port, so this cannot be tried on a real one everywhere.
func TestPermissionDeniedNamesTheGroup(t *testing.T) {
	denied := fmt.Errorf("open /dev/ttyUSB0: %w", fs.ErrPermission)
	assert.ErrorContains(t, explainPortError(denied), "dialout group")
}

func TestWindowsGetsNoWaitUnderAMillisecond(t *testing.T) {
	assert.Equal(t, time.Millisecond, shortestReadTimeout("windows"))
	assert.Zero(t, shortestReadTimeout("linux"))
}

func TestSerialMode(t *testing.T) {
	tests := []struct {
		format lineFormat
		want   serial.Mode
	}{
		{
			format: lineFormat{baud: 9600, dataBits: 8, parity: 'N', stopBits: 1},
			want:   serial.Mode{BaudRate: 9600, DataBits: 8, Parity: serial.NoParity, StopBits: serial.OneStopBit},
		},
		{
			format: lineFormat{baud: 1200, dataBits: 7, parity: 'E', stopBits: 2},
			want:   serial.Mode{BaudRate: 1200, DataBits: 7, Parity: serial.EvenParity, StopBits: serial.TwoStopBits},
		},
		{
			format: lineFormat{baud: 38400, dataBits: 8, parity: 'O', stopBits: 1},
			want:   serial.Mode{BaudRate: 38400, DataBits: 8, Parity: serial.OddParity, StopBits: serial.OneStopBit},
		},
	}
	for _, test := range tests {
		t.Run(test.format.String(), func(t *testing.T) {
			assert.Equal(t, &test.want, test.format.serialMode())
		})
	}
}
