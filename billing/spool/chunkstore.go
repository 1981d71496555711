package spool

import (
	"errors"
	"fmt"
	"os"
)

const (
	// chunkSize is the length of a chunk in bytes. A chunk holds records of one series.
	chunkSize       = recordsPerChunk * recordSize
	recordsPerChunk = 120

	// chunksPerWrite is how many chunks stay in memory before they are written together.
	// A small report never has that many, so it needs no file.
	chunksPerWrite = 1024
)

// chunkStore stores chunks, and numbers them from 0 in the order of their arrival.
// The older chunks are in a temporary file, and the newest are in memory.
type chunkStore struct {
	// file is nil until the first write.
	file *os.File
	// fileHasName is set if the file could not be removed while it was open, as on Windows.
	fileHasName bool
	// inFile is the number of chunks that the file holds.
	inFile uint32
	// inMemory holds the chunks that follow those in the file.
	inMemory []byte
}

// put stores a copy of a chunk, and returns its number.
func (s *chunkStore) put(chunk []byte) (uint32, error) {
	if len(s.inMemory) == chunksPerWrite*chunkSize {
		if err := s.flush(); err != nil {
			return 0, fmt.Errorf("cannot keep the samples in a temporary file; set TMPDIR to a folder with room: %w", err)
		}
	}

	number := s.inFile + uint32(len(s.inMemory)/chunkSize)
	s.inMemory = append(s.inMemory, chunk...)
	return number, nil
}

// flush moves the chunks from memory to the end of the file.
func (s *chunkStore) flush() error {
	if s.file == nil {
		if err := s.createFile(); err != nil {
			return err
		}
	}

	if _, err := s.file.WriteAt(s.inMemory, int64(s.inFile)*chunkSize); err != nil {
		return err
	}
	s.inFile += chunksPerWrite // put flushes only when exactly this many chunks are in memory.
	s.inMemory = s.inMemory[:0]
	return nil
}

// createFile opens the temporary file. Where the system allows it, the file loses its name at once,
// so that it disappears however the process ends.
func (s *chunkStore) createFile() error {
	file, err := os.CreateTemp("", "wattline-*")
	if err != nil {
		return err
	}
	s.file = file

	if err := os.Remove(file.Name()); err != nil {
		s.fileHasName = true
	}
	return nil
}

// get copies the chunk with the given number into buffer, which must be chunkSize bytes long.
func (s *chunkStore) get(number uint32, buffer []byte) error {
	if number >= s.inFile {
		offset := (number - s.inFile) * chunkSize
		copy(buffer, s.inMemory[offset:])
		return nil
	}

	if _, err := s.file.ReadAt(buffer, int64(number)*chunkSize); err != nil {
		return fmt.Errorf("cannot read the samples back from the temporary file: %w", err)
	}
	return nil
}

// close closes and removes the temporary file, if there is one.
func (s *chunkStore) close() error {
	if s.file == nil {
		return nil
	}

	err := s.file.Close()
	if s.fileHasName {
		err = errors.Join(err, os.Remove(s.file.Name()))
	}
	return err
}
