package config

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"slices"

	"github.com/wattline/wattline/internal/shared/textfile"
)

// Append adds blocks to the end of a file, if it then still loads. Every byte that is there stays.
func Append(path, blocks string) error {
	old, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	addition := []byte("\n" + blocks)
	if bytes.Contains(old, []byte("\r\n")) {
		addition = bytes.ReplaceAll(addition, []byte("\n"), []byte("\r\n"))
	}
	whole, err := textfile.Decode(path, slices.Concat(old, addition))
	if bytes.IndexByte(old, 0) >= 0 {
		err = errors.New("save it as UTF-8 first")
	} else if err == nil {
		var inputs Inputs
		inputs, err = Parse(path, whole)
		inputs.Close()
	}
	if err != nil {
		return fmt.Errorf("%s is left as it is, since it would not load with the new meters: %w", path, err)
	}
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_APPEND, 0)
	if err != nil {
		return err
	}
	if _, err = file.Write(addition); err != nil {
		err = errors.Join(err, file.Truncate(int64(len(old))))
	}
	return errors.Join(err, file.Close())
}
