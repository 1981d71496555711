#!/bin/sh
# Builds bin/telegraf with Wattline's plugins built in. $1 lists further plugins, separated by commas.
set -eu

module=github.com/wattline/wattline
telegraf=github.com/influxdata/telegraf
root=$PWD
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

# Telegraf takes plugins only at compile time, so a copy of its source gets one more file that imports them.
go mod download $telegraf
cp -R "$(go list -m -f '{{.Dir}}' $telegraf)/." "$scratch"
chmod -R u+w "$scratch"
version=$(go list -m -f '{{.Version}}' $telegraf)

cd "$scratch"
imports=plugins/inputs/all/wattline.go
echo 'package all' >$imports
for folder in "$root"/plugins/inputs/*/; do
	echo "import _ \"$module/plugins/inputs/$(basename "$folder")\"" >>$imports
done

go_version=$(cd "$root" && go list -m -f '{{.GoVersion}}')
cat "$root/go.sum" >>go.sum
go mod edit -go "$go_version" -require $module@v0.0.0 -replace "$module=$root"

CGO_ENABLED=0 go build -mod=mod -trimpath -buildvcs=false \
	-tags "custom,inputs.execd,inputs.modbus,parsers.influx,serializers.influx,serializers.json,$1" \
	-ldflags "-s -w -X $telegraf/internal.Version=${version#v}" \
	-o "$root/bin/telegraf" ./cmd/telegraf
