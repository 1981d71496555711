// Package safefile writes a file so that, whenever the process or the machine stops, it is either whole or as it was.
package safefile

import (
	"cmp"
	"crypto/rand"
	"errors"
	"os"
	"path/filepath"
	"strings"
)

// DraftPattern matches the names of drafts. One may be left behind by a process that was killed.
const DraftPattern = ".wattline-*.tmp"

// Draft is content that is on the disk, but not yet under its name.
type Draft struct{ temporary, path string }

// Prepare writes a draft beside path. If that fails, nothing is left.
func Prepare(path string, content []byte, mode os.FileMode) (Draft, error) {
	d := Draft{filepath.Join(filepath.Dir(path), strings.Replace(DraftPattern, "*", rand.Text(), 1)), path}
	f, err := os.OpenFile(d.temporary, os.O_WRONLY|os.O_CREATE|os.O_EXCL, mode)
	if err != nil {
		return d, err
	}
	_, err = f.Write(content)
	if err = cmp.Or(err, f.Sync(), f.Close()); err != nil {
		d.Discard()
	}
	return d, err
}

// Discard removes a draft, unless it has been committed.
func (d Draft) Discard() { _ = os.Remove(d.temporary) }

// Commit gives the draft its name.
func (d Draft) Commit() error {
	if err := os.Rename(d.temporary, d.path); err != nil {
		d.Discard()
		return err
	}
	if folder, err := os.Open(filepath.Dir(d.path)); err == nil {
		_ = errors.Join(folder.Sync(), folder.Close()) // not every system can sync a folder
	}
	return nil
}

// Write is [Prepare] and [Draft.Commit].
func Write(path string, content []byte, mode os.FileMode) error {
	d, err := Prepare(path, content, mode)
	if err != nil {
		return err
	}
	return d.Commit()
}
