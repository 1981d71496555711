#!/bin/sh
# Builds the binaries, the packages and their checksums in dist/.
# "make dist" calls it. The arguments are the build command, and VERSION and NFPM are in the environment.
set -eu

# build_binary builds for a target such as linux-armv6. Its other arguments are the build command.
build_binary() {
	os=${1%-*}
	arch=${1#*-}
	binary=dist/wattline-$1
	shift
	if [ "$os" = windows ]; then
		binary=$binary.exe
	fi
	GOOS=$os GOARCH=${arch%v6} GOARM=6 "$@" -o "$binary" ./cmd/standalone
}

# build_packages puts the Linux binary of an architecture into a .deb and an .rpm.
build_packages() {
	cp "dist/wattline-linux-$1" dist/stage/wattline
	nfpm_arch=$(echo "$1" | tr -d v) # nfpm writes armv6 as arm6.
	for format in deb rpm; do
		ARCH=$nfpm_arch "$NFPM" package --config packaging/nfpm.yaml --packager $format --target dist/
	done
}

# The folder dist/stage holds the files that go into the packages.
rm -rf dist
mkdir -p dist/stage
for shell in bash zsh fish; do
	bin/wattline completion $shell >dist/stage/wattline.$shell
done
sh packaging/notices.sh >dist/THIRD-PARTY-NOTICES.txt

# ARMv6 runs on every Raspberry Pi, including the first model and the Zero.
for linux_arch in amd64 arm64 armv6; do
	build_binary "linux-$linux_arch" "$@"
	build_packages "$linux_arch"
done

# The file formats of Windows and macOS take more room. To stay within 17 MiB, those binaries do
# without inlining in the packages that neither a poll nor the reading of samples spends time in.
for package in ./internal/cli ./internal/commission/... ./internal/report/... ./meter/lovato github.com/spf13/...; do
	set -- "$@" -gcflags "$package=-l"
done
for target in windows-amd64 darwin-amd64 darwin-arm64; do
	build_binary "$target" "$@"
done
rm -r dist/stage

cd dist
if command -v sha256sum >/dev/null; then
	sha256sum wattline* >SHA256SUMS
else
	shasum -a 256 wattline* >SHA256SUMS
fi
