// Package store keeps a folder of issued bills on the disk.
//
// The top level of the folder has NUMBER.json and NUMBER.pdf for each bill and credit note. The
// subfolder "records" has what package ledger needs to compute those bills again; index.go lists
// its files. The folder is the only state, and one process at a time may change it.
//
// A bill is issued at the moment when its JSON file gets its name. Its records are on the disk
// before that, so a process that stops at any point cannot lose, repeat or skip a number, or leave a
// bill without its records. The PDF is drawn from the JSON, and is drawn again if it is missing.
//
// Start at [Open] and [Store.Commit]. The package decides nothing about bills, and imports no
// rendering code: its caller gives it a function that draws a PDF.
package store

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"time"

	"github.com/gofrs/flock"

	"github.com/wattline/wattline/internal/report/bill"
	"github.com/wattline/wattline/internal/report/ledger"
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
	// IsReadOnly keeps the store from making, changing or repairing any file. A folder that does not
	// exist then counts as empty.
	IsReadOnly bool
}

// Store is an open folder of issued bills. It is not safe for concurrent use.
type Store struct {
	folder  string
	options Options
	// lock is nil if the store is read-only, and the folder has no lock file.
	lock *flock.Flock

	// index lists the records. It is nil until the folder has any.
	index  *index
	ledger *ledger.Ledger
	// runOf gives the files of each period.
	runOf map[*ledger.Period]*runFiles
	// isPresent holds the name of each file at the top level that is named like a bill's.
	isPresent map[string]bool
	// lastSequence is the highest sequence number that each year has used.
	lastSequence map[int]int

	// buffer is for reading files whose checksum is wanted.
	buffer []byte
}

// Open makes the folder if need be, waits for any other process to close it, and checks every bill
// and record in it. It also repairs what a killed process may have left. A file that is missing or
// damaged gives a [*FileError]. The caller must close the store.
func Open(ctx context.Context, folder string, options Options) (*Store, error) {
	s := &Store{folder: folder, options: options, runOf: map[*ledger.Period]*runFiles{}}

	if !options.IsReadOnly {
		if err := os.MkdirAll(folder, 0o777); err != nil {
			return nil, fmt.Errorf("cannot make the folder of issued bills: %w", err)
		}
	}
	if err := s.acquireLock(ctx); err != nil {
		return nil, fmt.Errorf("cannot lock the folder of issued bills: %w", err)
	}
	if err := s.readFolder(ctx); err != nil {
		return nil, errors.Join(err, s.Close())
	}
	return s, nil
}

// Ledger returns what the folder holds. Whatever changes the ledger must be passed to
// [Store.Commit], or else the store must be closed.
func (s *Store) Ledger() *ledger.Ledger {
	return s.ledger
}

// Close lets other processes open the folder.
func (s *Store) Close() error {
	if s.lock == nil {
		return nil
	}
	return s.lock.Unlock()
}

// acquireLock locks the folder. If another process has the lock, it warns and waits. Several
// read-only stores can have the lock at once.
func (s *Store) acquireLock(ctx context.Context) error {
	path := filepath.Join(s.folder, ".lock")
	lock := flock.New(path, flock.SetPermissions(0o666))
	try, wait := lock.TryLock, lock.TryLockContext

	if s.options.IsReadOnly {
		_, err := os.Stat(path)
		if errors.Is(err, fs.ErrNotExist) {
			return nil // No process has ever issued bills here.
		}
		lock = flock.New(path, flock.SetFlag(os.O_RDONLY))
		try, wait = lock.TryRLock, lock.TryRLockContext
	}
	s.lock = lock

	locked, err := try()
	if err != nil || locked {
		return err
	}

	s.options.Warn("waiting for another process that issues bills in " + s.folder)
	ctx, cancel := context.WithTimeout(ctx, lockTimeout)
	defer cancel()
	_, err = wait(ctx, lockRetryInterval)
	return err
}

// FileError reports a bill or a record that is missing or cannot be used.
type FileError struct {
	Path string
	// Err speaks of the file as "it".
	Err error
}

func (e *FileError) Error() string {
	return fmt.Sprintf("%s: %v. Nothing is issued without it, since its time could be billed twice; "+
		"restore the folder from a backup", e.Path, e.Err)
}

// Unwrap returns the cause.
func (e *FileError) Unwrap() error {
	return e.Err
}

// errMissing is the cause of a [FileError] for a file that does not exist.
var errMissing = errors.New("it is missing")

// fileError returns the error for a file that could not be read.
func fileError(path string, cause error) error {
	if errors.Is(cause, fs.ErrNotExist) {
		cause = errMissing
	}
	return &FileError{Path: path, Err: cause}
}
