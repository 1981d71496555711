package billing

import "github.com/wattline/wattline/billing/history"

// The input of a job. Package history describes the fields and methods.

// Series names one counter, by its meter and its field.
type Series = history.Series

// Sample is one logged reading of a counter.
type Sample = history.Sample

// History holds the samples that a job reads.
type History = history.History

// Memory is a [History] that is held in memory.
type Memory = history.Memory

// Sink takes the samples that a source finds, in any order.
type Sink = history.Sink

// Query says which samples a [Job] needs.
type Query = history.Query

// PowerField is the field of a meter's active power, against which its counters are checked.
const PowerField = history.PowerField

// Reach is how far beyond the margin of a [Query] a sample can be needed.
const Reach = history.Reach

// ErrOrder means that a [History] yields samples out of order.
var ErrOrder = history.ErrOrder
