package protocol

import (
	"cmp"
	"time"
)

// RS485 switches on the kernel's RS-485 mode of a serial port, in which the driver turns the
// transceiver by RTS. Only Linux has it. The names are those of Telegraf's inputs.modbus.
type RS485 struct {
	DelayRTSBeforeSend Duration `toml:"delay_rts_before_send"`
	DelayRTSAfterSend  Duration `toml:"delay_rts_after_send"`
	RTSHighDuringSend  bool     `toml:"rts_high_during_send"`
	RTSHighAfterSend   bool     `toml:"rts_high_after_send"`
	RxDuringTx         bool     `toml:"rx_during_tx"`
}

func (r *RS485) check(target controller) error {
	const longest = Duration(100 * time.Millisecond) // the kernel's limit
	switch {
	case r == nil:
		return nil
	case target.kind != kindSerial:
		return &OptionError{"rs485", "only a serial port has this mode"}
	}
	return cmp.Or(inRange("rs485.delay_rts_before_send", r.DelayRTSBeforeSend, 0, longest), inRange("rs485.delay_rts_after_send", r.DelayRTSAfterSend, 0, longest))
}
