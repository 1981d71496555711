package safefile

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strconv"
)

// WriteKeeping is like [Overwrite], but never destroys what a file holds. It renames an earlier file
// to the first free name of path.old, path.old.2, path.old.3 and so on, and returns that name. It
// returns "" if there was no such file, or if that was empty. A link to an earlier file is renamed in
// place of that file.
//
// Any number of processes may write to the same path at once. No hard links are needed. If the write
// fails, the earlier file keeps its name, or the error says where it is.
func WriteKeeping(path string, content []byte, mode os.FileMode) (keptAs string, err error) {
	if isStream(path) {
		return "", writeStream(path, content)
	}

	unlock, err := lockFolder(filepath.Dir(path))
	if err != nil {
		return "", err
	}
	defer unlock()

	info, err := os.Stat(path)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return "", err
	}
	isWorthKeeping := err == nil && info.Size() > 0
	if !isWorthKeeping {
		return "", Overwrite(path, content, mode)
	}

	// The draft comes first, so that a full disk leaves the earlier file where it is.
	draft, err := Prepare(path, content, mode)
	if err != nil {
		return "", err
	}
	return draft.commitKeeping()
}

// commitKeeping is like [Draft.Commit], but first renames the earlier file, and returns its new name.
// The caller must hold the lock of the folder.
func (d Draft) commitKeeping() (keptAs string, err error) {
	defer d.Discard()

	keptAs, err = freeOldName(d.finalPath)
	if err != nil {
		return "", fmt.Errorf("cannot keep the earlier file: %w", err)
	}
	if err := os.Rename(d.finalPath, keptAs); err != nil {
		return "", fmt.Errorf("cannot keep the earlier file: %w", err)
	}

	commitErr := d.Commit()
	if commitErr == nil {
		return keptAs, nil
	}
	if err := os.Rename(keptAs, d.finalPath); err != nil {
		return "", fmt.Errorf("%w; the earlier file is kept as %s", commitErr, keptAs)
	}
	return "", commitErr
}

// freeOldName returns the first of the names for an older copy of path that nothing has.
func freeOldName(path string) (string, error) {
	name := path + ".old"
	for number := 2; ; number++ {
		_, err := os.Lstat(name)
		if errors.Is(err, fs.ErrNotExist) {
			return name, nil
		}
		if err != nil {
			return "", err
		}
		name = path + ".old." + strconv.Itoa(number)
	}
}
