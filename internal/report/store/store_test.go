package store_test

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/billing"
	"github.com/wattline/wattline/internal/report"
	"github.com/wattline/wattline/internal/report/bill"
	"github.com/wattline/wattline/internal/report/store"
)

const twoFlats = `timezone = "UTC"
issuer = {name = "Estates", due_days = 30}
tariff = [{name = "t", price = 0.5, change = [{from = 2024-04-01, price = 1}]}]
[[account]]
name = "A"
tariff = "t"
meters = ["a"]
[[account]]
name = "B"
tariff = "t"
meters = ["b"]
`

func day(month time.Month, n int) time.Time { return time.Date(2024, month, n, 0, 0, 0, 0, time.UTC) }

// office issues bills for two meters that draw 1 kW, and read 0 on 1 February.
type office struct {
	*testing.T
	folder, config string
	// logged is when each meter's log ends.
	logged   map[string]time.Time
	now      time.Time
	accepted []string
	warnings []string
}

func newOffice(t *testing.T) *office {
	return &office{T: t, folder: t.TempDir(), config: twoFlats, logged: map[string]time.Time{"a": day(7, 1), "b": day(7, 1)}, now: day(12, 30)}
}

func (o *office) open() (*store.Store, error) {
	return store.Open(o.Context(), o.folder, func(message string) { o.warnings = append(o.warnings, message) })
}

func (o *office) try(from, to time.Time) (bills []*bill.Bill, held []string, _ error) {
	history := billing.Memory{}
	for meter, end := range o.logged {
		series := billing.Series{Meter: meter, Field: "active_energy_import"}
		for at := day(2, 2); !at.After(end); at = at.Add(time.Hour) {
			history[series] = append(history[series], billing.Sample{Time: at, Value: at.Sub(day(2, 1)).Hours()})
		}
	}
	config, err := report.ParseConfig("billing.toml", []byte(o.config))
	require.NoError(o, err)
	job, err := billing.NewJob(config.Config, billing.Range{From: from, To: to})
	require.NoError(o, err)
	l, err := o.open()
	if err != nil {
		return nil, nil, err
	}
	defer func() { require.NoError(o, l.Close()) }()
	require.NoError(o, l.LoadPreviousBills(job, from))
	r, err := job.Run(o.Context(), history)
	require.NoError(o, err)
	d := config.Document(r)
	held, err = l.Issue(o.Context(), d, store.Request{Accounts: config.Accounts, Accepted: o.accepted, Now: o.now})
	return d.Bills, held, err
}

// issue returns a month's numbers, names and totals, and why any is held back.
func (o *office) issue(month time.Month) string {
	bills, held, err := o.try(day(month, 1), day(month+1, 1))
	require.NoError(o, err)
	var issued []string
	for _, b := range bills {
		if b.Number != "" {
			issued = append(issued, fmt.Sprint(b.Number, " ", b.Name, " ", b.Total))
		}
	}
	return strings.Join(append(issued, held...), "; ")
}

func (o *office) cancel(number string) (*bill.Bill, error) {
	l, err := o.open()
	require.NoError(o, err)
	defer func() { require.NoError(o, l.Close()) }()
	return l.Cancel(number, o.now)
}

func (o *office) files() map[string]string {
	paths, err := filepath.Glob(o.folder + "/2*")
	require.NoError(o, err)
	files := map[string]string{}
	for _, path := range paths {
		content, err := os.ReadFile(path)
		require.NoError(o, err)
		files[filepath.Base(path)] = string(content)
	}
	return files
}

const march = "2024-0001 A 372; 2024-0002 B 372" // 744 h × 0.5

func TestNumbersRunOnByTheYearOfIssue(t *testing.T) {
	o := newOffice(t)
	require.Equal(t, march, o.issue(3))
	require.Equal(t, "2024-0003 A 720; 2024-0004 B 720", o.issue(4))
	o.now = day(12, 33)
	require.Equal(t, "2025-0001 A 744; 2025-0002 B 744", o.issue(5))
	require.Contains(t, o.files()["2025-0002.json"], `"due": "2025-02-01"`)
	require.Len(t, o.files(), 12)
	require.Empty(t, o.warnings)

	o.now = day(12, 31)
	_, _, err := o.try(day(6, 1), day(7, 1))
	require.ErrorContains(t, err, "clock shows 2024-12-31, but bill 2025-0002 was issued on 2025-01-02")
}

func TestAnIssuedBillNeverChanges(t *testing.T) {
	o := newOffice(t)
	require.Equal(t, march, o.issue(3))
	before := o.files()
	o.config = strings.Replace(twoFlats, "0.5", "0.25", 1)
	require.Equal(t, march, o.issue(3))
	require.Contains(t, o.warnings[0], "stays at 372.00, though it would now come to 186.00")
	for _, span := range [][2]time.Time{{day(3, 31), day(5, 1)}, {day(2, 10), day(3, 2)}, {day(3, 5), day(3, 6)}, {day(2, 10), day(5, 1)}} {
		_, _, err := o.try(span[0], span[1])
		require.ErrorAs(t, err, new(*store.OverlapError), span)
	}
	o.config = strings.Replace(twoFlats, `"B"`, `"Renamed"`, 1)
	require.Contains(t, o.issue(3), march+`; the bill of "Renamed" is held back: bill 2024-0002 of "B" has its meter`)
	require.Equal(t, before, o.files())
}

func TestLateEnergyIsBilledOnce(t *testing.T) {
	o := newOffice(t)
	o.logged["a"] = day(3, 25)
	require.Regexp(t, `^2024-0001 B 372; the bill of "A" is held back: it is marked incomplete`, o.issue(3))
	o.accepted = []string{"A"}
	require.Equal(t, "2024-0002 A 288; 2024-0001 B 372", o.issue(3)) // 24 days
	o.accepted, o.logged["a"] = nil, day(7, 1)
	require.Equal(t, "2024-0003 A 804; 2024-0004 B 720", o.issue(4), "720 at 1, and the 168 of 7 days at March's 0.5")
	require.Equal(t, "2024-0005 A 744; 2024-0006 B 744", o.issue(5))
}

func TestWhatCannotBeAccepted(t *testing.T) {
	o := newOffice(t)
	o.now, o.accepted = day(3, 31), []string{"A", "B"}
	delete(o.logged, "b")
	require.Regexp(t, `"A" is held back: its time has not ended yet.*"B" is held back: it has no total`, o.issue(3))
	require.Empty(t, o.files())
}

func TestACancelledRangeIsIssuedAgain(t *testing.T) {
	o := newOffice(t)
	require.Equal(t, march, o.issue(3))
	before := o.files()
	for range 2 {
		note, err := o.cancel("2024-0001")
		require.NoError(t, err)
		require.Equal(t, "2024-0003 2024-0001 -372 -744", fmt.Sprint(note.Number, " ", note.Cancels, " ", note.Total, " ", note.Lines[0].Quantity))
	}
	o.config = strings.Replace(twoFlats, "0.5", "0.25", 1)
	require.Equal(t, "2024-0004 A 186; 2024-0002 B 372", o.issue(3))
	require.Subset(t, o.files(), before)
	_, err := o.cancel("2024-0003")
	require.ErrorContains(t, err, "is a credit note")
	_, err = o.cancel("../2024-0001")
	require.ErrorContains(t, err, "has no bill")
}

func TestWhatAStoppedProcessLeavesIsMended(t *testing.T) {
	o := newOffice(t)
	require.Equal(t, march, o.issue(3))
	before, draft := o.files(), filepath.Join(o.folder, ".wattline-x.tmp")
	require.NoError(t, os.Rename(filepath.Join(o.folder, "2024-0002.pdf"), draft))
	require.Equal(t, march, o.issue(3))
	require.Equal(t, before, o.files())
	require.NoFileExists(t, draft)
}

func TestADamagedBillStopsIssuing(t *testing.T) {
	for cause, damage := range map[string]func(string) string{
		"it is missing":       nil,
		"it is damaged":       func(text string) string { return text[:len(text)/2] },
		"do not add up":       strings.NewReplacer(`"total": "372.00"`, `"total": "300.00"`).Replace,
		"use a newer one":     strings.NewReplacer(`"format_version": 1`, `"format_version": 2`).Replace,
		"it holds the number": strings.NewReplacer(`2024-0002`, `2024-0001`).Replace,
	} {
		o := newOffice(t)
		require.Equal(t, march, o.issue(3))
		text, path := o.files()["2024-0002.json"], filepath.Join(o.folder, "2024-0002.json")
		require.NoError(t, os.Remove(path))
		if damage != nil {
			require.NoError(t, os.WriteFile(path, []byte(damage(text)), 0o600))
		}
		_, _, err := o.try(day(4, 1), day(5, 1))
		require.ErrorContains(t, err, cause)
		require.ErrorContains(t, err, path)
	}
}

func TestOneProcessAtATime(t *testing.T) {
	o := newOffice(t)
	first, err := o.open()
	require.NoError(t, err)
	ctx, cancel := context.WithCancel(t.Context())
	_, err = store.Open(ctx, o.folder, func(string) { cancel() })
	require.ErrorIs(t, err, context.Canceled)
	second, err := store.Open(t.Context(), o.folder, func(string) { require.NoError(t, first.Close()) })
	require.NoError(t, err)
	require.NoError(t, second.Close())
}
