// Package safefile writes a file so that, whenever the process or the machine stops, the file is
// either complete or as it was before.
//
// The content first goes into a draft, which is a temporary file in the same folder. Once the draft
// is on the disk, it is renamed. [Write] does both steps. A caller that must know that several
// files can be written before any of them appears uses [Prepare] and [Draft.Commit].
//
// For a path that the user has named, use [Overwrite], or [WriteKeeping] if an earlier file must not
// be lost.
package safefile

import (
	"crypto/rand"
	"os"
	"path/filepath"
	"strings"
)

// DraftPattern is the glob that matches the names of drafts. A process that is killed may leave a
// draft behind.
const DraftPattern = ".wattline-*.tmp"

// Draft is content that is on the disk, but not yet under its final name.
type Draft struct {
	temporaryPath string
	finalPath     string
}

// Write puts content into the file at path, which it creates or replaces.
func Write(path string, content []byte, mode os.FileMode) error {
	draft, err := Prepare(path, content, mode)
	if err != nil {
		return err
	}
	return draft.Commit()
}

// Prepare writes a draft in the folder of path. If that fails, no file is left behind.
func Prepare(path string, content []byte, mode os.FileMode) (Draft, error) {
	name := strings.Replace(DraftPattern, "*", rand.Text(), 1)
	draft := Draft{
		temporaryPath: filepath.Join(filepath.Dir(path), name),
		finalPath:     path,
	}

	file, err := os.OpenFile(draft.temporaryPath, os.O_WRONLY|os.O_CREATE|os.O_EXCL, mode)
	if err != nil {
		return draft, err
	}
	if err := writeAndClose(file, content); err != nil {
		draft.Discard()
		return draft, err
	}
	return draft, nil
}

// writeAndClose writes content through to the disk. It closes the file in any case, and returns the
// first error.
func writeAndClose(file *os.File, content []byte) error {
	_, writeErr := file.Write(content)
	syncErr := file.Sync()
	closeErr := file.Close()

	if writeErr != nil {
		return writeErr
	}
	if syncErr != nil {
		return syncErr
	}
	return closeErr
}

// Commit gives the draft its final name, and replaces any file of that name. If that fails, it
// removes the draft.
func (d Draft) Commit() error {
	if err := os.Rename(d.temporaryPath, d.finalPath); err != nil {
		d.Discard()
		return err
	}

	SyncFolder(filepath.Dir(d.finalPath))
	return nil
}

// Discard removes the draft. It does nothing if the draft has been committed.
func (d Draft) Discard() {
	_ = os.Remove(d.temporaryPath)
}

// SyncFolder makes a new name in the folder outlast a power cut. It ignores errors, because not
// every system can sync a folder.
func SyncFolder(path string) {
	folder, err := os.Open(path)
	if err != nil {
		return
	}
	_ = folder.Sync()
	_ = folder.Close()
}
