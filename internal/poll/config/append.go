package config

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/wattline/wattline/internal/shared/textfile"
)

// Append adds the text of some blocks to the end of a config file, with the file's kind of line
// break. It never changes what the file holds already. If the file would then not load, Append
// leaves it as it is and returns an error.
func Append(path, blocks string) error {
	existing, err := os.ReadFile(path)
	if err != nil {
		return err
	}

	addition := "\n" + blocks
	if bytes.Contains(existing, []byte("\r\n")) {
		addition = strings.ReplaceAll(addition, "\n", "\r\n")
	}

	if err := checkAddition(path, existing, addition); err != nil {
		return fmt.Errorf("%s is left as it is, since it would not load with the new meters: %w", path, err)
	}
	return appendOrRestore(path, int64(len(existing)), addition)
}

// checkAddition checks that a file with the existing bytes still loads after the addition.
func checkAddition(path string, existing []byte, addition string) error {
	// A zero byte is the sign of UTF-16, to which UTF-8 text cannot be added.
	if slices.Contains(existing, 0) {
		return errors.New("save it as UTF-8 first")
	}

	text, err := textfile.Decode(path, slices.Concat(existing, []byte(addition)))
	if err != nil {
		return err
	}
	inputs, err := Parse(path, text)
	if err != nil {
		return err
	}
	inputs.Close()
	return nil
}

// appendOrRestore writes the addition to the end of a file. If that fails, it cuts the file back to
// its old size.
func appendOrRestore(path string, oldSize int64, addition string) error {
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_APPEND, 0)
	if err != nil {
		return err
	}

	_, err = file.WriteString(addition)
	if err != nil {
		err = errors.Join(err, file.Truncate(oldSize))
	}
	return errors.Join(err, file.Close())
}
