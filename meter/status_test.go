package meter_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/meter"
	"github.com/wattline/wattline/protocol"
)

func TestFaultFlagsAreWarnedOfOnce(t *testing.T) {
	f := newFixture(t, "DMED330", meter.Options{})
	f.answerFunction(protocol.ReadStatus, []byte{7, 0x01})

	_, warnings := f.poll()
	require.Regexp(t, "fault.*checksum", warnings)

	f.wait(time.Hour)
	_, warnings = f.poll()
	require.Empty(t, warnings)
}

func TestIntervalOfTheStatusRead(t *testing.T) {
	tests := []struct {
		name             string
		reply            []byte
		wantInterval     time.Duration
		wantSocketCloses int
	}{
		{name: "answered", reply: []byte{7, 0}, wantInterval: 10 * time.Minute},
		{name: "refused", reply: []byte{0x87, 1}, wantInterval: 24 * time.Hour},
		{name: "ignored", reply: nil, wantInterval: 24 * time.Hour, wantSocketCloses: 1},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			f := newFixture(t, "DMED330", meter.Options{})
			f.answerFunction(protocol.ReadStatus, test.reply)
			f.poll()
			require.Contains(t, f.takeFunctions(), protocol.ReadStatus)
			require.Equal(t, test.wantSocketCloses, f.bus.SocketCloses)

			// Each poll adds one second.
			f.wait(test.wantInterval - 2*time.Second)
			f.poll()
			require.NotContains(t, f.takeFunctions(), protocol.ReadStatus)

			f.poll()
			require.Contains(t, f.takeFunctions(), protocol.ReadStatus)
		})
	}
}

func TestDescribeStatus(t *testing.T) {
	require.Equal(t, "0x00 (no flag is set)", meter.DescribeStatus(0))
	require.Equal(t, "0x81 (bit 0 is set: the checksum test of the program memory)", meter.DescribeStatus(0x81))
	require.Equal(t, "0x80 (flags that the manual does not explain)", meter.DescribeStatus(0x80))
}
