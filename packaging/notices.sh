#!/bin/sh
# Prints the licences of everything that is linked into the binary on any system.
# It fails if a module has no licence file.
set -eu

# print_section prints a title, and then the files that follow it.
print_section() {
	printf '\n======== %s\n\n' "$1"
	shift
	cat "$@"
}

# go_licence prints the path of Go's own licence. Each way of installing Go puts it somewhere else.
go_licence() {
	goroot=$(go env GOROOT)
	release=$(go env GOVERSION | sed -E 's/go([0-9]+.[0-9]+).*/\1/')
	for file in "$goroot/LICENSE" "$goroot/../LICENSE" "/usr/share/doc/golang-$release-go/copyright"; do
		if [ -f "$file" ]; then
			echo "$file"
			return
		fi
	done
}

# linked_modules prints the path, the version and the folder of each module that the binary needs.
linked_modules() {
	template='{{with .Module}}{{if not .Main}}{{.Path}} {{.Version}} {{.Dir}}{{end}}{{end}}'
	for os in linux windows darwin; do
		GOOS=$os CGO_ENABLED=0 go list -deps -f "$template" ./cmd/standalone
	done
}

# print_module prints the licence files of a module. Its arguments are those that linked_modules prints.
print_module() {
	path=$1
	version=$2
	folder=$3

	# The arguments become the list of the files that exist. The README is the licence of the Go fonts.
	set --
	for file in "$folder"/[Ll][Ii][Cc][Ee][Nn][CcSs][Ee]* "$folder"/COPYING* "$folder"/NOTICE* \
		"$folder"/font/gofont/ttfs/README; do
		if [ -f "$file" ]; then
			set -- "$@" "$file"
		fi
	done

	if [ $# -eq 0 ]; then
		echo "$path has no licence file" >&2
		exit 1
	fi
	print_section "$path $version" "$@"
}

echo "Wattline contains the following code and fonts."
print_section "Go $(go env GOVERSION)" "$(go_licence)"

modules=$(linked_modules)
echo "$modules" | sort -u | while read -r path version folder; do
	print_module "$path" "$version" "$folder"
done
