package scan

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/internal/catalog"
	"github.com/wattline/wattline/internal/commission/device"
	"github.com/wattline/wattline/protocol"
)

// foundMeter returns a meter that has answered on COM3 at the baud rate.
func foundMeter(t *testing.T, id byte, modelName string, baudRate int) Found {
	vendor, model, err := catalog.Find(modelName)
	require.NoError(t, err)

	options := protocol.DefaultOptions()
	options.Controller = "COM3"
	options.BaudRate = baudRate
	return Found{Device: &device.Device{SlaveID: id, Vendor: vendor, Model: model}, Options: options}
}

func TestConfigHasABlockForEachVendorAtTheCommonestSetting(t *testing.T) {
	found := []Found{
		foundMeter(t, 1, "DMK22", 19200),
		foundMeter(t, 2, "CONTOD4PD", 9600),
		foundMeter(t, 3, "DMED330", 9600),
		{Device: &device.Device{SlaveID: 4, Refusals: []string{"a", "b"}}, Fits: []string{"M1", "M2"}},
		foundMeter(t, 5, "DMG610", 9600),
	}

	const want = `# Written by wattline scan. Try it with: wattline --config FILE --once
# Slave 1, a DMK22, answers at 19200 8N1. Set it to 9600 8N1, and scan again.
# Slave 4 is no known meter. It reports no identity (a; b).
#   Its registers fit: M1, M2. That proves none of them: add it with a model only if its label has that name.

[[inputs.lovato]]
  controller = "COM3"
  baud_rate = 9600
  parity = "N"

  [[inputs.lovato.meter]]
    slave_id = 3
    model = "DMED330"
    # name = "a name of your own"

  [[inputs.lovato.meter]]
    slave_id = 5
    model = "DMG610"
    # name = "a name of your own"

[[inputs.imeconto]]
  controller = "COM3"
  baud_rate = 9600
  parity = "N"

  [[inputs.imeconto.meter]]
    slave_id = 2
    model = "CONTOD4PD"
    # name = "a name of your own"
`
	require.Equal(t, want, Config(found))

	_, meterCount := ConfigBlocks(found)
	require.Equal(t, 3, meterCount)
}

func TestConfigBlocksHoldEveryOptionThatDiffersFromItsDefault(t *testing.T) {
	found := foundMeter(t, 1, "DMED330", 2400)
	options := &found.Options
	options.AllowFrom = []string{"192.0.2.5", "192.0.2.0/24"}
	options.TransmissionMode = "ASCII"
	options.DataBits = 7
	options.Parity = "e"
	options.StopBits = 2
	options.Timeout = protocol.Duration(3 * time.Second)
	options.RS485 = &protocol.RS485{RTSHighDuringSend: true, DelayRTSAfterSend: protocol.Duration(time.Millisecond)}
	options.Workarounds.PauseAfterConnect = protocol.Duration(2 * time.Second)
	options.Workarounds.PauseBetweenRequests = protocol.Duration(50 * time.Millisecond)

	const want = `
[[inputs.lovato]]
  controller = "COM3"
  allow_from = ["192.0.2.5", "192.0.2.0/24"]
  transmission_mode = "ASCII"
  baud_rate = 2400
  data_bits = 7
  parity = "E"
  stop_bits = 2
  timeout = "3s"
  [inputs.lovato.rs485]
    rts_high_during_send = true
    rts_high_after_send = false
    rx_during_tx = false
    delay_rts_before_send = "0s"
    delay_rts_after_send = "1ms"
  [inputs.lovato.workarounds]
    pause_after_connect = "2s"
    pause_between_requests = "50ms"

  [[inputs.lovato.meter]]
    slave_id = 1
    model = "DMED330"
    # name = "a name of your own"
`
	text, _ := ConfigBlocks([]Found{found})
	require.Equal(t, want, text)
}

func TestInATieTheSettingThatReachedTheCountFirstWins(t *testing.T) {
	found := []Found{
		foundMeter(t, 1, "DMK22", 9600),
		foundMeter(t, 2, "DMK22", 19200),
		foundMeter(t, 3, "DMK22", 19200),
		foundMeter(t, 4, "DMK22", 9600),
	}
	require.Equal(t, 19200, commonestOptions(found).BaudRate)
}
