// Package measure reads and validates the counters, and measures what each account has used.
//
// Start reading at [Reader.MeasureAccount]. For each counter of an account it takes three steps:
//
//  1. The sample window (samplewindow.go) picks the logged samples that count for the range.
//  2. Package validate checks them, and their usage goes into a profile (counter.go).
//  3. The counter window (counterwindow.go, findings.go) takes from that profile the readings and
//     the findings that the account's statement shows.
//
// Accounts may have a counter in common. It is validated once, when its first account asks for it,
// and is released when its last account has taken it (reservation.go).
//
// After the last account, [Reader.MeasureSite] reads the meters that only the landlord needs.
//
// A time that is an int64 is in Unix nanoseconds.
package measure
