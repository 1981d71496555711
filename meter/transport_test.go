package meter_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"go.uber.org/goleak"

	"github.com/wattline/wattline/internal/shared/slave"
	"github.com/wattline/wattline/internal/sim"
	"github.com/wattline/wattline/internal/test/rig"
	"github.com/wattline/wattline/meter"
	"github.com/wattline/wattline/meter/lovato"
	"github.com/wattline/wattline/protocol"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// codedRows are three reads of one length, so that each reply fits the next request.
func codedRows(vendor *meter.Vendor) (rows []meter.Row) {
	for block := range uint16(3) {
		for i := range uint16(3) {
			wire := rig.CodedBase + 0x100*block + 2*i
			rows = append(rows, meter.Row{Address: wire + vendor.FirstAddress, Type: protocol.Uint32, Field: fmt.Sprint("at_", wire)})
		}
	}
	return rows
}

// wrongValue describes the first value that is not what the slave held in this round.
func wrongValue(values []meter.Value, slave byte, round uint32) string {
	for _, v := range values {
		low, high := v.Number, v.Number
		switch text, coded := strings.CutPrefix(v.Field, "at_"); {
		case coded:
			address, _ := strconv.Atoi(text)
			low = float64(rig.Code(slave, round, uint16(address)))
			high = low
		case v.Field == "frequency":
			low, high = 49.9, 50.1
		case v.Field == "voltage_l1":
			low, high = 225, 235
		case v.Field == "active_power":
			low, high = 10e3, 35e3
		}
		if v.Number < low || v.Number > high {
			return fmt.Sprintf("slave %d, round %d: %s is %v (0x%X), not %v to %v", slave, round, v.Field, v.Number, uint64(v.Number), low, high)
		}
	}
	return ""
}

// Each fault strikes each request of a first poll: the identity, then three reads.
func TestEveryFaultAtEveryRequest(t *testing.T) {
	rig.Together(t, func(g *rig.Group) {
		for _, tr := range rig.Transports {
			for _, fault := range tr.Faults() {
				for position := range 4 {
					echo := tr.Mode != protocol.TCP && position%2 == 1
					g.Run(fmt.Sprintf("%s/%s/%d", tr.Name, fault, position), func(t *testing.T) { strike(t, tr, fault, position, echo) })
				}
			}
		}
	})
}

func strike(t *testing.T, tr rig.Transport, fault rig.Fault, position int, echo bool) {
	var round atomic.Uint32
	var requests atomic.Int32
	line := &rig.Line{
		Devices: []sim.Device{rig.Coded{Device: rig.Meter(t, 1, "DMED330"), Round: &round}},
		Timeout: rig.Timeout, Echo: echo, Random: rand.New(rand.NewPCG(1, uint64(position))),
		Choose: func(*slave.Request) rig.Fault {
			if int(requests.Add(1)) == position+1 {
				return fault
			}
			return rig.None
		},
	}
	t.Cleanup(line.Wait)
	vendor := lovato.Vendor()
	reader, err := meter.NewReader(rig.Open(t, tr.Serve(t, line.Handle)), 1, vendor, meter.Options{Groups: []meter.Group{meter.Custom}, Custom: codedRows(vendor)})
	require.NoError(t, err)

	mayLosePoll := slices.Contains([]rig.Fault{rig.VeryLate, rig.NoPath, rig.NoReply, rig.Deaf}, fault)
	for good := 0; good < 3; {
		require.Less(t, round.Add(1), uint32(8), "the meter is not back in service")
		reading, err := reader.Read(t.Context(), time.Now(), nil)
		if err != nil {
			require.True(t, mayLosePoll, "a poll is lost: %v", err)
			require.Empty(t, reading.Values)
			continue
		}
		good++
		require.Len(t, reading.Values, 9)
		require.Empty(t, wrongValue(reading.Values, 1, round.Load()))
		require.Empty(t, reading.Warnings)
	}
}
