//go:build compare

package compare

import (
	"fmt"
	"math/rand/v2"
	"sync"
	"testing"
	"time"

	"github.com/wattline/wattline/internal/test/months"
)

var reportFormats = []string{"table", "csv", "json", "html", "pdf"}

var sharedMarchPool = sync.OnceValue(newMarchPool)

// TestMonths bills a generated month of one meter in every format. One month in twelve has no fault.
func TestMonths(t *testing.T) {
	forEachSeed(t, 400, func(t *testing.T, random *rand.Rand) {
		fault := pick(random, months.Faults...)
		if oneIn(random, 12) {
			fault = ""
		}
		month := months.Generate(random.Uint64(), fault)
		var logged readings
		logged.add("m", month)

		s := newSession(t)
		s.printf("%v", month)
		s.writeFile("billing.toml", month.Config)
		s.writeFile("readings.lp", logged.all())
		for _, format := range reportFormats {
			s.run("report --config billing.toml --input readings.lp --month " + month.From.Format("2006-01") + " --format " + format)
		}
		s.check(t)
	})
}

const reportCommand = "report --config billing.toml --input readings.lp "

// newBuildingSession writes the files of a random building, and returns its readings.
func newBuildingSession(t *testing.T, random *rand.Rand) (*session, *readings) {
	s := newSession(t)
	config := randomBuildingConfig(random)
	logged := sharedMarchPool().building(random, buildingMeters...)
	s.printf("%s", config)
	s.writeFile("billing.toml", config)
	s.writeFile("prices.csv", hourlyPrices(random))
	s.writeFile("readings.lp", logged.all())
	return s, logged
}

// TestBuildings bills random buildings, with tariffs, moves, submeters and pools.
func TestBuildings(t *testing.T) {
	forEachSeed(t, 150, func(t *testing.T, random *rand.Rand) {
		s, _ := newBuildingSession(t, random)
		span := pick(random,
			"--month 2024-03", "--month 2024-03", "--month 2024-03 --by day",
			"--from 2024-02-28 --to 2024-04-03 --by month", "--from 2024-03-30T06:07 --to 2024-04-01 --by hour")
		for _, format := range reportFormats {
			s.run(reportCommand + span + " --format " + format)
		}
		s.run(reportCommand + span + " --account " + pick(random, "A", "B", "A2", "Owner") + " --format csv --decimal-comma")
		s.run(reportCommand + span + " --output copies --format " + pick(random, reportFormats...))
		s.showFolder("copies")
		s.run("report --timezone Europe/Rome --input readings.lp " + span + pick(random, "", " --account a"))
		s.check(t)
	})
}

// TestIssuing issues the first half of a month before all its readings have come, then the second
// half, and then cancels a bill and issues it again.
func TestIssuing(t *testing.T) {
	forEachSeed(t, 60, func(t *testing.T, random *rand.Rand) {
		const (
			issue      = reportCommand + "--issue bills --accept A --accept B --accept A2 "
			firstHalf  = "--from 2024-03-01 --to 2024-03-16"
			secondHalf = "--from 2024-03-16 --to 2024-04-01"
		)
		s, logged := newBuildingSession(t, random)
		lastArrival := time.Date(2024, time.March, 13+random.IntN(5), random.IntN(24), 0, 0, 0, time.UTC)

		s.writeFile("readings.lp", logged.before(lastArrival))
		s.run(issue + firstHalf)
		s.writeFile("readings.lp", logged.all())
		s.run(issue + secondHalf + " --format " + pick(random, reportFormats...))
		s.run(issue + firstHalf + " --format json")
		s.run(issue + "--month 2024-03")
		s.run(fmt.Sprintf("report --issue bills --cancel %d-%04d", time.Now().Year(), 1+random.IntN(4)))
		s.run(issue + pick(random, firstHalf, secondHalf) + " --format html")
		s.showFolder("bills")
		s.check(t)
	})
}
