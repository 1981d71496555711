PREFIX  ?= /usr/local
# The fifth commit after v0.1.0 is 0.1.0+5.gHASH. With git's own dashes it would sort before the tag.
VERSION ?= $(or $(shell git describe --tags --match 'v[0-9]*' 2>/dev/null | sed -E 's/^v//; s/-([0-9]+)-g([0-9a-f]+)$$/+\1.g\2/'),0.1.0)
COMMIT  ?= $(shell git rev-parse HEAD 2>/dev/null)

# The plugins of bin/telegraf. To add some: make telegraf TELEGRAF_EXTRA=outputs.kafka,inputs.cpu
TELEGRAF_OUTPUTS ?= outputs.influxdb,outputs.influxdb_v2,outputs.file,outputs.http,outputs.mqtt,outputs.prometheus_client
TELEGRAF_EXTRA   ?=

# The commit whose exported Go names make lint holds to.
RELEASE ?= 6b18272

FUZZ_TIME ?= 30s
SOAK_TIME ?= 5m
SOAK_SEED ?= 1
BENCH     ?= .

comma := ,
cli   := github.com/wattline/wattline/internal/cli
build := CGO_ENABLED=0 go build -trimpath -ldflags '-s -w -X $(cli).version=$(VERSION) -X $(cli).commit=$(COMMIT)'
# The race detector needs cgo, and so a C compiler.
race   = $(if $(filter 1,$(shell go env CGO_ENABLED)),$(if $(shell command -v $(shell go env CC)),-race))
# It slows arithmetic tenfold, so it is kept to the packages that have goroutines.
concurrent = $(shell go list ./protocol ./meter ./plugins/internal/... ./internal/cli ./internal/poll/live ./cmd/... ./billing/influx)
tools := $(CURDIR)/.tools

.PHONY: build demo test test-e2e lint soak fuzz bench docs install dist telegraf clean

build:
	$(build) -o bin/wattline ./cmd/standalone

demo: build
	bin/wattline demo --once

test:
	go test $(race) $(concurrent)
	go test $(filter-out $(concurrent),$(shell go list ./...))

test-e2e: build telegraf dist $(tools)/telegraf $(tools)/influx_inspect $(tools)/benthos
	go test -tags e2e -count 1 -timeout 20m ./internal/test/e2e

lint: $(tools)/golangci-lint $(tools)/apidiff
	@unformatted=$$(gofmt -l .); test -z "$$unformatted" || { echo "gofmt would change: $$unformatted"; exit 1; }
	go vet -tags e2e ./...
	$(tools)/golangci-lint run ./...
	sh .ci/apidiff.sh '$(tools)/apidiff' $(RELEASE)

soak:
	go test -count 1 -timeout 0 -v -run Soak ./meter -soak $(SOAK_TIME) -soak-seed $(SOAK_SEED)

fuzz:
	for target in FuzzRTU FuzzASCII FuzzTCP FuzzPlan; do go test -run '^$$' -fuzz $$target -fuzztime $(FUZZ_TIME) ./protocol || exit; done
	go test -run '^$$' -fuzz FuzzParse -fuzztime $(FUZZ_TIME) ./internal/poll/config
	go test -run '^$$' -fuzz FuzzClient -fuzztime $(FUZZ_TIME) ./plugins/internal/share

bench: build telegraf $(tools)/telegraf
	go test -tags e2e -timeout 1h -run '^$$' -bench '$(BENCH)' -benchtime 1x ./internal/test/e2e

docs:
	go test ./internal/test/docs -run TestModelsPage -update

# It does not build again after make build, since sudo's PATH seldom has Go.
bin/wattline: $(wildcard $(shell git ls-files 2>/dev/null))
	$(MAKE) build

install: bin/wattline
	mkdir -p '$(DESTDIR)$(PREFIX)/bin'
	install -m 755 bin/wattline '$(DESTDIR)$(PREFIX)/bin/wattline'

dist: build $(tools)/nfpm
	VERSION='$(VERSION)' NFPM='$(tools)/nfpm' sh packaging/dist.sh env $(build)

telegraf:
	sh packaging/telegraf.sh '$(TELEGRAF_OUTPUTS)$(addprefix $(comma),$(TELEGRAF_EXTRA))'

clean:
	rm -rf bin dist .tools

# Tools are built outside the module, so that go.mod does not carry them.
$(tools)/golangci-lint:
	GOBIN='$(tools)' go install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@v2.15.0

$(tools)/apidiff:
	GOBIN='$(tools)' go install golang.org/x/exp/cmd/apidiff@v0.0.0-20261121134650-e1094eeca1b5

$(tools)/nfpm:
	GOBIN='$(tools)' go install github.com/goreleaser/nfpm/v2/cmd/nfpm@v2.48.0

$(tools)/telegraf:
	CGO_ENABLED=0 GOBIN='$(tools)' go install -trimpath \
		-tags custom,inputs.execd,inputs.modbus,outputs.file,outputs.influxdb,outputs.influxdb_v2,parsers.influx,serializers.influx \
		github.com/influxdata/telegraf/cmd/telegraf@v1.37.2

$(tools)/influx_inspect:
	GOBIN='$(tools)' go install github.com/influxdata/influxdb/cmd/influx_inspect@v1.8.10

$(tools)/benthos:
	CGO_ENABLED=0 go build -C internal/test/benthos -trimpath -o '$@' .
