package billing_test

import (
	"flag"
	"log"
	"testing"
)

// TestMain has a short run try each property on fewer cases than usual, because every case here
// makes several whole bills.
func TestMain(m *testing.M) {
	flag.Parse()

	checks := flag.Lookup("rapid.checks")
	if testing.Short() && checks.Value.String() == checks.DefValue {
		// A short run tries a fifth of this number.
		if err := checks.Value.Set("30"); err != nil {
			log.Fatal(err)
		}
	}
	m.Run()
}
