package safefile

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
)

// Overwrite is like [Write], for a path that the user has named. Like [os.WriteFile], it follows a
// symbolic link, keeps the permissions of a file that is there, refuses a read-only file, and writes
// straight to a device or a pipe.
func Overwrite(path string, content []byte, mode os.FileMode) error {
	if isStream(path) {
		return writeStream(path, content)
	}

	target, err := followLinks(path)
	if err != nil {
		return err
	}
	draft, err := prepareOverwrite(target, content, mode)
	if err != nil {
		return err
	}
	return draft.Commit()
}

// prepareOverwrite is like [Prepare]. If there is a file at path, that file must be writable, and the
// draft gets its permissions in place of mode.
func prepareOverwrite(path string, content []byte, mode os.FileMode) (Draft, error) {
	info, err := os.Stat(path)
	if errors.Is(err, fs.ErrNotExist) {
		return Prepare(path, content, mode)
	}
	if err != nil {
		return Draft{}, err
	}

	// A rename ignores the permissions of the file that it replaces, so they are tested here.
	file, err := os.OpenFile(path, os.O_WRONLY, 0)
	if err != nil {
		return Draft{}, err
	}
	_ = file.Close() // Nothing was written.

	draft, err := Prepare(path, content, info.Mode().Perm())
	if err != nil {
		return Draft{}, err
	}
	// This restores what the umask has taken. It fails on a file system that has no permissions.
	_ = os.Chmod(draft.temporaryPath, info.Mode().Perm())
	return draft, nil
}

// isStream reports whether path leads to something that must be written to and never renamed: a
// device, a pipe, or this process's own output by a link such as /dev/stdout.
func isStream(path string) bool {
	info, err := os.Stat(path)
	if err != nil {
		return false
	}
	if !info.Mode().IsRegular() {
		return true // This includes a folder, for which the write fails.
	}

	_, err = os.Readlink(path)
	isLink := err == nil
	return isLink && (isSameFile(os.Stdout, info) || isSameFile(os.Stderr, info))
}

func isSameFile(file *os.File, other fs.FileInfo) bool {
	info, err := file.Stat()
	return err == nil && os.SameFile(info, other)
}

// writeStream writes to a path for which isStream is true.
func writeStream(path string, content []byte) error {
	stream, err := os.OpenFile(path, os.O_WRONLY|os.O_APPEND, 0)
	if err != nil {
		return err
	}
	_, err = stream.Write(content)
	return errors.Join(err, stream.Close())
}

// followLinks returns the path of the file that a write to path would reach. Unlike with
// [filepath.EvalSymlinks], that file need not exist. Its folder must.
func followLinks(path string) (string, error) {
	const maxLinks = 40 // Linux has the same limit.

	for range maxLinks {
		// The folder is resolved first, because ".." in a link starts from the real folder.
		folder, name := filepath.Split(path)
		folder, err := filepath.EvalSymlinks(folder + ".")
		if err != nil {
			return "", err
		}
		path = filepath.Join(folder, name)

		target, err := os.Readlink(path)
		isLink := err == nil
		if !isLink {
			return path, nil
		}

		path = target
		if !filepath.IsAbs(target) {
			path = folder + string(filepath.Separator) + target
		}
	}
	return "", &fs.PathError{Op: "open", Path: path, Err: errors.New("too many symbolic links")}
}
