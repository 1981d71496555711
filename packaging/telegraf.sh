#!/bin/sh
# Builds bin/telegraf with both of Wattline's plugins. $1 lists further plugins, separated by commas.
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
cat >plugins/inputs/all/wattline.go <<GO
package all

import (
	_ "$module/plugins/inputs/imeconto"
	_ "$module/plugins/inputs/lovato"
)
GO

go_version=$(cd "$root" && go list -m -f '{{.GoVersion}}')
cat "$root/go.sum" >>go.sum
go mod edit -go "$go_version" -require $module@v0.0.0 -replace "$module=$root"

CGO_ENABLED=0 go build -mod=mod -trimpath -buildvcs=false \
	-tags "custom,inputs.execd,inputs.modbus,parsers.influx,serializers.influx,serializers.json,$1" \
	-ldflags "-s -w -X $telegraf/internal.Version=${version#v}" \
	-o "$root/bin/telegraf" ./cmd/telegraf
