package inspect

import (
	"context"
	"encoding/json"
	"fmt"

	"github.com/wattline/wattline/internal/commission/device"
	"github.com/wattline/wattline/internal/shared/columns"
)

// Dump is raw registers from a printed address.
type Dump struct {
	Address   uint16   `json:"address"`
	Registers []uint16 `json:"registers"`
}

// TakeDump reads count registers, in as many requests as the model needs.
func TakeDump(ctx context.Context, d *device.Device, address uint16, count int) (Dump, error) {
	limit := d.Model.ReadLimit(d.Bus.Timing().Mode) / 4 * 4 // so that no aligned value is torn
	dump := Dump{Address: address}
	for done := 0; done < count; done += limit {
		words, err := d.Words(ctx, address+uint16(done), min(limit, count-done))
		if err != nil {
			return dump, err
		}
		dump.Registers = append(dump.Registers, words...)
	}
	return dump, nil
}

// Table returns the registers for a person.
func (d *Dump) Table(int) string {
	rows := [][]string{{"Address", "Hex", "Unsigned", "Signed"}}
	for i, word := range d.Registers {
		rows = append(rows, []string{fmt.Sprintf("0x%04X", int(d.Address)+i), fmt.Sprintf("0x%04X", word), fmt.Sprint(word), fmt.Sprint(int16(word))})
	}
	return columns.Format("", "llrr", rows)
}

// JSON returns the registers as one line.
func (d *Dump) JSON() (string, error) {
	line, err := json.Marshal(d)
	return string(line) + "\n", err
}
