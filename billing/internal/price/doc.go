// Package price turns an account's usage by time into the lines of a bill.
//
// A [Tariff] is a list of charges. Each charge is worked out in pieces, cut at months and wherever a later
// percentage starts or ends. Pieces that are alike become one line, which is rounded once.
package price
