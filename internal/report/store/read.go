package store

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"

	"github.com/wattline/wattline/internal/report/facts"
	"github.com/wattline/wattline/internal/report/ledger"
	"github.com/wattline/wattline/internal/shared/safefile"
)

// recordedBill is what the records say of an issued bill.
type recordedBill struct {
	billRecord
	// period is that of the run which issued the bill. It may be nil.
	period *ledger.Period
}

// readFolder checks every bill and record, and makes the ledger from them. Unless the store is
// read-only, it then repairs what a killed process has left.
func (s *Store) readFolder(ctx context.Context) error {
	if err := s.listBillFiles(); err != nil {
		return err
	}
	recorded, err := s.readRecords(ctx)
	if err != nil {
		return err
	}
	numbers := s.issuedNumbers(recorded)

	for _, number := range numbers {
		if err := ctx.Err(); err != nil {
			return err
		}
		if err := s.addBill(number, recorded[number]); err != nil {
			return err
		}
	}

	if s.options.IsReadOnly {
		return nil
	}
	return s.repair(numbers)
}

// listBillFiles notes the files at the top level that are named like a bill's. It ignores all others.
func (s *Store) listBillFiles() error {
	files, err := os.ReadDir(s.folder)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return fmt.Errorf("cannot read the folder of issued bills: %w", err)
	}

	s.isPresent = map[string]bool{}
	for _, file := range files {
		_, isBillFile := parseFileName(file.Name())
		if isBillFile {
			s.isPresent[file.Name()] = true
		}
	}
	return nil
}

// readRecords reads the index and the records that it names, and starts the ledger with their
// facts. It returns the record of each issued bill, by its number.
func (s *Store) readRecords(ctx context.Context) (map[string]*recordedBill, error) {
	var err error
	s.index, err = s.readIndex()
	if err != nil {
		return nil, err
	}

	stored := &facts.Facts{}
	s.ledger = ledger.New(s, stored)
	if s.index == nil {
		return nil, nil
	}

	if !s.index.Facts.isZero() {
		if err := s.readJSONRecord(s.index.Facts, stored); err != nil {
			return nil, err
		}
	}

	recorded := map[string]*recordedBill{}
	for _, run := range s.index.Runs {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		if err := s.readRun(run, recorded); err != nil {
			return nil, err
		}
	}
	return recorded, nil
}

// readRun reads the records of one run, and adds the bills that it has issued to recorded.
func (s *Store) readRun(run *runFiles, recorded map[string]*recordedBill) error {
	var bills []billRecord
	if err := s.readJSONRecord(run.Bills, &bills); err != nil {
		return err
	}
	if run.IsUnfinished {
		run.Issued = s.countWritten(bills)
	}
	if run.Issued > len(bills) {
		return fileError(s.recordPath(indexName), damaged(errors.New("it counts more bills than a run has")))
	}

	period, err := s.readPeriod(run)
	if err != nil {
		return err
	}
	for _, record := range bills[:run.Issued] {
		recorded[record.Number] = &recordedBill{billRecord: record, period: period}
	}
	return nil
}

// countWritten returns how many of its bills a run had written when it was killed. It writes them
// in order, so the last one that is there decides.
func (s *Store) countWritten(bills []billRecord) int {
	for i, record := range slices.Backward(bills) {
		sum, err := s.checksumOfFile(s.path(record.Number, jsonExtension))
		if err == nil && sum == record.File {
			return i + 1
		}
	}
	return 0
}

// readPeriod returns the period of a run, or nil if it has none. Its samples are only checked.
func (s *Store) readPeriod(run *runFiles) (*ledger.Period, error) {
	if run.Terms.isZero() {
		return nil, nil
	}

	period := &ledger.Period{}
	if err := s.readJSONRecord(run.Terms, &period.Terms); err != nil {
		return nil, err
	}
	if err := s.readJSONRecord(run.State, &period.State); err != nil {
		return nil, err
	}
	s.runOf[period] = run
	return period, s.checkRecord(run.Readings)
}

// issuedNumbers returns, in order, every number up to the last one of each year. So a gap in the
// files is noticed as a missing bill.
//
// A number is issued if the records say so. Bills of format 1 have no records, so a JSON file
// counts as well. But one whose number is out of sequence counts only if it really holds that bill,
// since a user's own file may be named 2024-2025.json.
func (s *Store) issuedNumbers(recorded map[string]*recordedBill) []string {
	s.lastSequence = map[int]int{}
	if s.index != nil {
		maps.Copy(s.lastSequence, s.index.LastSequence)
	}
	for number := range recorded {
		s.noteIssued(number)
	}

	for _, number := range s.numbersOfJSONFiles() {
		last := s.lastSequence[number.Year]
		if number.Sequence == last+1 || (number.Sequence > last && s.holdsBill(number)) {
			s.lastSequence[number.Year] = number.Sequence
		}
	}

	var numbers []string
	for _, year := range slices.Sorted(maps.Keys(s.lastSequence)) {
		for sequence := 1; sequence <= s.lastSequence[year]; sequence++ {
			numbers = append(numbers, ledger.Number{Year: year, Sequence: sequence}.String())
		}
	}
	return numbers
}

// numbersOfJSONFiles returns the numbers in the names of the JSON files, in order of sequence.
func (s *Store) numbersOfJSONFiles() []ledger.Number {
	var numbers []ledger.Number
	for name := range s.isPresent {
		if filepath.Ext(name) == jsonExtension {
			number, _ := parseFileName(name) // Only such names are in the set.
			numbers = append(numbers, number)
		}
	}
	slices.SortFunc(numbers, func(a, b ledger.Number) int { return a.Sequence - b.Sequence })
	return numbers
}

func (s *Store) holdsBill(number ledger.Number) bool {
	_, err := s.LoadBill(number.String())
	return err == nil
}

// addBill checks the file of an issued bill, and adds the bill to the ledger. Its record may be nil.
func (s *Store) addBill(number string, record *recordedBill) error {
	if record != nil {
		s.ledger.Add(record.Entry, record.period)
		return s.checkAgainstRecord(record)
	}

	b, err := s.LoadBill(number)
	if err != nil && !errors.Is(err, errMissing) {
		return fmt.Errorf("%w. If that file is not a bill, move it away", err)
	}
	if err != nil {
		return err
	}
	if !b.IsFormat1 {
		return fileError(s.recordPath(indexName), s.lostRecord(number))
	}
	s.ledger.Add(ledger.NewEntry(b), nil)
	return nil
}

// lostRecord says what is wrong with an index that does not know a bill which must have records.
func (s *Store) lostRecord(number string) error {
	path := s.path(number, jsonExtension)
	if s.index == nil {
		return fmt.Errorf("%w, and %s needs it", errMissing, path)
	}
	return fmt.Errorf("it has no record of %s, so it is older than that bill or from another folder", path)
}

// checkAgainstRecord checks that a bill's JSON is the one that was issued. A file with other bytes
// is accepted if it still says the same, as after a program has changed its line ends.
func (s *Store) checkAgainstRecord(record *recordedBill) error {
	path := s.path(record.Number, jsonExtension)
	sum, err := s.checksumOfFile(path)
	if err != nil {
		return fileError(path, err)
	}
	if sum == record.File {
		return nil
	}

	b, err := s.LoadBill(record.Number)
	if err != nil {
		return err
	}
	if b.Name != record.Name || b.Cancels != record.Cancels || !b.Total.Equal(record.Total) {
		return fileError(path, errChanged)
	}
	return nil
}

// repair finishes what a killed process has left undone, and draws each missing PDF again.
func (s *Store) repair(numbers []string) error {
	removeTemporaryFiles(s.folder)
	removeTemporaryFiles(filepath.Join(s.folder, recordsFolder))

	if s.index != nil {
		s.removeUnlistedRecords()
		if err := s.finishRuns(); err != nil {
			return fmt.Errorf("cannot store the records: %w", err)
		}
	}

	for _, number := range numbers {
		if s.isPresent[number+pdfExtension] {
			continue
		}
		if err := s.redrawPDF(number); err != nil {
			return fmt.Errorf("cannot store the PDF of bill %s: %w", number, err)
		}
	}
	return nil
}

// removeTemporaryFiles removes the temporary files that a killed process has left in a folder.
func removeTemporaryFiles(folder string) {
	files, _ := os.ReadDir(folder) // A folder that does not exist has none.
	for _, file := range files {
		isTemporary, _ := filepath.Match(safefile.DraftPattern, file.Name()) // The pattern is a valid constant.
		if isTemporary {
			_ = os.Remove(filepath.Join(folder, file.Name())) // One that stays does no harm.
		}
	}
}
