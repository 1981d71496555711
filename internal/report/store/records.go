package store

import (
	"bytes"
	"compress/gzip"
	"encoding/json"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"os"
	"regexp"

	"github.com/wattline/wattline/internal/report/ledger"
	"github.com/wattline/wattline/internal/report/readings"
	"github.com/wattline/wattline/internal/shared/safefile"
)

// These are the kinds of record. A record is named by a serial number and its kind, as in
// "000012-terms.json.gz". It is written once, and never changed.
const (
	factsRecord    = "facts.json.gz"
	billsRecord    = "bills.json.gz"
	termsRecord    = "terms.json.gz"
	stateRecord    = "state.json.gz"
	readingsRecord = "readings.bin"
)

var recordName = regexp.MustCompile(`^[0-9]{6,}-((facts|bills|terms|state)\.json\.gz|readings\.bin)$`)

// recordFile names a record. The zero value stands for none.
type recordFile struct {
	Name string `json:"name"`
	checksum
}

func (f recordFile) isZero() bool {
	return f.Name == ""
}

// checksum tells whether a file still has the bytes that were written. Every run checks all files,
// so it is a CRC-32C, which processors compute far faster than any digest.
type checksum struct {
	Size int64  `json:"size"`
	CRC  uint32 `json:"crc32c"`
}

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

func checksumOf(content []byte) checksum {
	return checksum{Size: int64(len(content)), CRC: crc32.Checksum(content, castagnoli)}
}

// checksumOfFile reads a file through a buffer that the store keeps for this.
func (s *Store) checksumOfFile(path string) (checksum, error) {
	const bufferSize = 64 << 10
	if s.buffer == nil {
		s.buffer = make([]byte, bufferSize)
	}

	file, err := os.Open(path)
	if err != nil {
		return checksum{}, err
	}
	defer func() { _ = file.Close() }() // The file is only read, so a failure loses nothing.

	var sum checksum
	for {
		count, err := file.Read(s.buffer)
		sum.Size += int64(count)
		sum.CRC = crc32.Update(sum.CRC, castagnoli, s.buffer[:count])
		if errors.Is(err, io.EOF) {
			return sum, nil
		}
		if err != nil {
			return checksum{}, err
		}
	}
}

func damaged(cause error) error {
	return fmt.Errorf("it is damaged: %w", cause)
}

var errChanged = damaged(errors.New("it has changed since it was written"))

// checkRecord checks that a record is as it was written, without keeping it in memory.
func (s *Store) checkRecord(file recordFile) error {
	path := s.recordPath(file.Name)
	sum, err := s.checksumOfFile(path)
	if err != nil {
		return fileError(path, err)
	}
	if sum != file.checksum {
		return fileError(path, errChanged)
	}
	return nil
}

// readRecord returns the content of a record, if that is as it was written.
func (s *Store) readRecord(file recordFile) ([]byte, error) {
	path := s.recordPath(file.Name)
	content, err := os.ReadFile(path)
	if err != nil {
		return nil, fileError(path, err)
	}
	if checksumOf(content) != file.checksum {
		return nil, fileError(path, errChanged)
	}
	return content, nil
}

// readJSONRecord decodes a record into the value that target points to.
func (s *Store) readJSONRecord(file recordFile, target any) error {
	packed, err := s.readRecord(file)
	if err != nil {
		return err
	}

	text, err := unpack(packed)
	if err != nil {
		return fileError(s.recordPath(file.Name), err)
	}
	if err := json.Unmarshal(text, target); err != nil {
		return fileError(s.recordPath(file.Name), damaged(err))
	}
	return nil
}

// LoadReadings returns the samples that are stored for a period. It implements [ledger.Storage].
func (s *Store) LoadReadings(period *ledger.Period) (*readings.Archive, error) {
	file := s.runOf[period].Readings
	content, err := s.readRecord(file)
	if err != nil {
		return nil, err
	}

	archive, err := readings.Decode(content)
	if err != nil {
		return nil, fileError(s.recordPath(file.Name), damaged(err))
	}
	return archive, nil
}

// writeRecord stores a new record. It counts only once an index that names it has been written.
func (s *Store) writeRecord(kind string, content []byte) (recordFile, error) {
	s.index.LastSerial++
	file := recordFile{Name: fmt.Sprintf("%06d-%s", s.index.LastSerial, kind), checksum: checksumOf(content)}
	return file, safefile.Write(s.recordPath(file.Name), content, readOnly)
}

func (s *Store) writeJSONRecord(kind string, value any) (recordFile, error) {
	packed, err := pack(value)
	if err != nil {
		return recordFile{}, err
	}
	return s.writeRecord(kind, packed)
}

// pack returns a value as JSON, compressed with gzip.
func pack(value any) ([]byte, error) {
	var packed bytes.Buffer
	compressor := gzip.NewWriter(&packed)
	if err := json.NewEncoder(compressor).Encode(value); err != nil {
		return nil, err
	}

	err := compressor.Close()
	return packed.Bytes(), err
}

// unpack returns the JSON that [pack] has compressed. Its error speaks of the file as "it".
func unpack(packed []byte) ([]byte, error) {
	reader, err := gzip.NewReader(bytes.NewReader(packed))
	if err != nil {
		return nil, damaged(err)
	}

	text, err := io.ReadAll(reader)
	if err != nil {
		return nil, damaged(err)
	}
	return text, nil
}
