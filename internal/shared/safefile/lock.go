package safefile

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"time"

	"github.com/gofrs/flock"
)

const (
	// lockName is the name of the file that is locked. It exists only during a write. If a process is
	// killed, the system releases its lock, and the next writer removes the file.
	lockName = ".wattline-write.lock"

	// maxLockWait is far longer than a writer holds the lock.
	maxLockWait    = 30 * time.Second
	lockRetryDelay = 5 * time.Millisecond
)

// lockFolder waits until no other caller, in any process, holds the lock of a folder, and takes it.
// The caller must call unlock.
func lockFolder(folder string) (unlock func(), err error) {
	ctx, cancel := context.WithTimeout(context.Background(), maxLockWait)
	defer cancel()

	path := filepath.Join(folder, lockName)
	for {
		lock := flock.New(path, flock.SetPermissions(0o666))
		_, err := lock.TryLockContext(ctx, lockRetryDelay)
		if errors.Is(err, context.DeadlineExceeded) {
			return nil, fmt.Errorf("another process has held the lock %s for %v", path, maxLockWait)
		}
		if err != nil {
			return nil, fmt.Errorf("cannot lock the folder %s: %w", folder, err)
		}

		// The last holder may have removed the file after we opened it. A lock on that file keeps
		// nobody out, so we start again.
		if isStillAtItsPath(lock) {
			return func() { removeAndUnlock(lock) }, nil
		}
		_ = lock.Unlock()
	}
}

// isStillAtItsPath reports whether the path of a lock still leads to the file that is locked.
func isStillAtItsPath(lock *flock.Flock) bool {
	locked, err := lock.Stat()
	if err != nil {
		return false
	}
	current, err := os.Stat(lock.Path())
	return err == nil && os.SameFile(locked, current)
}

// removeAndUnlock releases a lock, and removes its file. It ignores errors, because a file that stays
// behind does no harm.
func removeAndUnlock(lock *flock.Flock) {
	// Windows removes no file that is open, so it cannot remove one that the next writer has locked.
	if runtime.GOOS == "windows" {
		_ = lock.Unlock()
		_ = os.Remove(lock.Path())
		return
	}

	_ = os.Remove(lock.Path())
	_ = lock.Unlock()
}
