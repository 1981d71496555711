#!/bin/sh
# Fails if an exported Go name has changed in a way that breaks a program written against a release.
# $1 is the program apidiff, and $2 is the commit of the release.
set -eu
apidiff=$1
release=$2
module=$(go list -m)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

mkdir "$work/release"
git archive -o "$work/release.tar" "$release"
tar -x -f "$work/release.tar" -C "$work/release"
(cd "$work/release" && "$apidiff" -m -w "$work/api" "$module")

# apidiff exits with 0 whatever it finds, so a failure here means that it could not run.
if ! "$apidiff" -m -incompatible "$work/api" "$module" >"$work/reports" 2>"$work/log"; then
	cat "$work/log"
	exit 1
fi

awk -v module="$module" -f .ci/aliases.awk "$work/reports" >"$work/broken"
if [ -s "$work/broken" ]; then
	echo "These changes break programs written against $release:"
	cat "$work/broken"
	exit 1
fi
