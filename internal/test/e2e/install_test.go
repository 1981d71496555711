//go:build e2e && linux

package e2e

import (
	"debug/elf"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

func requireWorks(t *testing.T, binary string) {
	require.Equal(t, 5, strings.Count(output(t, binary, "demo", "--once"), " up=true,"))
	require.Contains(t, output(t, binary, "demo", "--report"), "Total")
	require.Contains(t, output(t, binary, "version"), "commit "+output(t, "git", "-C", root, "rev-parse", "HEAD")[:12])
}

func dist(t *testing.T, pattern string, count int) []string {
	paths, err := filepath.Glob(root + "/dist/" + pattern)
	require.NoError(t, err)
	require.Len(t, paths, count)
	return paths
}

func TestBinaries(t *testing.T) {
	require.Equal(t, 6+3+3, strings.Count(output(t, "env", "-C", root+"/dist", "sha256sum", "--check", "SHA256SUMS"), ": OK"))
	for _, path := range dist(t, "wattline-[ldw]*", 6) {
		info, err := os.Stat(path)
		require.NoError(t, err)
		require.LessOrEqual(t, info.Size(), int64(12<<20), path)
	}
	for _, path := range dist(t, "wattline-linux-*", 3) {
		binary, err := elf.Open(path)
		require.NoError(t, err)
		require.Nil(t, binary.Section(".interp"), "%s is not static", path)
		require.NoError(t, binary.Close())
	}
}

func TestDebInstallsAndUpgrades(t *testing.T) {
	system := t.TempDir()
	require.NoError(t, os.MkdirAll(system+"/var/lib/dpkg/updates", 0o755))
	require.NoError(t, os.WriteFile(system+"/var/lib/dpkg/status", nil, 0o600))
	install := func(deb string) {
		output(t, "dpkg", "--root", system, "--log", system+"/dpkg.log", "--force-not-root", "--force-bad-path", "--install", deb)
	}
	deb := dist(t, "*_"+runtime.GOARCH+".deb", 1)[0]
	install(deb)
	requireWorks(t, system+"/usr/bin/wattline")
	require.FileExists(t, system+"/usr/share/wattline/telegraf-execd.conf")
	require.FileExists(t, system+"/usr/share/bash-completion/completions/wattline")
	require.NoDirExists(t, system+"/etc/telegraf")

	config := system + "/etc/wattline/wattline.conf"
	require.FileExists(t, config)
	require.NoError(t, os.WriteFile(config, []byte("mine"), 0o600))
	next := t.TempDir() + "/next"
	output(t, "dpkg-deb", "--raw-extract", deb, next)
	output(t, "sed", "-i", "s/^Version:.*/Version: 999/", next+"/DEBIAN/control")
	output(t, "dpkg-deb", "-Znone", "--build", next)
	install(next + ".deb")
	require.Equal(t, "mine", output(t, "cat", config))
}

func TestRPMKeepsTheConfig(t *testing.T) {
	for _, path := range dist(t, "*.rpm", 3) {
		files := output(t, "rpm", "--dbpath", t.TempDir(), "--query", "--package", "--queryformat", "[%{FILENAMES} %{FILEFLAGS:fflags}\n]", path)
		require.Contains(t, files, "/usr/bin/wattline \n")
		require.Contains(t, files, "/etc/wattline/wattline.conf cn\n")
	}
}

func TestInstallFromGit(t *testing.T) {
	clone, system := t.TempDir(), t.TempDir()
	output(t, "git", "clone", "--quiet", "file://"+root, clone)
	output(t, "make", "-C", clone, "install", "DESTDIR="+system, "PREFIX=/opt/w")
	requireWorks(t, system+"/opt/w/bin/wattline")
}
