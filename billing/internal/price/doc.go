// Package price turns an account's usage by time into the lines of a bill.
//
// A [Tariff] is a list of charges. [Measured.Price] takes each charge through the same steps:
//
//  1. It cuts the statement's time into charge periods: at each month, and wherever the charge or a
//     tax on it starts or ends.
//  2. It makes a draft line for each period.
//  3. It merges the draft lines that are alike.
//  4. It rounds each merged line once, and puts it on the bill.
package price
