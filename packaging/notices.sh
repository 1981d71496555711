#!/bin/sh
# Prints the licences of all that is linked into the binary, on any system. It fails if a module has none.
set -eu

section() {
	printf '\n======== %s\n\n' "$1"
	shift
	cat "$@"
}

echo "Wattline contains the following code and fonts."
goroot=$(go env GOROOT)
section "Go $(go env GOVERSION)" "$(ls "$goroot/LICENSE" "$goroot/../LICENSE" "/usr/share/doc/golang-$(go env GOVERSION | sed -E 's/go([0-9]+.[0-9]+).*/\1/')-go/copyright" 2>/dev/null | head -n 1)"
modules=$(for os in linux windows darwin; do
	GOOS=$os CGO_ENABLED=0 go list -deps -f '{{with .Module}}{{if not .Main}}{{.Path}} {{.Version}} {{.Dir}}{{end}}{{end}}' ./cmd/standalone
done)
echo "$modules" | sort -u | while read -r path version folder; do
	set --
	for file in "$folder"/[Ll][Ii][Cc][Ee][Nn][CcSs][Ee]* "$folder"/COPYING* "$folder"/NOTICE* "$folder"/font/gofont/ttfs/README; do
		[ ! -f "$file" ] || set -- "$@" "$file"
	done
	[ $# -gt 0 ] || { echo "$path has no licence file" >&2; exit 1; }
	section "$path $version" "$@"
done
