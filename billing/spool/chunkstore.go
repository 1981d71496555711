package spool

import (
	"errors"
	"fmt"
	"os"
)

// heldChunks stay in memory before they are written together, so that a small report needs no file.
const heldChunks = 1024

// chunkFile stores chunks by number.
type chunkFile struct {
	file    *os.File
	linked  bool // the file still has its name
	written uint32
	held    []byte
}

func (f *chunkFile) put(chunk []byte) (number uint32, err error) {
	if len(f.held) == heldChunks*chunkSize {
		if err := f.flush(); err != nil {
			return 0, fmt.Errorf("cannot keep the samples in a temporary file; set TMPDIR to a folder with room: %w", err)
		}
	}
	number, f.held = f.written+uint32(len(f.held)/chunkSize), append(f.held, chunk...)
	return number, nil
}

func (f *chunkFile) flush() (err error) {
	if f.file == nil {
		if f.file, err = os.CreateTemp("", "wattline-*"); err != nil {
			return err
		}
		// Where the system allows it, the file is gone however the process ends.
		f.linked = os.Remove(f.file.Name()) != nil
	}
	if _, err := f.file.WriteAt(f.held, int64(f.written)*chunkSize); err != nil {
		return err
	}
	f.written, f.held = f.written+heldChunks, f.held[:0]
	return nil
}

func (f *chunkFile) get(number uint32, chunk []byte) error {
	if number >= f.written {
		copy(chunk, f.held[(number-f.written)*chunkSize:])
		return nil
	}
	if _, err := f.file.ReadAt(chunk, int64(number)*chunkSize); err != nil {
		return fmt.Errorf("cannot read the samples back from the temporary file: %w", err)
	}
	return nil
}

func (f *chunkFile) close() error {
	if f.file == nil {
		return nil
	}
	err := f.file.Close()
	if f.linked {
		err = errors.Join(err, os.Remove(f.file.Name()))
	}
	return err
}
