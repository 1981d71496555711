package cli_test

import (
	"encoding/binary"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/internal/catalog"
	"github.com/wattline/wattline/internal/sim"
	"github.com/wattline/wattline/internal/test/rig"
	"github.com/wattline/wattline/protocol"
)

// modelsDir has a folder for each case. In it, registers.txt gives the registers of a meter as the
// manual lays them out, and expected.lp gives the values that they stand for.
const modelsDir = "../../testdata/models"

// olderFirmwareCase matches the cases of meters that lack some registers of their model.
var olderFirmwareCase = regexp.MustCompile(`(-2009|NEMO96HD|-ratio)$`)

func TestEveryModelHasACase(t *testing.T) {
	t.Parallel()

	for _, vendor := range catalog.Vendors() {
		for _, model := range vendor.Models {
			require.DirExists(t, filepath.Join(modelsDir, model.Name))
		}
	}
}

func TestCasesWrittenFromTheManuals(t *testing.T) {
	t.Parallel()

	folders, err := filepath.Glob(modelsDir + "/*")
	require.NoError(t, err)

	for _, folder := range folders {
		t.Run(filepath.Base(folder), func(t *testing.T) {
			t.Parallel()
			requireExpectedValues(t, folder)
		})
	}
}

const allGroupsConfig = `[[inputs.%s]]
controller = %q
timeout = "30s"
meter = [{slave_id = 1, name = "m", model = %q, groups = ["all"]}]
`

// requireExpectedValues polls all groups of the meter of one case, and compares the values.
func requireExpectedValues(t *testing.T, folder string) {
	t.Helper()

	device := loadScriptedMeter(t, filepath.Join(folder, "registers.txt"))
	expected, err := os.ReadFile(filepath.Join(folder, "expected.lp"))
	require.NoError(t, err)
	config := fmt.Sprintf(allGroupsConfig, device.plugin, controllerOf(t, rig.TCP, device), device.model)

	r := run(t, statusDone, "--once --config", file(t, config))

	points := parsePoints(t, r.out)
	statusSeries := device.plugin + "_status|meter=m|slave_id=1"
	exceptions := points[statusSeries]["exceptions"]
	delete(points, statusSeries)

	require.Equal(t, parsePoints(t, string(expected)), points)
	require.Empty(t, r.errors)

	if olderFirmwareCase.MatchString(folder) {
		return
	}
	if device.model == "" {
		require.Equal(t, "0i", exceptions)
	} else {
		require.Contains(t, []string{"0i", "1i"}, exceptions, "only the identity may be refused")
	}
}

// scriptedMeter is a meter as a registers.txt describes it. Unlike a simulated meter, it knows
// nothing of the register tables, so it can show that they are wrong.
type scriptedMeter struct {
	// plugin and model are for the config. The model is "" for a meter that identifies itself.
	plugin string
	model  string

	// firstAddress is the printed address of the register that is 0 on the wire.
	firstAddress int

	// readLimit is the most registers in one read.
	readLimit int

	// identity is the data of the reply to function 17, or nil if the meter lacks that function.
	identity []byte

	// registers holds the words by read function and by printed address.
	registers map[protocol.Function]map[int]uint16
}

// loadScriptedMeter reads a registers.txt. Each of its lines is a keyword with a value, or else a
// printed address and the words from there on, in hexadecimal. Such words belong to the last
// "function" line above them. A # starts a comment.
func loadScriptedMeter(t *testing.T, path string) *scriptedMeter {
	t.Helper()

	text, err := os.ReadFile(path)
	require.NoError(t, err)

	m := &scriptedMeter{registers: map[protocol.Function]map[int]uint16{}}
	var function protocol.Function

	for line := range strings.Lines(string(text)) {
		line, _, _ = strings.Cut(line, "#")
		keyword, value, _ := strings.Cut(strings.TrimSpace(line), " ")
		value = strings.TrimSpace(value)

		switch keyword {
		case "":
			continue
		case "plugin":
			m.plugin = value
		case "model":
			m.model = value
		case "offset":
			m.firstAddress = parseDecimal(t, value)
		case "limit":
			m.readLimit = parseDecimal(t, value)
		case "identity":
			m.identity = rig.Bytes(t, value)
		case "function":
			function = protocol.Function(parseDecimal(t, value))
			if m.registers[function] == nil {
				m.registers[function] = map[int]uint16{}
			}
		default:
			words := protocol.Words(rig.Bytes(t, line))
			address := int(words[0])
			for i, word := range words[1:] {
				m.registers[function][address+i] = word
			}
		}
	}
	return m
}

func parseDecimal(t *testing.T, text string) int {
	t.Helper()

	number, err := strconv.Atoi(text)
	require.NoError(t, err)
	return number
}

// Address implements [sim.Device].
func (m *scriptedMeter) Address() byte {
	return 1
}

// Answer implements [sim.Device].
func (m *scriptedMeter) Answer(pdu []byte, _ protocol.Mode) []byte {
	function := protocol.Function(pdu[0])
	if function == protocol.ReportID && m.identity != nil {
		header := []byte{byte(function), byte(len(m.identity))}
		return append(header, m.identity...)
	}

	registers, isSupported := m.registers[function]
	if !isSupported {
		return sim.Refusal(pdu, protocol.IllegalFunction)
	}
	wireAddress, count, _ := sim.ReadOf(pdu)
	if count > m.readLimit {
		return sim.Refusal(pdu, protocol.IllegalValue)
	}

	reply := []byte{byte(function), byte(2 * count)}
	address := int(wireAddress) + m.firstAddress
	for i := range count {
		word, exists := registers[address+i]
		if !exists {
			return sim.Refusal(pdu, protocol.IllegalAddress)
		}
		reply = binary.BigEndian.AppendUint16(reply, word)
	}
	return reply
}
