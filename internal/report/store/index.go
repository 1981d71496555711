package store

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"github.com/wattline/wattline/internal/report/ledger"
	"github.com/wattline/wattline/internal/shared/safefile"
)

// The index is the one record that is ever replaced. It names all other records, with a checksum
// of each. To change the records, a run writes new files and then replaces the index. So the change
// happens all at once or not at all, and a file that is missing or damaged is always noticed.
//
// The JSON keys in this file are a stored format.

const (
	recordsFolder = "records"
	indexName     = "index.json.gz"

	// recordsVersion is the format of the records. Every earlier one must still open.
	recordsVersion = 2
)

// index lists the records of a folder.
type index struct {
	FormatVersion int `json:"format_version"`
	// LastSerial is the number in the name of the newest record.
	LastSerial int `json:"last_serial"`
	// LastSequence holds, for each year, the highest sequence number that is known to be issued.
	// It keeps a number from being used again if the files of the newest bill are deleted.
	LastSequence map[int]int `json:"last_sequence"`

	// Facts holds a [facts.Facts].
	Facts recordFile `json:"facts,omitzero"`
	// Runs has one for each run that has issued bills or a credit note, in order.
	Runs []*runFiles `json:"runs"`
}

// runFiles are the records of one run.
type runFiles struct {
	// Bills holds a list of [billRecord], with one for each bill that the run meant to issue.
	Bills recordFile `json:"bills"`
	// Issued is how many of those, from the first, it is known to have issued.
	Issued int `json:"issued"`
	// IsUnfinished is set while the run writes its bills. If it is killed, the bills that it has
	// written count, and the next run sets Issued.
	IsUnfinished bool `json:"unfinished,omitempty"`

	// These hold the [ledger.Terms], the [ledger.State] and the [readings.Archive] of the run's
	// period. They are zero if it has issued no bill for a range.
	Terms    recordFile `json:"terms,omitzero"`
	State    recordFile `json:"state,omitzero"`
	Readings recordFile `json:"readings,omitzero"`
}

// billRecord is the record of one bill.
type billRecord struct {
	*ledger.Entry
	// File is the checksum of the bill's JSON. As long as that fits, the JSON need not be decoded.
	File checksum `json:"file"`
}

// files returns every record that the index names.
func (x *index) files() []recordFile {
	files := []recordFile{x.Facts}
	for _, run := range x.Runs {
		files = append(files, run.Bills, run.Terms, run.State, run.Readings)
	}
	return slices.DeleteFunc(files, recordFile.isZero)
}

func (s *Store) recordPath(name string) string {
	return filepath.Join(s.folder, recordsFolder, name)
}

// readIndex reads the index. If the folder has no records at all, it returns nil.
func (s *Store) readIndex() (*index, error) {
	path := s.recordPath(indexName)
	packed, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) && len(s.recordNames()) == 0 {
		return nil, nil
	}
	if err != nil {
		return nil, fileError(path, err)
	}

	text, err := unpack(packed)
	if err != nil {
		return nil, fileError(path, err)
	}

	// A newer format may well not fit our types. That is no damage, so the version comes first.
	var x index
	err = json.Unmarshal(text, &x)
	switch {
	case x.FormatVersion > recordsVersion:
		return nil, fileError(path, fmt.Errorf("its format_version is %d, and this Wattline knows up to %d; use a newer one",
			x.FormatVersion, recordsVersion))
	case err != nil:
		return nil, fileError(path, damaged(err))
	case x.FormatVersion == 0 || x.LastSequence == nil || slices.Contains(x.Runs, nil):
		return nil, fileError(path, damaged(errors.New("parts are missing")))
	}
	return &x, nil
}

// startRecords gives the folder an empty index. That is written before any other record, so that
// records without an index always mean that it has been lost.
func (s *Store) startRecords() error {
	if err := os.MkdirAll(filepath.Join(s.folder, recordsFolder), 0o777); err != nil {
		return err
	}
	safefile.SyncFolder(s.folder)

	s.index = &index{FormatVersion: recordsVersion, LastSequence: map[int]int{}}
	return s.writeIndex()
}

// writeIndex replaces the index, and then removes the records that it no longer names.
func (s *Store) writeIndex() error {
	for year, sequence := range s.lastSequence {
		s.index.LastSequence[year] = max(s.index.LastSequence[year], sequence)
	}

	packed, err := pack(s.index)
	if err != nil {
		return err
	}
	if err := safefile.Write(s.recordPath(indexName), packed, 0o666); err != nil {
		return err
	}

	s.removeUnlistedRecords()
	return nil
}

// removeUnlistedRecords removes the records that the index does not name. They have been replaced,
// or are from a run that stopped before it wrote the index.
func (s *Store) removeUnlistedRecords() {
	isListed := map[string]bool{}
	for _, file := range s.index.files() {
		isListed[file.Name] = true
	}

	for _, name := range s.recordNames() {
		if !isListed[name] {
			_ = os.Remove(s.recordPath(name)) // A record that stays does no harm.
		}
	}
}

// recordNames returns the names of the files that are named like a record, without the index.
func (s *Store) recordNames() []string {
	files, _ := os.ReadDir(filepath.Join(s.folder, recordsFolder)) // A folder that cannot be read has no index either.

	var names []string
	for _, file := range files {
		if recordName.MatchString(file.Name()) {
			names = append(names, file.Name())
		}
	}
	return names
}
