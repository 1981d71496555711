package store_test

import (
	"context"
	"go/build"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/internal/report/store"
)

func TestOneProcessAtATime(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	first, err := s.Open(t.Context())
	require.NoError(t, err)

	// The warning tells each of the next calls that it has begun to wait.
	for _, isReadOnly := range []bool{false, true} {
		ctx, cancel := context.WithCancel(t.Context())
		giveUp := func(string) { cancel() }
		_, err = store.Open(ctx, s.Folder, store.Options{RenderPDF: s.RenderPDF, Warn: giveUp, IsReadOnly: isReadOnly})
		require.ErrorIs(t, err, context.Canceled)
		cancel()
	}

	closeFirst := func(string) { require.NoError(t, first.Close()) }
	second, err := store.Open(t.Context(), s.Folder, store.Options{RenderPDF: s.RenderPDF, Warn: closeFirst})
	require.NoError(t, err)
	require.NoError(t, second.Close())
}

func TestAReadOnlyStoreTouchesNoFile(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	require.Equal(t, marchBills, s.issue(time.March))
	s.remove("2024-0002.pdf", ".lock")
	s.write(".wattline-x.tmp", "left behind")
	before := s.files()

	s.IsDryRun = true
	require.Equal(t, " A 720;  B 720", s.issue(time.April))
	require.Equal(t, before, s.files())
	require.NoFileExists(t, s.path(".lock"))

	s.Folder = filepath.Join(s.Folder, "new")
	require.Equal(t, " A 720;  B 720", s.issue(time.April))
	require.NoDirExists(t, s.Folder)
}

func TestTheStoreImportsNoRenderingCode(t *testing.T) {
	const reportPath = "github.com/wattline/wattline/internal/report/"
	allowed := []string{"bill", "facts", "ledger", "locale", "readings", "words"}

	for _, folder := range append([]string{"store"}, allowed...) {
		pkg, err := build.ImportDir("../"+folder, 0)
		require.NoError(t, err)
		for _, path := range pkg.Imports {
			require.NotEqual(t, strings.TrimSuffix(reportPath, "/"), path, "imported by %s", pkg.Name)
			name, isOfReport := strings.CutPrefix(path, reportPath)
			if isOfReport {
				require.Contains(t, allowed, name, "imported by %s", pkg.Name)
			}
		}
	}
}
