// Package meter identifies one energy meter and reads it.
//
// A [Vendor], from package lovato or ime, lists its models. A [Model] lists its registers as [Row]
// values, whose field names come from one vocabulary for all models. A [Reader] finds out which
// model answers, plans the fewest reads, and leaves out every value that may be wrong.
//
// Nothing in this package writes to a meter. A model's commands and parameters are descriptions
// only.
package meter
