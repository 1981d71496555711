package store_test

import (
	"context"
	"errors"
	"go/build"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/internal/report/store"
)

func TestWhatAStoppedProcessLeavesIsRepaired(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	require.Equal(t, marchBills, s.issue(time.March))
	before := s.files()
	require.Equal(t, "PDF of 2024-0002 for B", before["2024-0002.pdf"])

	// A process that is killed just after it has named the JSON leaves the PDF as a draft.
	pdf := filepath.Join(s.folder, "2024-0002.pdf")
	draft := filepath.Join(s.folder, ".wattline-x.tmp")
	require.NoError(t, os.Rename(pdf, draft))

	require.Equal(t, marchBills, s.issue(time.March))
	require.Equal(t, before, s.files())
	require.NoFileExists(t, draft)
	require.Equal(t, []string{pdf + " was missing, and is drawn again"}, s.warnings)
}

func TestABillWhosePDFFailsIsNotIssued(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.renderErr = errors.New("no font")
	_, err := s.issueRange(day(time.March, 1), day(time.April, 1))
	require.ErrorContains(t, err, `cannot store bill 2024-0001, for "A": no font`)
	require.Empty(t, s.files())

	s.renderErr = nil
	require.Equal(t, marchBills, s.issue(time.March), "no number is skipped")
}

func TestADamagedBillStopsIssuing(t *testing.T) {
	t.Parallel()
	tests := []struct {
		cause string
		// damage gives the new text of the file. If it is nil, the file is removed.
		damage func(text string) string
	}{
		{cause: "it is missing", damage: nil},
		{cause: "it is damaged", damage: func(text string) string { return text[:len(text)/2] }},
		{cause: "do not add up", damage: strings.NewReplacer(`"total": "372.00"`, `"total": "300.00"`).Replace},
		{cause: "use a newer one", damage: strings.NewReplacer(`"format_version": 1`, `"format_version": 2`).Replace},
		{cause: "it holds the number", damage: strings.NewReplacer(`2024-0002`, `2024-0001`).Replace},
	}
	for _, test := range tests {
		t.Run(test.cause, func(t *testing.T) {
			s := newSite(t)
			require.Equal(t, marchBills, s.issue(time.March))

			text := s.files()["2024-0002.json"]
			path := filepath.Join(s.folder, "2024-0002.json")
			require.NoError(t, os.Remove(path))
			if test.damage != nil {
				require.NoError(t, os.WriteFile(path, []byte(test.damage(text)), 0o600))
			}

			_, err := s.issueRange(day(time.April, 1), day(time.May, 1))
			require.ErrorContains(t, err, test.cause)
			require.ErrorContains(t, err, path)
		})
	}
}

func TestOtherFilesAreIgnored(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	require.NoError(t, os.WriteFile(filepath.Join(s.folder, "2024-0009.txt"), []byte("paid"), 0o600))

	require.Equal(t, marchBills, s.issue(time.March))
	require.Equal(t, "paid", s.files()["2024-0009.txt"])
}

func TestOneProcessAtATime(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	first, err := s.open()
	require.NoError(t, err)

	// The warning tells each of the next two calls that it has begun to wait.
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	giveUp := func(string) { cancel() }
	_, err = store.Open(ctx, s.folder, store.Options{RenderPDF: s.renderPDF, Warn: giveUp})
	require.ErrorIs(t, err, context.Canceled)

	closeFirst := func(string) { require.NoError(t, first.Close()) }
	second, err := store.Open(t.Context(), s.folder, store.Options{RenderPDF: s.renderPDF, Warn: closeFirst})
	require.NoError(t, err)
	require.NoError(t, second.Close())
}

func TestTheStoreImportsNoRenderingCode(t *testing.T) {
	const reportPath = "github.com/wattline/wattline/internal/report"
	allowed := []string{reportPath + "/bill", reportPath + "/locale"}

	for _, folder := range []string{".", "../bill", "../locale"} {
		pkg, err := build.ImportDir(folder, 0)
		require.NoError(t, err)
		for _, path := range pkg.Imports {
			if strings.HasPrefix(path, reportPath) {
				require.Contains(t, allowed, path, "imported by %s", pkg.Name)
			}
		}
	}
}
