//go:build e2e && linux

package e2e

import (
	"net"
	"net/http"
	"regexp"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

// patience is how long a test waits for anything. It is long enough for a very busy machine.
const patience = time.Minute

var httpClient = http.Client{Timeout: patience}

// await checks a condition until it holds. If it does not hold in time, the test fails with the message.
// Unlike require.Eventually, it calls the condition from the test's goroutine, so the condition may fail
// the test too.
func await(t testing.TB, condition func() bool, message string, args ...any) {
	t.Helper()
	deadline := time.Now().Add(patience)
	for !condition() {
		if time.Now().After(deadline) {
			t.Fatalf(message, args...)
		}
		time.Sleep(50 * time.Millisecond)
	}
}

// lazyText calls a function only when its text is printed.
type lazyText func() string

func (text lazyText) String() string {
	return text()
}

// awaitText waits until the result of text matches a regular expression.
func awaitText(t testing.TB, pattern string, text func() string) {
	t.Helper()
	expression := regexp.MustCompile(pattern)
	matches := func() bool { return expression.MatchString(text()) }
	await(t, matches, "no %s in %.2000s", pattern, lazyText(text))
}

// awaitListener waits until a TCP address accepts connections.
func awaitListener(t testing.TB, address string) {
	t.Helper()
	accepts := func() bool {
		var dialer net.Dialer
		conn, err := dialer.DialContext(t.Context(), "tcp", address)
		if err != nil {
			return false
		}
		require.NoError(t, conn.Close())
		return true
	}
	await(t, accepts, "nothing listens on %s", address)
}
