// Package e2e holds the tests and benchmarks that run the built binaries against
// a real Telegraf, InfluxDB and mbpoll. Run them with make test-e2e and make bench.
package e2e
