package meter_test

import (
	"slices"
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

func TestTimesOfTheStatusRead(t *testing.T) {
	tests := []struct {
		name  string
		reply []byte
		// wantSeconds are the seconds after the first read, up to ten minutes, in which there is another.
		wantSeconds      []int
		wantSocketCloses int
	}{
		{name: "answered", reply: []byte{7, 0}, wantSeconds: []int{600}},
		{name: "refused", reply: []byte{0x87, 1}, wantSeconds: []int{1, 11, 22, 44, 88, 176, 352}},
		{name: "ignored", reply: nil, wantSeconds: []int{1, 11, 22, 44, 88, 176, 352}, wantSocketCloses: 8},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			f := newFixture(t, "DMED330", meter.Options{Groups: []meter.Group{meter.Energy}})
			f.answerFunction(protocol.ReadStatus, test.reply)
			f.poll()
			require.Contains(t, f.takeFunctions(), protocol.ReadStatus)

			var seconds []int
			for second := 1; second <= 600; second++ {
				f.poll()
				if slices.Contains(f.takeFunctions(), protocol.ReadStatus) {
					seconds = append(seconds, second)
				}
			}

			require.Equal(t, test.wantSeconds, seconds)
			require.Equal(t, test.wantSocketCloses, f.bus.SocketCloses)
		})
	}
}

func TestDescribeStatus(t *testing.T) {
	require.Equal(t, "0x00 (no flag is set)", meter.DescribeStatus(0))
	require.Equal(t, "0x81 (bit 0 is set: the checksum test of the program memory)", meter.DescribeStatus(0x81))
	require.Equal(t, "0x80 (flags that the manual does not explain)", meter.DescribeStatus(0x80))
}
