//go:build e2e && linux

package e2e

import (
	"debug/elf"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

// make dist builds this many files of each kind.
const (
	distBinaries = 6
	// distLinuxTargets is the number of Linux binaries. Each also comes as a .deb and as an .rpm.
	distLinuxTargets = 3
)

const maxBinarySize = 17 << 20

// requireWorks checks that an installed binary runs, and was built from this commit.
func requireWorks(t *testing.T, binary string) {
	const demoMeters = 5
	require.Equal(t, demoMeters, strings.Count(run(t, binary, "demo", "--once"), " up=true,"))
	require.Contains(t, run(t, binary, "demo", "--report"), "Total")

	commit := run(t, "git", "-C", root, "rev-parse", "HEAD")
	require.Contains(t, run(t, binary, "version"), "commit "+commit[:12])
}

// distFiles returns the files in the folder dist that match a pattern. There must be that many of them.
func distFiles(t *testing.T, pattern string, count int) []string {
	paths, err := filepath.Glob(root + "/dist/" + pattern)
	require.NoError(t, err)
	require.Len(t, paths, count)
	return paths
}

// cloneCheckout returns the folder of a new clone, which has only what is committed.
func cloneCheckout(t *testing.T) string {
	clone := t.TempDir()
	run(t, "git", "clone", "--quiet", "file://"+root, clone)
	return clone
}

func TestBinariesAreSmallStaticAndHaveChecksums(t *testing.T) {
	checked := run(t, "env", "-C", root+"/dist", "sha256sum", "--check", "SHA256SUMS")
	require.Equal(t, distBinaries+2*distLinuxTargets, strings.Count(checked, ": OK"))

	// The letters stand for linux, darwin and windows.
	for _, path := range distFiles(t, "wattline-[ldw]*", distBinaries) {
		info, err := os.Stat(path)
		require.NoError(t, err)
		require.LessOrEqual(t, info.Size(), int64(maxBinarySize), path)
	}

	for _, path := range distFiles(t, "wattline-linux-*", distLinuxTargets) {
		binary, err := elf.Open(path)
		require.NoError(t, err)
		require.Nil(t, binary.Section(".interp"), "%s is not static", path)
		require.NoError(t, binary.Close())
	}
}

func TestDebInstallsAndUpgrades(t *testing.T) {
	// The package is installed into an empty folder that stands for the system's root.
	system := t.TempDir()
	require.NoError(t, os.MkdirAll(system+"/var/lib/dpkg/updates", 0o755))
	require.NoError(t, os.WriteFile(system+"/var/lib/dpkg/status", nil, 0o600))
	install := func(deb string) {
		run(t, "dpkg", "--root", system, "--log", system+"/dpkg.log",
			"--force-not-root", "--force-bad-path", "--install", deb)
	}
	deb := distFiles(t, "*_"+runtime.GOARCH+".deb", 1)[0]
	configPath := system + "/etc/wattline/wattline.conf"

	install(deb)
	requireWorks(t, system+"/usr/bin/wattline")
	require.FileExists(t, configPath)
	require.FileExists(t, system+"/usr/share/wattline/telegraf-execd.conf")
	require.FileExists(t, system+"/usr/share/wattline/prices.csv")
	require.FileExists(t, system+"/usr/share/bash-completion/completions/wattline")
	require.NoDirExists(t, system+"/etc/telegraf")
	notices := readFile(t, system+"/usr/share/doc/wattline/THIRD-PARTY-NOTICES.txt")
	require.Regexp(t, `(?s)== Go go.*Redistribution.*spf13/cobra.*Apache License.*Bigelow & Holmes`, notices)

	require.NoError(t, os.WriteFile(configPath, []byte("mine"), 0o600))
	install(withLaterVersion(t, deb))
	require.Equal(t, "mine", readFile(t, configPath), "an upgrade keeps the user's config")
}

// withLaterVersion returns the path of a copy of a .deb that has a higher version number.
func withLaterVersion(t *testing.T, deb string) string {
	unpacked := t.TempDir() + "/next"
	run(t, "dpkg-deb", "--raw-extract", deb, unpacked)
	run(t, "sed", "-i", "s/^Version:.*/Version: 999/", unpacked+"/DEBIAN/control")
	run(t, "dpkg-deb", "-Znone", "--build", unpacked)
	return unpacked + ".deb"
}

// queryRPM returns what rpm prints about a package for a query format.
func queryRPM(t *testing.T, path, format string) string {
	return run(t, "rpm", "--dbpath", t.TempDir(), "--query", "--package", "--queryformat", format, path)
}

func TestRPMKeepsTheConfig(t *testing.T) {
	for _, path := range distFiles(t, "*.rpm", distLinuxTargets) {
		files := queryRPM(t, path, "[%{FILENAMES} %{FILEFLAGS:fflags}\n]")
		require.Contains(t, files, "/usr/bin/wattline \n")
		// The flags c and n mark a config file that an upgrade does not replace.
		require.Contains(t, files, "/etc/wattline/wattline.conf cn\n")
	}
}

func TestInstallFromGit(t *testing.T) {
	system := t.TempDir()
	run(t, "make", "-C", cloneCheckout(t), "install", "DESTDIR="+system, "PREFIX=/opt/w")
	requireWorks(t, system+"/opt/w/bin/wattline")
}

func TestArmhfRunsOnTheFirstRaspberryPi(t *testing.T) {
	system := t.TempDir()
	run(t, "dpkg-deb", "--extract", distFiles(t, "*_armhf.deb", 1)[0], system)
	demo := func(flag string) string {
		return run(t, "qemu-arm", "-cpu", "arm1176", system+"/usr/bin/wattline", "demo", flag)
	}

	require.Contains(t, demo("--once"), " up=true,")
	require.Contains(t, demo("--report"), "Total")
}

// packageVersions is the version of one build, as each package format spells it.
type packageVersions struct {
	deb, rpm string
}

// packageVersionsOf makes empty packages with the version that the Makefile gives to a clone's commit.
func packageVersionsOf(t *testing.T, clone string) packageVersions {
	printed := run(t, "make", "-s", "--no-print-directory", "-C", clone, "--eval", "show:; @echo $(VERSION)", "show")
	version := strings.TrimSpace(printed)

	config := tempFile(t, "name: w\narch: amd64\nmaintainer: m\nversion: ${VERSION}")
	deb := clone + "/w.deb"
	rpm := clone + "/w.rpm"
	for _, target := range []string{deb, rpm} {
		run(t, "env", "VERSION="+version, root+"/.tools/nfpm", "package", "--config", config, "--target", target)
	}
	return packageVersions{
		deb: strings.TrimSpace(run(t, "dpkg-deb", "--field", deb, "Version")),
		rpm: queryRPM(t, rpm, "%{VERSION}"),
	}
}

func TestLaterBuildsSortLater(t *testing.T) {
	clone := cloneCheckout(t)
	run(t, "cp", root+"/Makefile", clone)
	git := func(args ...string) {
		settings := []string{"-C", clone, "-c", "user.name=test", "-c", "user.email=test@example.com"}
		run(t, "git", append(settings, args...)...)
	}

	// These are a release, two commits without a tag, and the next release.
	previous := packageVersions{deb: "0", rpm: "0"}
	for _, tag := range []string{"v9.1.0", "", "", "v9.1.1"} {
		git("commit", "--quiet", "--allow-empty", "-m", "next")
		if tag != "" {
			git("tag", tag)
		}
		current := packageVersionsOf(t, clone)

		run(t, "dpkg", "--compare-versions", previous.deb, "lt", current.deb)
		compareRPM := fmt.Sprintf("%%{lua:print(rpm.vercmp(%q, %q))}", previous.rpm, current.rpm)
		require.Equal(t, "-1\n", run(t, "rpm", "--eval", compareRPM))
		previous = current
	}
}
