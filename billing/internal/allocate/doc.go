// Package allocate turns the usage of meters into that of accounts, and tells what falls to nobody.
//
// A [Profile] holds one counter's trusted usage by time, a [Usage] joins the profiles of an
// account, and a [Site] holds the meters against each other. Times are Unix nanoseconds.
package allocate
