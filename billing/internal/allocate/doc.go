// Package allocate turns the usage of meters into the usage of accounts, and finds the usage that no
// account pays for.
//
// A [Profile] holds the trusted usage of one counter by time. A [Usage] joins the profiles of the
// meters of one account. A [Site] compares all meters with each other, and with the accounts.
//
// Times are Unix nanoseconds. A cut is a time at which usage is divided, such as the start of a band.
// A profile can be asked only about the cuts that it was made with. A count is a thousandth of a
// counter's unit, so it is one Wh for a counter of kWh.
package allocate
