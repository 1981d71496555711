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
		require.LessOrEqual(t, info.Size(), int64(16<<20), path)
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
	require.FileExists(t, system+"/usr/share/wattline/prices.csv")
	require.Regexp(t, `(?s)== Go go.*Redistribution.*spf13/cobra.*Apache License.*Bigelow & Holmes`, output(t, "cat", system+"/usr/share/doc/wattline/THIRD-PARTY-NOTICES.txt"))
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

func TestArmhfRunsOnTheFirstRaspberryPi(t *testing.T) {
	system := t.TempDir()
	output(t, "dpkg-deb", "--extract", dist(t, "*_armhf.deb", 1)[0], system)
	for args, want := range map[string]string{"--once": " up=true,", "--report": "Total"} {
		require.Contains(t, output(t, "qemu-arm", "-cpu", "arm1176", system+"/usr/bin/wattline", "demo", args), want)
	}
}

func TestLaterBuildsSortLater(t *testing.T) {
	clone := t.TempDir()
	output(t, "git", "clone", "--quiet", "file://"+root, clone)
	output(t, "cp", root+"/Makefile", clone)
	git := func(args ...string) {
		output(t, "git", append([]string{"-C", clone, "-c", "user.name=test", "-c", "user.email=test@example.com"}, args...)...)
	}
	config, before := file(t, "name: w\narch: amd64\nmaintainer: m\nversion: ${VERSION}"), [2]string{"0", "0"}
	for _, tag := range []string{"v9.1.0", "", "", "v9.1.1"} {
		if git("commit", "--quiet", "--allow-empty", "-m", "next"); tag != "" {
			git("tag", tag)
		}
		version := strings.TrimSpace(output(t, "make", "-s", "--no-print-directory", "-C", clone, "--eval", "show:; @echo $(VERSION)", "show"))
		for _, format := range []string{"deb", "rpm"} {
			output(t, "env", "VERSION="+version, root+"/.tools/nfpm", "package", "--config", config, "--target", clone+"/w."+format)
		}
		now := [2]string{strings.TrimSpace(output(t, "dpkg-deb", "--field", clone+"/w.deb", "Version")), output(t, "rpm", "--dbpath", t.TempDir(), "-qp", "--queryformat", "%{VERSION}", clone+"/w.rpm")}
		output(t, "dpkg", "--compare-versions", before[0], "lt", now[0])
		require.Equal(t, "-1\n", output(t, "rpm", "--eval", fmt.Sprintf("%%{lua:print(rpm.vercmp(%q, %q))}", before[1], now[1])))
		before = now
	}
}
