// Package store issues bills, and keeps them in a folder as NUMBER.json and NUMBER.pdf.
//
// To issue a bill is to give it the next number and store it for good. A bill is live until a
// credit note cancels it. A bill that a rule keeps from being issued is held back. A record is the
// summary of a stored bill that is kept in memory.
//
// The folder is the only state. A bill is issued at the moment when its JSON file gets its name,
// and the next number is one above the highest in the folder. So a process that stops at any point
// cannot lose, repeat or skip a number. The PDF is drawn from the JSON, and is drawn again if it is
// missing. One process at a time has the folder open.
//
// Start at [Open] and [Store.Issue]. The decisions are in rules.go and record.go, which do no I/O.
// The package imports no rendering code: its caller gives it a function that draws a PDF.
package store

import (
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/gofrs/flock"

	"github.com/wattline/wattline/internal/report/bill"
	"github.com/wattline/wattline/internal/shared/safefile"
)

const (
	// lockTimeout is generous, since the process that has the lock may be billing a large site.
	lockTimeout       = 10 * time.Minute
	lockRetryInterval = 50 * time.Millisecond
)

// Options are what a store needs from its caller. Both functions are required.
type Options struct {
	// RenderPDF draws the PDF that is stored beside a bill's JSON.
	RenderPDF func(w io.Writer, b *bill.Bill) error
	// Warn is given each message that the user should see, but that stops nothing.
	Warn func(message string)
}

// Store is an open folder of issued bills. It is not safe for concurrent use.
type Store struct {
	folder  string
	options Options
	lock    *flock.Flock

	// records has one for every bill and credit note in the folder.
	records records
	// lastSequence is the highest sequence number that each year has used.
	lastSequence map[int]int
}

// Open makes the folder if need be, waits for any other process to close it, and checks every bill
// in it. It also repairs what a killed process may have left. The caller must close the store.
func Open(ctx context.Context, folder string, options Options) (*Store, error) {
	if err := os.MkdirAll(folder, 0o777); err != nil {
		return nil, fmt.Errorf("cannot make the folder of issued bills: %w", err)
	}

	s := &Store{
		folder:       folder,
		options:      options,
		lock:         flock.New(filepath.Join(folder, ".lock"), flock.SetPermissions(0o666)),
		lastSequence: map[int]int{},
	}
	if err := s.acquireLock(ctx); err != nil {
		return nil, fmt.Errorf("cannot lock the folder of issued bills: %w", err)
	}
	if err := s.readFolder(ctx); err != nil {
		return nil, errors.Join(err, s.Close())
	}
	return s, nil
}

// Close lets other processes open the folder.
func (s *Store) Close() error {
	return s.lock.Unlock()
}

// acquireLock locks the folder. If another process has the lock, it warns and waits.
func (s *Store) acquireLock(ctx context.Context) error {
	locked, err := s.lock.TryLock()
	if err != nil || locked {
		return err
	}

	s.options.Warn("waiting for another process that issues bills in " + s.folder)
	ctx, cancel := context.WithTimeout(ctx, lockTimeout)
	defer cancel()
	_, err = s.lock.TryLockContext(ctx, lockRetryInterval)
	return err
}

// readFolder makes a record of every bill, and draws each missing PDF again. It goes through the
// numbers and not through the files, so that a gap in the numbers is an error.
func (s *Store) readFolder(ctx context.Context) error {
	isPresent, err := s.scanFolder()
	if err != nil {
		return err
	}

	for _, year := range slices.Sorted(maps.Keys(s.lastSequence)) {
		for sequence := 1; sequence <= s.lastSequence[year]; sequence++ {
			if err := ctx.Err(); err != nil {
				return err
			}

			number := billNumber{year: year, sequence: sequence}
			b, err := s.load(number.String())
			if err != nil {
				return err
			}
			s.records.add(b)

			if isPresent[b.Number+pdfExtension] {
				continue
			}
			if err := s.redrawPDF(b); err != nil {
				return fmt.Errorf("cannot store the PDF of bill %s: %w", b.Number, err)
			}
		}
	}
	return nil
}

// scanFolder sets lastSequence from the names of the bills' files, and returns the set of those
// names. It removes the drafts that a killed process has left, and ignores all other files.
func (s *Store) scanFolder() (map[string]bool, error) {
	files, err := os.ReadDir(s.folder)
	if err != nil {
		return nil, fmt.Errorf("cannot read the folder of issued bills: %w", err)
	}

	isPresent := map[string]bool{}
	for _, file := range files {
		name := file.Name()

		isDraft, _ := filepath.Match(safefile.DraftPattern, name) // The pattern is a valid constant.
		if isDraft {
			_ = os.Remove(filepath.Join(s.folder, name)) // A draft that stays does no harm.
			continue
		}

		number, isBillFile := parseFileName(name)
		if isBillFile {
			isPresent[name] = true
			s.lastSequence[number.year] = max(s.lastSequence[number.year], number.sequence)
		}
	}
	return isPresent, nil
}

// add issues a bill under the next number, and returns it as it is read back from its JSON.
// It does not change the draft.
func (s *Store) add(draft *bill.Bill, now time.Time) (*bill.Bill, error) {
	now = now.In(draft.Start.Location())
	if err := checkClock(s.records, now); err != nil {
		return nil, err
	}

	number := billNumber{year: now.Year(), sequence: s.lastSequence[now.Year()] + 1}
	stored, err := s.write(withNumberAndDates(draft, number, now))
	if err != nil {
		return nil, fmt.Errorf("cannot store bill %s, for %q: %w. "+
			"Those before it are issued; run the same command again to go on", number, draft.Name, err)
	}

	s.lastSequence[number.year] = number.sequence
	s.records.add(stored)
	return stored, nil
}
