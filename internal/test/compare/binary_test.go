//go:build compare

package compare

import (
	"bytes"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

// session runs the binary in a folder of its own, and keeps the transcript.
type session struct {
	transcript
	t      *testing.T
	folder string
	// masks replace what differs from run to run, such as ports and times.
	masks []mask
}

type mask struct {
	pattern     *regexp.Regexp
	replacement string
}

func newSession(t *testing.T) *session {
	return &session{t: t, folder: t.TempDir()}
}

func (s *session) mask(pattern, replacement string) {
	s.masks = append(s.masks, mask{pattern: regexp.MustCompile(pattern), replacement: replacement})
}

func (s *session) writeFile(name, text string) {
	require.NoError(s.t, os.WriteFile(filepath.Join(s.folder, name), []byte(text), 0o600))
}

// progressLine matches a line of a progress bar. Whether one is printed depends on the machine's speed.
var progressLine = regexp.MustCompile(`(?m)^(\[[#-]+\] +\d+% .*|\d+ MB read)\n`)

// run adds a command, its output and its exit status to the transcript. The arguments hold no spaces.
func (s *session) run(arguments string) {
	ctx, cancel := context.WithTimeout(s.t.Context(), 5*time.Minute)
	defer cancel()

	var stdout, stderr bytes.Buffer
	command := exec.CommandContext(ctx, *binaryPath, strings.Fields(arguments)...)
	command.Dir = s.folder
	command.Stdout = &stdout
	command.Stderr = &stderr
	err := command.Run()
	if _, hasExited := errors.AsType[*exec.ExitError](err); !hasExited {
		require.NoError(s.t, err)
	}

	s.printf("$ wattline %s", s.printable([]byte(arguments)))
	s.printf("%s", s.printable(stdout.Bytes()))
	s.printf("standard error:\n%s", s.printable(progressLine.ReplaceAll(stderr.Bytes(), nil)))
	s.printf("exit status %d", command.ProcessState.ExitCode())
}

// showFolder adds the name and content of every file in a subfolder to the transcript.
func (s *session) showFolder(name string) {
	folder := os.DirFS(filepath.Join(s.folder, name))
	err := fs.WalkDir(folder, ".", func(path string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		content, err := fs.ReadFile(folder, path)
		s.printf("file %s:\n%s", path, s.printable(content))
		return err
	})
	if !errors.Is(err, fs.ErrNotExist) {
		require.NoError(s.t, err)
	}
}

// printable returns the digest of a PDF, and any other output with the masks applied.
func (s *session) printable(output []byte) string {
	if bytes.HasPrefix(output, []byte("%PDF")) {
		return fmt.Sprintf("a PDF of %d bytes, %x", len(output), sha256.Sum256(output))
	}
	for _, m := range s.masks {
		output = m.pattern.ReplaceAll(output, []byte(m.replacement))
	}
	return strings.ReplaceAll(string(output), s.folder, "FOLDER")
}
