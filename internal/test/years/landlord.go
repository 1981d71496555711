package years

import (
	"fmt"
	"slices"
	"strings"
)

// landlord plays one year: it keeps the config, runs the product, and checks what comes out.
type landlord struct {
	seed     uint64
	dice     dice
	building *building
	database *database
	folder   *folder
	product  Product

	// latest is the last month of the year that has ended.
	latest month
	// wasRun[m] is set once month m has had a run.
	wasRun [monthsInYear]bool
	// mayExpire[m] is set once a run has had all the readings of month m, and has left that month
	// issued for all its tenants.
	mayExpire [monthsInYear]bool

	stats Stats
	// story and lastConfig are for the error that reports a broken law.
	story      []string
	lastConfig string
}

func newLandlord(seed uint64) *landlord {
	d := newDice(seed)
	b := newBuilding(d)
	l := &landlord{
		seed:     seed,
		dice:     d,
		building: b,
		database: newDatabase(b.meters),
		folder:   &folder{building: b, live: map[tenantMonth]Bill{}},
	}

	for m := range monthsInYear {
		if d.chance(25) {
			l.database.outages = append(l.database.outages, newOutage(d, b.meters, m, &l.stats))
		}
	}
	return l
}

func (l *landlord) tell(format string, args ...any) {
	l.story = append(l.story, fmt.Sprintf(format, args...))
}

func (l *landlord) play(product Product) (Stats, error) {
	l.product = product

	if err := l.playYear(); err != nil {
		return l.stats, fmt.Errorf("seed %d: %w\n\n%s\n\nThe config of the last run:\n\n%s",
			l.seed, err, strings.Join(l.story, "\n"), l.lastConfig)
	}
	return l.stats, nil
}

func (l *landlord) playYear() error {
	l.tellFaults()

	for m := range monthsInYear {
		if err := l.playMonth(m); err != nil {
			return err
		}
	}
	return l.closeYear()
}

// playMonth plays the day, soon after the end of a month, on which the landlord does the bills.
func (l *landlord) playMonth(m month) error {
	l.latest = m
	l.database.now = m.days().to.firstHour() + hour(l.dice.between(8, 120))
	l.tell("\n%s has ended, and it is %s.", m, l.database.now)

	l.tellNewTerms(m)
	l.receiveFacts(m)
	l.editConfig()
	l.expireReadings()

	for _, due := range l.chooseMonths() {
		if err := l.issueMonth(due); err != nil {
			return err
		}
	}

	for l.dice.chance(22) {
		if err := l.cancelSomeBill(); err != nil {
			return err
		}
	}
	return nil
}

// chooseMonths returns the months to issue today, in any order: usually the latest, and some of
// the earlier ones that still lack a bill.
func (l *landlord) chooseMonths() []month {
	var chosen []month
	for m := range l.latest {
		if !l.folder.isIssued(m) && l.dice.chance(45) {
			chosen = append(chosen, m)
		}
	}

	if l.dice.chance(12) {
		l.stats.SkippedMonths++
		l.tell("%s is skipped.", l.latest)
		return chosen
	}
	return slices.Insert(chosen, l.dice.IntN(len(chosen)+1), l.latest)
}

// issueMonth runs a month. It may then run it again, to accept what the first run has left.
func (l *landlord) issueMonth(m month) error {
	var accept []string
	if l.dice.chance(55) {
		accept = l.namesIn(m)
	}
	outcome, err := l.run(m, accept)
	if err != nil {
		return err
	}

	if l.dice.chance(8) {
		if err := l.repeatRun(m, accept); err != nil {
			return err
		}
	}

	accept = l.chooseAccepts(m, outcome)
	if len(accept) == 0 {
		return nil
	}
	_, err = l.run(m, accept)
	return err
}

// chooseAccepts returns some of the names that have a marked bill or an open adjustment.
func (l *landlord) chooseAccepts(m month, outcome Outcome) []string {
	var accept []string
	for _, name := range l.namesIn(m) {
		if outcome.holdsBackAsMarked(name) && l.dice.chance(75) {
			accept = append(accept, name)
		}
	}

	for _, name := range outcome.namesWithOpenAdjustments() {
		if !slices.Contains(accept, name) && l.dice.chance(25) {
			l.stats.AcceptedAdjustments++
			accept = append(accept, name)
		}
	}
	return accept
}

func (l *landlord) namesIn(m month) []string {
	var names []string
	for _, t := range l.building.tenantsIn(m) {
		names = append(names, t.name)
	}
	return names
}

// closeYear lets every fact arrive, issues every month, and accepts every open adjustment.
func (l *landlord) closeYear() error {
	l.database.now = lastLoggedDay.firstHour()
	l.tell("\nThe year is closed, and it is %s.", l.database.now)
	l.receiveFacts(monthsInYear)

	for _, index := range l.dice.Perm(int(monthsInYear)) {
		m := month(index)
		if l.folder.isIssued(m) {
			continue
		}
		if _, err := l.run(m, l.namesIn(m)); err != nil {
			return err
		}
	}

	outcome, err := l.run(december, nil)
	if err != nil {
		return err
	}
	if err := l.auditAll(outcome); err != nil {
		return err
	}
	return l.settle(outcome.namesWithOpenAdjustments())
}

// settle accepts the last open adjustments, and checks that the bills alone are then right.
func (l *landlord) settle(names []string) error {
	l.stats.AcceptedAdjustments += len(names)
	outcome, err := l.run(december, names)
	if err != nil {
		return err
	}

	if stillOpen := outcome.namesWithOpenAdjustments(); len(stillOpen) > 0 {
		return fmt.Errorf("the year ends with open adjustments for %q", stillOpen)
	}
	if err := l.auditAll(outcome); err != nil {
		return err
	}
	return l.repeatRun(december, names)
}
