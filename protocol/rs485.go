package protocol

import "time"

// RS485 switches on the kernel's RS-485 mode of a serial port, in which the driver uses RTS to
// switch the transceiver between sending and receiving. Only Linux has it. The names are those of
// Telegraf's inputs.modbus. The port's other RS-485 settings, such as its bus termination, are kept.
type RS485 struct {
	DelayRTSBeforeSend Duration `toml:"delay_rts_before_send"`
	DelayRTSAfterSend  Duration `toml:"delay_rts_after_send"`
	RTSHighDuringSend  bool     `toml:"rts_high_during_send"`
	RTSHighAfterSend   bool     `toml:"rts_high_after_send"`
	RxDuringTx         bool     `toml:"rx_during_tx"`
}

// maxRTSDelay is the kernel's limit on both delays.
const maxRTSDelay = Duration(100 * time.Millisecond)

// check returns an [*OptionError] if the options cannot be used on target. Nil options are valid.
func (r *RS485) check(target controller) error {
	if r == nil {
		return nil
	}
	if target.kind != kindSerial {
		return &OptionError{Key: "rs485", Problem: "only a serial port has this mode"}
	}
	return firstError(
		checkOptionRange("rs485.delay_rts_before_send", r.DelayRTSBeforeSend, 0, maxRTSDelay),
		checkOptionRange("rs485.delay_rts_after_send", r.DelayRTSAfterSend, 0, maxRTSDelay),
	)
}
