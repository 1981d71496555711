//go:build compare

package compare

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

// TestBadBillingConfigs compares the messages about mistakes in a billing.toml.
func TestBadBillingConfigs(t *testing.T) {
	forEachSeed(t, 40, func(t *testing.T, random *rand.Rand) {
		s := newSession(t)
		s.writeFile("prices.csv", hourlyPrices(random))
		s.writeFile("readings.lp", "")
		for range 40 {
			s.writeFile("billing.toml", withMistakes(random, randomBuildingConfig(random)))
			s.run(reportCommand + "--month 2024-03 --format csv")
		}
		s.check(t)
	})
}

// fullPollConfig uses most options. Its ports do not exist, so no mistake can lead to a connection.
const fullPollConfig = `
[global_tags]
  site = "north"
[[inputs.lovato]]
  controller = "/nonexistent/port-1"
  transmission_mode = "RTU"
  baud_rate = 19200
  data_bits = 8
  parity = "E"
  stop_bits = 1
  timeout = "1s"
  retries = 1
  max_backoff = "1m"
  name_override = "power"
  [inputs.lovato.rs485]
    delay_rts_before_send = "1ms"
  [inputs.lovato.workarounds]
    pause_between_requests = "10ms"
    max_registers_per_request = 32
    max_gap = 4
  [inputs.lovato.intervals]
    energy = "1m"
  [[inputs.lovato.meter]]
    slave_id = 1
    name = "a"
    model = "DMED330"
    groups = ["instant", "energy", "thd"]
    [inputs.lovato.meter.tags]
      tenant = "bakery"
    [[inputs.lovato.meter.register]]
      name = "water"
      address = "0x0100"
      type = "INT32"
      scale = 0.01
  [[inputs.lovato.meter]]
    slave_id = 2
    model = "DMG700"
[[inputs.imeconto]]
  controller = "/nonexistent/port-2"
  [[inputs.imeconto.meter]]
    slave_id = 1
    model = "NEMO96HD"
`

// TestBadPollConfigs compares the messages about mistakes in a wattline.conf.
func TestBadPollConfigs(t *testing.T) {
	forEachSeed(t, 15, func(t *testing.T, random *rand.Rand) {
		s := newSession(t)
		for range 40 {
			s.writeFile("poll.conf", withMistakes(random, fullPollConfig))
			s.run("plan --config poll.conf")
		}
		s.check(t)
	})
}

// wrongValues replace the value of a key.
var wrongValues = []string{
	`""`, `0`, `-1`, `300`, `1e99`, `0.5`, `true`, `"text"`, `"a"`, `"A"`, `"short"`, `"Common"`, `"25:00"`, `"10%"`,
	`"kW"`, `"day"`, `[]`, `["a", "a"]`, `["nothing"]`, `[13]`, `{ a = 120 }`, `2024-03-20`, `2023-01-01`, `"1/day"`,
}

// withMistakes removes, repeats, misspells or changes one or two lines of a config.
func withMistakes(random *rand.Rand, config string) string {
	lines := strings.Split(strings.TrimSpace(config), "\n")
	for range 1 + random.IntN(2) {
		i := random.IntN(len(lines))
		key, _, _ := strings.Cut(lines[i], "=")
		switch random.IntN(8) {
		case 0:
			lines = slices.Delete(lines, i, i+1)
		case 1:
			lines = slices.Insert(lines, random.IntN(len(lines)), lines[i])
		case 2:
			lines[i] = strings.Replace(lines[i], "e", "", 1)
		default:
			lines[i] = key + "= " + pick(random, wrongValues...)
		}
	}
	return strings.Join(lines, "\n")
}
