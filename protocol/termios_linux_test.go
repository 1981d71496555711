package protocol

import (
	"encoding/binary"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

// No pty has the mode, so a C program fills in the struct of the kernel's own header.
func TestRS485IsTheKernelsStruct(t *testing.T) {
	if _, err := exec.LookPath("cc"); err != nil {
		t.Skip("it needs a C compiler")
	}
	for fields, options := range map[string]RS485{
		".flags = SER_RS485_ENABLED | SER_RS485_RTS_ON_SEND, .delay_rts_before_send = 3":                            {RTSHighDuringSend: true, DelayRTSBeforeSend: Duration(2500 * time.Microsecond)},
		".flags = SER_RS485_ENABLED | SER_RS485_RTS_AFTER_SEND | SER_RS485_RX_DURING_TX, .delay_rts_after_send = 7": {RTSHighAfterSend: true, RxDuringTx: true, DelayRTSAfterSend: Duration(7 * time.Millisecond)},
	} {
		program := filepath.Join(t.TempDir(), "rs485")
		compile := exec.CommandContext(t.Context(), "cc", "-x", "c", "-o", program, "-")
		compile.Stdin = strings.NewReader("#include <stdio.h>\n#include <linux/serial.h>\nstruct serial_rs485 r = {" + fields + "};\nint main() { fwrite(&r, sizeof r, 1, stdout); }")
		out, err := compile.CombinedOutput()
		require.NoError(t, err, "%s", out)
		want, err := exec.CommandContext(t.Context(), program).Output()
		require.NoError(t, err)
		got, err := binary.Append(nil, binary.NativeEndian, options.toKernel())
		require.NoError(t, err)
		require.Equal(t, want, got)
	}
}
