#!/bin/sh
# Fails if an exported Go name of the release, the commit $2, has changed incompatibly. $1 is apidiff.
set -eu
apidiff=$1 release=$2 module=$(go list -m)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

mkdir "$work/release"
git archive -o "$work/release.tar" "$release"
tar -x -f "$work/release.tar" -C "$work/release"
(cd "$work/release" && "$apidiff" -m -w "$work/api" "$module")
# apidiff exits 0 whatever it finds.
"$apidiff" -m -incompatible "$work/api" "$module" >"$work/broken" 2>"$work/log" || { cat "$work/log"; exit 1; }
if [ -s "$work/broken" ]; then
	echo "These changes break programs written against $release:"
	cat "$work/broken"
	exit 1
fi
