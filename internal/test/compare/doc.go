// Package compare shows that a refactoring has not changed what Wattline does. Run it with
// make compare.
//
// Each test plays a seeded scenario, and writes down all that can be seen from outside: the frames
// on the wire, the printed lines, the reports and the exit statuses. That text is the scenario's
// transcript. The tests run twice. On the earlier commit they record the transcripts, and on the
// working tree they fail wherever a transcript differs.
//
// The package is copied into the earlier commit, so it may use only names that both commits have.
package compare
