#!/bin/sh
# Fails if the working tree behaves differently from the commit $1. Further arguments go to go test,
# such as -run Wire. The package internal/test/compare says what is compared.
set -eu
base=$1
shift
package=internal/test/compare
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

# play builds the tree in the current folder, and runs the scenarios on it.
play() {
	CGO_ENABLED=0 go build -o "$work/wattline" ./cmd/standalone
	go test -tags compare -count 1 -timeout 1h "./$package" -binary "$work/wattline" -transcripts "$work/transcripts" "$@"
}

mkdir "$work/base" "$work/transcripts"
git archive -o "$work/base.tar" "$base"
tar -x -f "$work/base.tar" -C "$work/base"
rm -rf "${work:?}/base/$package"
cp -R "$package" "$work/base/$package"

echo "Recording what $base does"
(cd "$work/base" && play -record "$@")
echo "Comparing the working tree with it"
play "$@"
