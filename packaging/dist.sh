#!/bin/sh
# Writes dist/. It is called by make dist, with the build command as its arguments.
set -eu

rm -rf dist
mkdir -p dist/stage
for shell in bash zsh fish; do
	bin/wattline completion $shell >dist/stage/wattline.$shell
done

sh packaging/notices.sh >dist/THIRD-PARTY-NOTICES.txt

# ARMv6 runs on every Raspberry Pi, the first and the Zero too.
for target in linux-amd64 linux-arm64 linux-armv6 windows-amd64 darwin-amd64 darwin-arm64; do
	os=${target%-*} arch=${target#*-} binary=dist/wattline-$target
	[ "$os" != windows ] || binary=$binary.exe
	GOOS=$os GOARCH=${arch%v6} GOARM=6 "$@" -o "$binary" ./cmd/standalone
	[ "$os" = linux ] || continue
	cp "$binary" dist/stage/wattline
	for format in deb rpm; do
		ARCH=$(echo "$arch" | tr -d v) "$NFPM" package --config packaging/nfpm.yaml --packager $format --target dist/
	done
done

rm -r dist/stage
cd dist
if command -v sha256sum >/dev/null; then sha256sum wattline*; else shasum -a 256 wattline*; fi >SHA256SUMS
