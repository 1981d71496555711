package protocol

import (
	"encoding/binary"
	"fmt"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/sys/unix"
)

// printRS485Source is a C program that prints a struct serial_rs485 with the given fields.
const printRS485Source = `
#include <stdio.h>
#include <linux/serial.h>
struct serial_rs485 config = {%s};
int main() { fwrite(&config, sizeof config, 1, stdout); }
`

// compileRS485 returns the bytes of the kernel's struct, given its fields as a C initializer.
func compileRS485(t *testing.T, fields string) []byte {
	t.Helper()
	program := filepath.Join(t.TempDir(), "rs485")
	compile := exec.CommandContext(t.Context(), "cc", "-x", "c", "-o", program, "-")
	compile.Stdin = strings.NewReader(fmt.Sprintf(printRS485Source, fields))
	messages, err := compile.CombinedOutput()
	require.NoError(t, err, "%s", messages)

	printed, err := exec.CommandContext(t.Context(), program).Output()
	require.NoError(t, err)
	return printed
}

// No pty has the RS-485 mode, so the expected bytes come from the kernel's own header.
func TestRS485IsTheKernelsStruct(t *testing.T) {
	t.Parallel()
	if _, err := exec.LookPath("cc"); err != nil {
		t.Skip("it needs a C compiler")
	}

	tests := []struct {
		name    string
		options RS485
		fields  string
	}{
		{
			name:    "before sending, with a delay that is rounded up",
			options: RS485{RTSHighDuringSend: true, DelayRTSBeforeSend: Duration(2500 * time.Microsecond)},
			fields:  ".flags = SER_RS485_ENABLED | SER_RS485_RTS_ON_SEND, .delay_rts_before_send = 3",
		},
		{
			name:    "after sending",
			options: RS485{RTSHighAfterSend: true, RxDuringTx: true, DelayRTSAfterSend: Duration(7 * time.Millisecond)},
			fields: ".flags = SER_RS485_ENABLED | SER_RS485_RTS_AFTER_SEND | SER_RS485_RX_DURING_TX, " +
				".delay_rts_after_send = 7",
		},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			got, err := binary.Append(nil, binary.NativeEndian, test.options.toKernel())
			require.NoError(t, err)
			assert.Equal(t, compileRS485(t, test.fields), got)
		})
	}
}

func TestPortFormat(t *testing.T) {
	wanted := lineFormat{baud: 14400, dataBits: 8, parity: 'E', stopBits: 1}
	tests := []struct {
		name    string
		control uint32
		want    string
	}{
		{name: "settings that are not known", control: 0, want: "14400 8E1"},
		{name: "an unusual speed", control: unix.BOTHER | unix.CS8, want: "14400 8N1"},
		{name: "even parity", control: unix.B9600 | unix.CS7 | unix.PARENB | unix.CSTOPB, want: "9600 7E2"},
		{name: "odd parity", control: unix.B19200 | unix.CS8 | unix.PARENB | unix.PARODD, want: "19200 8O1"},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			settings := portSettings{control: test.control}
			assert.Equal(t, test.want, settings.format(wanted).String())
		})
	}
}
