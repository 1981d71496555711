package meter_test

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/internal/sim"
	"github.com/wattline/wattline/internal/test/rig"
	"github.com/wattline/wattline/meter"
)

// swapWords is a replyEditor that sets a NEMO's table at 0x1000 to low word first.
func swapWords(address uint16, data []byte) {
	if address != 0x1000 {
		return
	}
	for len(data) >= 4 {
		copy(data, []byte{data[2], data[3], data[0], data[1]})
		data = data[4:]
	}
}

func TestWhatNoSupplyCanGiveIsNotLogged(t *testing.T) {
	// These are three phase voltages of 196.7 V with their words swapped, and seven zeros.
	swappedMains := rig.Bytes(t, "005C0003 005C0003 005C0003"+
		"00000000 00000000 00000000 00000000 00000000 00000000 00000000")

	tests := []struct {
		name        string
		actualModel string
		configured  *meter.Model
		edit        replyEditor
		wantError   string
	}{
		{
			name:        "a sibling with another frequency scale",
			actualModel: "DMED320",
			configured:  modelNamed(t, "DMED330"),
			edit:        leaveUnchanged,
			wantError:   `[45]\.?[0-9]* Hz`,
		},
		{
			name:        "swapped words",
			actualModel: "NEMO96HD",
			edit:        swapWords,
			wantError:   "V.*word order",
		},
		{
			name:        "swapped words that look like medium voltage",
			actualModel: "EMDX3",
			configured:  modelNamed(t, "EMDX3"),
			edit:        overwriteAt(0x1000, swappedMains),
			wantError:   "6029 V",
		},
		{
			name:        "powers far above voltage times current",
			actualModel: "CE4DF3DT",
			configured:  modelNamed(t, "CE4DF3DT"),
			edit:        overwriteAt(0x5059, rig.Bytes(t, "000186A0 000186A0 000186A0")),
			wantError:   "a power of 1000000",
		},
		{
			name:        "a current ratio on a direct meter",
			actualModel: "CE4DF3DT",
			configured:  modelNamed(t, "CE4DF3DT"),
			edit:        setCurrentRatioTo40,
			wantError:   "ratio is 40",
		},
	}

	// Without the instant group, the reader has to fetch a sample of its own.
	for _, groups := range [][]meter.Group{{meter.Instant, meter.Energy}, {meter.Energy}} {
		for _, test := range tests {
			t.Run(fmt.Sprintf("%s/%v", test.name, groups), func(t *testing.T) {
				f := newFixture(t, test.actualModel, meter.Options{Model: test.configured, Groups: groups})
				f.editRepliesWithoutIdentity(rig.Meter(t, 1, test.actualModel), test.edit)

				for range 2 {
					reading, err := f.read()
					require.ErrorIs(t, err, meter.ErrImplausible)
					require.Regexp(t, test.wantError, err)
					require.Empty(t, reading.Values)
				}
			})
		}
	}
}

// setCurrentRatioTo40 is a replyEditor for the newer CONTO. It changes only the read that starts at
// the ratio, because function 04 has a current at the same address.
func setCurrentRatioTo40(address uint16, data []byte) {
	if address == 0x5001 {
		copy(data, []byte{0, 40})
	}
}

func TestEveryRealSupplyIsPlausible(t *testing.T) {
	for _, condition := range sim.Conditions {
		t.Run(string(condition), func(t *testing.T) {
			f := newFixture(t, "DMED301", meter.Options{Model: modelNamed(t, "DMED301")}, condition)
			require.NotEmpty(t, f.mustRead().Values)

			unpowered := func(address uint16, data []byte) {
				const endOfInstantValues = 0x100
				if address < endOfInstantValues {
					clear(data)
				}
			}
			f.editRepliesWithoutIdentity(rig.Meter(t, 1, "DMED301", condition), unpowered)
			fields, _ := f.poll()
			require.Contains(t, fields, "voltage_l1")
		})
	}
}
