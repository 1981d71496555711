package protocol

import (
	"encoding/binary"
	"fmt"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"
	"unsafe"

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
			got, err := binary.Append(nil, binary.NativeEndian, test.options.mergeInto(kernelRS485{}))
			require.NoError(t, err)
			assert.Equal(t, compileRS485(t, test.fields), got)
		})
	}
}

func TestRS485KeepsWhatTheOptionsDoNotSet(t *testing.T) {
	t.Parallel()
	if _, err := exec.LookPath("cc"); err != nil {
		t.Skip("it needs a C compiler")
	}

	// Older headers have no names for the addressing mode, which has the bits 6 to 8 and the start
	// of the padding. Bit 31 stands for a flag of a future kernel.
	const foreign = ".padding = {0x2211, 2, 3, 4, 5}, .flags = SER_RS485_TERMINATE_BUS | 7 << 6 | 1u << 31"
	before := compileRS485(t, foreign+" | SER_RS485_RTS_AFTER_SEND | SER_RS485_RX_DURING_TX, "+
		".delay_rts_before_send = 9, .delay_rts_after_send = 9")
	want := compileRS485(t, foreign+" | SER_RS485_ENABLED | SER_RS485_RTS_ON_SEND, .delay_rts_after_send = 2")

	var current kernelRS485
	require.Len(t, before, int(unsafe.Sizeof(current)))
	copy(unsafe.Slice((*byte)(unsafe.Pointer(&current)), len(before)), before)
	options := RS485{RTSHighDuringSend: true, DelayRTSAfterSend: Duration(2 * time.Millisecond)}

	got, err := binary.Append(nil, binary.NativeEndian, options.mergeInto(current))
	require.NoError(t, err)
	assert.Equal(t, want, got)
}

// fakeRS485Driver holds the RS-485 settings of a port, and fails to give or take them on demand.
type fakeRS485Driver struct {
	config         kernelRS485
	getErr, setErr error
}

func (d *fakeRS485Driver) ioctl(request uintptr, config *kernelRS485) error {
	switch request {
	case unix.TIOCGRS485:
		if d.getErr == nil {
			*config = d.config
		}
		return d.getErr
	case unix.TIOCSRS485:
		if d.setErr == nil {
			d.config = *config
		}
		return d.setErr
	default:
		return unix.ENOTTY
	}
}

func TestEnableRS485(t *testing.T) {
	const terminateBus = 1 << 5
	before := kernelRS485{flags: terminateBus, padding: [5]uint32{0x2211}}

	tests := []struct {
		name           string
		getErr, setErr error
		want           kernelRS485
		wantErr        string
	}{
		{
			name: "the settings are read first",
			want: kernelRS485{flags: terminateBus | rs485Enabled, padding: before.padding},
		},
		{name: "a driver that only takes settings", getErr: unix.ENOTTY, want: kernelRS485{flags: rs485Enabled}},
		{name: "a failed read changes nothing", getErr: unix.EIO, want: before, wantErr: "cannot read"},
		{name: "no such mode", getErr: unix.ENOTTY, setErr: unix.ENOTTY, want: before, wantErr: "no RS-485 mode"},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			driver := fakeRS485Driver{config: before, getErr: test.getErr, setErr: test.setErr}

			err := enableRS485(driver.ioctl, &RS485{})

			assert.Equal(t, test.want, driver.config)
			if test.wantErr == "" {
				assert.NoError(t, err)
			} else {
				assert.ErrorContains(t, err, test.wantErr)
			}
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
