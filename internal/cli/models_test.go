package cli_test

import (
	"encoding/binary"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/internal/catalog"
	"github.com/wattline/wattline/internal/sim"
	"github.com/wattline/wattline/internal/test/rig"
	"github.com/wattline/wattline/protocol"
)

// written is a meter as a registers.txt describes it. It knows nothing of the register tables.
type written struct {
	settings  map[string]string
	identity  []byte
	registers map[[2]int]uint16 // by function and printed address
	functions []int
}

func loadWritten(t *testing.T, path string) *written {
	text, err := os.ReadFile(path)
	require.NoError(t, err)
	w := &written{settings: map[string]string{}, registers: map[[2]int]uint16{}}
	for line := range strings.Lines(string(text)) {
		line, _, _ = strings.Cut(line, "#")
		switch key, rest, _ := strings.Cut(strings.TrimSpace(line), " "); key {
		case "":
		case "function":
			function, err := strconv.Atoi(strings.TrimSpace(rest))
			require.NoError(t, err)
			w.functions = append(w.functions, function)
		case "plugin", "model", "offset", "limit":
			w.settings[key] = strings.TrimSpace(rest)
		case "identity":
			w.identity = rig.Bytes(t, rest)
		default:
			words := protocol.Words(rig.Bytes(t, line))
			for i, word := range words[1:] {
				w.registers[[2]int{w.functions[len(w.functions)-1], int(words[0]) + i}] = word
			}
		}
	}
	return w
}

func (w *written) Address() byte { return 1 }

func (w *written) Answer(pdu []byte, _ protocol.Mode) []byte {
	number := func(key string) int { n, _ := strconv.Atoi(w.settings[key]); return n }
	address, count, _ := sim.ReadOf(pdu)
	switch {
	case pdu[0] == 17 && w.identity != nil:
		return append([]byte{17, byte(len(w.identity))}, w.identity...)
	case !slices.Contains(w.functions, int(pdu[0])):
		return sim.Refusal(pdu, protocol.IllegalFunction)
	case count > number("limit"):
		return sim.Refusal(pdu, protocol.IllegalValue)
	}
	reply := []byte{pdu[0], byte(2 * count)}
	for i := range count {
		word, listed := w.registers[[2]int{int(pdu[0]), int(address) + number("offset") + i}]
		if !listed {
			return sim.Refusal(pdu, protocol.IllegalAddress)
		}
		reply = binary.BigEndian.AppendUint16(reply, word)
	}
	return reply
}

func TestCasesWrittenFromTheManuals(t *testing.T) {
	const cases = "../../testdata/models"
	for _, vendor := range catalog.Vendors() {
		for _, model := range vendor.Models {
			require.DirExists(t, filepath.Join(cases, model.Name))
		}
	}
	folders, err := filepath.Glob(cases + "/*")
	require.NoError(t, err)
	for _, folder := range folders {
		t.Run(filepath.Base(folder), func(t *testing.T) {
			device := loadWritten(t, filepath.Join(folder, "registers.txt"))
			expected, err := os.ReadFile(filepath.Join(folder, "expected.lp"))
			require.NoError(t, err)
			plugin := device.settings["plugin"]
			r := run(t, 0, "--once --config", file(t, fmt.Sprintf("[[inputs.%s]]\ncontroller = %q\nmeter = [{slave_id = 1, name = 'm', model = %q, groups = ['all']}]",
				plugin, rig.TCP.Start(t, sim.Bus(sim.Wire{}, device)).Controller, device.settings["model"])))
			got, status := points(t, r.out), plugin+"_status|meter=m|slave_id=1"
			if olderFirmware := regexp.MustCompile(`(-2009|NEMO96HD|-ratio)$`); !olderFirmware.MatchString(folder) {
				require.Contains(t, []string{"0i", map[bool]string{true: "1i"}[device.settings["model"] != ""]}, got[status]["exceptions"], "only the identity may be refused")
			}
			delete(got, status)
			require.Equal(t, points(t, string(expected)), got)
			require.Empty(t, r.errors)
		})
	}
}
