# Run "make help" for a list of the targets. The text after ## on a target's line is its help.

# ---- Settings. Give any of them on the command line, as in "make install PREFIX=/opt".

PREFIX ?= /usr/local

# The fifth commit after v0.1.0 has the version 0.1.0+5.gHASH. With the dashes that git uses,
# a package manager would sort it before the tag.
described := $(shell git describe --tags --match 'v[0-9]*' 2>/dev/null | sed -E 's/^v//; s/-([0-9]+)-g([0-9a-f]+)$$/+\1.g\2/')
VERSION ?= $(or $(described),0.1.0)
COMMIT  ?= $(shell git rev-parse HEAD 2>/dev/null)

# These are the plugins of bin/telegraf. To add some: make telegraf TELEGRAF_EXTRA=outputs.kafka,inputs.cpu
TELEGRAF_OUTPUTS ?= outputs.influxdb,outputs.influxdb_v2,outputs.file,outputs.http,outputs.mqtt,outputs.prometheus_client
TELEGRAF_EXTRA   ?=

# RELEASE is the commit of the last release. Its exported Go names must stay, and the benchmarks run against it.
RELEASE ?= 4d07e98
# BASE is the commit that "make compare" compares the working tree with.
BASE ?= HEAD

FUZZ_TIME ?= 30s
SOAK_TIME ?= 5m
SOAK_SEED ?= 1
BENCH     ?= .

# ---- Commands and lists that several targets use.

comma := ,
tools := $(CURDIR)/.tools
cli   := github.com/wattline/wattline/internal/cli
build := CGO_ENABLED=0 go build -trimpath -ldflags '-s -w -X $(cli).version=$(VERSION) -X $(cli).commit=$(COMMIT)'

# The race detector needs cgo, and so a C compiler. Without one, the tests run without it.
has_cgo = $(filter 1,$(shell go env CGO_ENABLED))
has_cc  = $(shell command -v $(shell go env CC))
race    = $(if $(and $(has_cgo),$(has_cc)),-race)

# The race detector makes arithmetic ten times slower, so only the packages with goroutines run under it.
# The command line does much arithmetic too, so "make test" leaves its run under the detector to "make test-long".
concurrent_packages = $(shell go list ./protocol ./meter ./plugins/... ./internal/poll/... ./internal/shared/slave ./internal/test/field ./billing/influx)
command_packages    = $(shell go list ./internal/cli ./cmd/...)
other_packages      = $(filter-out $(concurrent_packages) $(command_packages),$(shell go list ./...))

# Many tests wait for a port or a process, so four packages run at once even on two processors.
# The race detector would otherwise pause for a second at the end of each package.
go_test := GORACE=atexit_sleep_ms=0 go test -p 4

# Each benchmark runs once, because it repeats its own measurements.
go_bench := go test -tags e2e -timeout 1h -run '^$$' -benchtime 1x

.PHONY: build help demo install dist telegraf clean
.PHONY: test test-long test-e2e lint compare soak fuzz bench bench-floor bareclient docs

# ---- Building.

build: ## Build bin/wattline
	$(build) -o bin/wattline ./cmd/standalone

help: ## List these targets
	@awk -F ':.*## ' '/^[a-z0-9-]+:.*## / { printf "  make %-11s %s\n", $$1, $$2 }' Makefile

demo: build ## Print one reading from each of five simulated meters
	bin/wattline demo --once

# "sudo make install" must not build again after "make build", because Go is seldom on the PATH of sudo.
bin/wattline: $(wildcard $(shell git ls-files 2>/dev/null))
	$(MAKE) build

install: bin/wattline ## Copy the binary to PREFIX/bin
	mkdir -p '$(DESTDIR)$(PREFIX)/bin'
	install -m 755 bin/wattline '$(DESTDIR)$(PREFIX)/bin/wattline'

dist: build $(tools)/nfpm ## Build the binaries and packages for all systems, in dist/
	VERSION='$(VERSION)' NFPM='$(tools)/nfpm' sh packaging/dist.sh env $(build)

telegraf: ## Build bin/telegraf, a Telegraf with the plugins built in
	sh packaging/telegraf.sh '$(TELEGRAF_OUTPUTS)$(addprefix $(comma),$(TELEGRAF_EXTRA))'

docs: ## Generate the tables of docs/models.md from the register tables
	go test ./internal/test/docs -run TestModelsPage -update

clean: ## Remove everything that was built
	rm -rf bin dist .tools

# ---- Checking.

test: ## Run all tests, with only a few cases of each long statistical run
	@$(go_test) -short $(race) $(concurrent_packages)
	@$(go_test) -short $(command_packages) $(other_packages)

test-long: ## Run all tests, with the long statistical runs in full
	@$(go_test) $(race) $(command_packages) $(concurrent_packages)
	@$(go_test) $(other_packages)

test-e2e: build telegraf dist $(tools)/telegraf $(tools)/influx_inspect ## Test the built programs with Telegraf, InfluxDB and others
	go test -tags e2e -count 1 -timeout 20m ./internal/test/e2e

lint: $(tools)/golangci-lint $(tools)/apidiff ## Run gofmt, go vet and golangci-lint, and check the exported names
	@unformatted=$$(gofmt -l .); test -z "$$unformatted" || { echo "gofmt would change: $$unformatted"; exit 1; }
	go vet -tags e2e,compare ./...
	$(tools)/golangci-lint run ./...
	sh .ci/apidiff.sh '$(tools)/apidiff' $(RELEASE)

compare: ## Check that a refactoring behaves exactly like the commit BASE
	sh .ci/compare.sh '$(BASE)'

soak: ## Poll through random faults on real ptys and sockets, for SOAK_TIME
	go test -count 1 -timeout 0 -v -run Soak ./meter -soak $(SOAK_TIME) -soak-seed $(SOAK_SEED)

fuzz: ## Fuzz the frame parsers, the planner, the config loader and the proxy, each for FUZZ_TIME
	for target in FuzzRTU FuzzASCII FuzzTCP FuzzPlan; do \
		go test -run '^$$' -fuzz $$target -fuzztime $(FUZZ_TIME) ./protocol || exit; \
	done
	go test -run '^$$' -fuzz FuzzParse -fuzztime $(FUZZ_TIME) ./internal/poll/config
	go test -run '^$$' -fuzz FuzzClient -fuzztime $(FUZZ_TIME) ./plugins/internal/share

bench: build bareclient telegraf $(tools)/telegraf $(tools)/wattline-$(RELEASE) ## Measure the figures of docs/performance.md, or only those that match BENCH
	cp '$(tools)/wattline-$(RELEASE)' bin/wattline-released
	$(go_bench) -bench '$(BENCH)' ./internal/test/e2e

bench-floor: build bareclient ## Measure only the standalone against a bare client, which needs no Telegraf
	$(go_bench) -bench FleetFloor ./internal/test/e2e

# The bare client is built with the same flags as the standalone, so that the two can be compared.
bareclient:
	$(build) -o bin/bareclient ./internal/test/bareclient

# ---- Tools. They are built outside the module, so that go.mod does not have to list them.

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

$(tools)/wattline-$(RELEASE):
	mkdir -p '$(tools)/release'
	git archive -o '$(tools)/release/source.tar' $(RELEASE)
	tar -x -f '$(tools)/release/source.tar' -C '$(tools)/release'
	cd '$(tools)/release' && $(build) -buildvcs=false -o '$@' ./cmd/standalone
	rm -rf '$(tools)/release'
