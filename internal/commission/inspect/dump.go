package inspect

import (
	"context"
	"fmt"

	"github.com/wattline/wattline/internal/commission/device"
	"github.com/wattline/wattline/internal/shared/columns"
)

// longestValue is the number of registers in a 64-bit value, which is the longest kind.
const longestValue = 4

// Dump is a run of raw registers.
type Dump struct {
	// Address is the address of the first register, as the vendor's manual prints it.
	Address   uint16   `json:"address"`
	Registers []uint16 `json:"registers"`
}

// TakeDump reads count registers from an address, in as many requests as the device's model needs.
func TakeDump(ctx context.Context, d *device.Device, address uint16, count int) (Dump, error) {
	// Each request holds whole values, so that no aligned value is read in two parts, between which
	// it could change.
	limit := d.Model.ReadLimit(d.Bus.Timing().Mode)
	perRequest := limit - limit%longestValue

	dump := Dump{Address: address}
	for offset := 0; offset < count; offset += perRequest {
		length := min(perRequest, count-offset)
		words, err := d.ReadWords(ctx, address+uint16(offset), length)
		if err != nil {
			return dump, err
		}
		dump.Registers = append(dump.Registers, words...)
	}
	return dump, nil
}

// Table returns the registers as a table for a person. The table is narrow enough for any
// terminal. It takes a width only so that it can be used in place of [Snapshot.Table].
func (d *Dump) Table(_ int) string {
	rows := [][]string{{"Address", "Hex", "Unsigned", "Signed"}}
	for offset, word := range d.Registers {
		rows = append(rows, []string{
			fmt.Sprintf("0x%04X", int(d.Address)+offset),
			fmt.Sprintf("0x%04X", word),
			fmt.Sprint(word),
			fmt.Sprint(int16(word)),
		})
	}
	return columns.Format("", "llrr", rows)
}

// JSON returns the registers as one line of JSON.
func (d *Dump) JSON() (string, error) {
	return jsonLine(d)
}
