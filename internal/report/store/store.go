// Package store keeps issued bills in a folder, as NUMBER.json and NUMBER.pdf.
//
// The folder is the only record: a bill is issued at the moment that its JSON gets its name, and the next number is
// one above the highest there. So a process that stops at any point can neither lose, repeat nor skip a number.
// A PDF is drawn from the JSON, and drawn again if it is missing. One process at a time holds the folder.
package store

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"time"

	"github.com/gofrs/flock"

	"github.com/wattline/wattline/billing"
	"github.com/wattline/wattline/internal/report"
	"github.com/wattline/wattline/internal/report/bill"
	"github.com/wattline/wattline/internal/shared/safefile"
)

// longestWait is for another process, which may be billing a large site.
const longestWait = 10 * time.Minute

// Store is an open folder.
type Store struct {
	folder string
	lock   *flock.Flock
	warn   func(message string)
	// records are in order of number.
	records []*record
	// last is the highest number of each year.
	last map[int]int
}

// record is what is held in memory of a bill.
type record struct {
	number, name, cancels, cancelledBy string
	issued                             billing.Date
	start, end                         time.Time
	span                               billing.Range
	// counters are those that it takes in full.
	counters []billing.Series
}

// isLive reports whether it is a bill, and has not been cancelled.
func (e *record) isLive() bool { return e.cancels == "" && e.cancelledBy == "" }

// Open makes the folder if need be, waits for any other process, and checks every bill.
func Open(ctx context.Context, folder string, warn func(message string)) (*Store, error) {
	l := &Store{folder: folder, lock: flock.New(filepath.Join(folder, ".lock"), flock.SetPermissions(0o666)), warn: warn, last: map[int]int{}}
	if err := os.MkdirAll(folder, 0o777); err != nil {
		return nil, fmt.Errorf("cannot make the folder of issued bills: %w", err)
	}
	locked, err := l.lock.TryLock()
	if err == nil && !locked {
		warn("waiting for another process that issues bills in " + folder)
		waiting, cancel := context.WithTimeout(ctx, longestWait)
		defer cancel()
		_, err = l.lock.TryLockContext(waiting, 50*time.Millisecond)
	}
	if err != nil {
		return nil, fmt.Errorf("cannot lock the folder of issued bills: %w", err)
	}
	if err := l.read(ctx); err != nil {
		return nil, errors.Join(err, l.Close())
	}
	return l, nil
}

// Close lets other processes in.
func (l *Store) Close() error { return l.lock.Unlock() }

func numbered(year, count int) string { return fmt.Sprintf("%d-%04d", year, count) }

var billFile = regexp.MustCompile(`^([0-9]{4})-([0-9]{4,9})\.(json|pdf)$`)

func (l *Store) read(ctx context.Context) error {
	files, err := os.ReadDir(l.folder)
	if err != nil {
		return fmt.Errorf("cannot read the folder of issued bills: %w", err)
	}
	present := map[string]bool{}
	for _, f := range files {
		if isDraft, _ := filepath.Match(safefile.DraftPattern, f.Name()); isDraft {
			_ = os.Remove(filepath.Join(l.folder, f.Name())) // one that stays does no harm
		} else if parts := billFile.FindStringSubmatch(f.Name()); parts != nil {
			year, _ := strconv.Atoi(parts[1]) // the pattern has checked both
			count, _ := strconv.Atoi(parts[2])
			l.last[year], present[f.Name()] = max(l.last[year], count), true
		}
	}
	for _, year := range slices.Sorted(maps.Keys(l.last)) {
		for count := 1; count <= l.last[year]; count++ {
			b, err := l.load(numbered(year, count))
			if err = cmp.Or(ctx.Err(), err); err != nil {
				return err
			}
			if l.enter(b); !present[b.Number+".pdf"] {
				l.warn(fmt.Sprintf("%s was missing, and is drawn again", l.path(b.Number, "pdf")))
				pdf, err := l.draftPDF(b)
				if err == nil {
					err = pdf.Commit()
				}
				if err != nil {
					return fmt.Errorf("cannot store the PDF of bill %s: %w", b.Number, err)
				}
			}
		}
	}
	return nil
}

func (l *Store) path(number, extension string) string {
	return filepath.Join(l.folder, number+"."+extension)
}

func (l *Store) load(number string) (b *bill.Bill, _ error) {
	text, err := os.ReadFile(l.path(number, "json"))
	if errors.Is(err, os.ErrNotExist) {
		err = errors.New("it is missing")
	} else if err == nil {
		b, err = bill.Decode(text)
	}
	if err == nil && b.Number != number {
		err = fmt.Errorf("it holds the number %.40q", b.Number)
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w. Nothing is issued without it, since its time could be billed twice; restore it from a backup", l.path(number, "json"), err)
	}
	return b, nil
}

func (l *Store) enter(b *bill.Bill) {
	if b.Cancels != "" {
		if cancelled := l.find(b.Cancels); cancelled != nil {
			cancelled.cancelledBy = b.Number
		}
	}
	l.records = append(l.records, &record{b.Number, b.Name, b.Cancels, "", b.Issued, b.Start, b.End, b.Report.Range, ownCounters(b)})
}

func ownCounters(b *bill.Bill) (counters []billing.Series) {
	for _, r := range b.Readings {
		if r.Percent.IntPart() == 100 {
			counters = append(counters, r.Series)
		}
	}
	return counters
}

func (l *Store) find(number string) *record {
	if i := slices.IndexFunc(l.records, func(e *record) bool { return e.number == number }); i >= 0 {
		return l.records[i]
	}
	return nil
}

const readOnly = 0o444

func (l *Store) draftPDF(b *bill.Bill) (safefile.Draft, error) {
	var pdf bytes.Buffer
	if err := (report.Writer{Format: "pdf", Warn: l.warn}).Write(&pdf, report.TenantDocument(b)); err != nil {
		return safefile.Draft{}, err
	}
	return safefile.Prepare(l.path(b.Number, "pdf"), pdf.Bytes(), readOnly)
}

// add gives a copy of a bill the next number, and returns it as it is read back.
func (l *Store) add(b bill.Bill, now time.Time) (*bill.Bill, error) {
	day := func(t time.Time) billing.Date { return billing.Date{Year: t.Year(), Month: t.Month(), Day: t.Day()} }
	now = now.In(b.Start.Location())
	b.Issued, b.Due, b.Number = day(now), billing.Date{}, numbered(now.Year(), l.last[now.Year()]+1)
	if n := len(l.records); n > 0 && (b.Issued.Year < l.records[n-1].issued.Year || now.Before(l.records[n-1].issued.Start(time.UTC).AddDate(0, 0, -1))) {
		return nil, fmt.Errorf("this machine's clock shows %v, but bill %s was issued on %v", b.Issued, l.records[n-1].number, l.records[n-1].issued)
	}
	if b.Issuer != nil && b.Issuer.DueDays != nil && b.Cancels == "" {
		b.Due = day(b.Issued.Start(time.UTC).AddDate(0, 0, *b.Issuer.DueDays))
	}
	stored, err := l.write(&b)
	if err != nil {
		return nil, fmt.Errorf("cannot store bill %s, for %q: %w. Those before it are issued; run the same command again to go on", b.Number, b.Name, err)
	}
	l.last[now.Year()]++
	l.enter(stored)
	return stored, nil
}

// write has both files on the disk before either gets its name, so that a full disk leaves neither.
func (l *Store) write(b *bill.Bill) (*bill.Bill, error) {
	text, err := b.Encode()
	if err != nil {
		return nil, err
	}
	if b, err = bill.Decode(text); err != nil {
		return nil, err
	}
	pdf, err := l.draftPDF(b)
	if err != nil {
		return nil, err
	}
	defer pdf.Discard()
	if err := safefile.Write(l.path(b.Number, "json"), text, readOnly); err != nil {
		return nil, err
	}
	return b, pdf.Commit()
}
