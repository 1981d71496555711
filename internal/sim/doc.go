// Package sim simulates energy meters, for the demo, for "wattline simulate" and for tests. A
// simulated meter has the registers, read limits, commands and setup parameters of its model, and
// its values are physically consistent. It is built from the same register tables as the reader, so
// it cannot show that those tables are right.
//
// The package uses these terms:
//
//   - A site is the three-phase installation that one meter measures.
//   - A condition is a variant of a meter or its site, such as a reversed current transformer.
//   - A printed address is a register's address as the manual prints it. For some vendors it is one
//     more than the wire address, which is the one in the request.
//
// Start reading at [Bus], which passes each request to a [Device], and then at [Meter.Answer]. A
// read looks up each address in a register map (registers.go), which computes the field's value
// (values.go) from the site (site.go) and encodes it (encode.go). A write is either a command
// (commands.go) or a parameter (parameters.go).
//
// [History] is separate from all that. It generates a month of stored readings to bill from.
package sim
