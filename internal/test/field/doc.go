// Package field tests faults that users have met in the field, on real ptys and sockets. Each test runs
// with both Telegraf plugins, and with the standalone on the meters of both vendors, so that all of
// them are shown to behave alike. It holds only tests.
package field
