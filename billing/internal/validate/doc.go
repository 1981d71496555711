// Package validate turns the logged samples of one counter into usage that can be trusted, and into
// findings about everything that was wrong with them. docs/billing-checks.md gives the rules as a
// user sees them.
//
// Evidence counts in this order: what the user has declared, the meter's own power, and the
// counter's own course.
//
// # Stages
//
// Start reading at [Counter.Validate]. It sends the samples through four stages:
//
//  1. The input merger (merge.go) makes readings of the samples, of the declared readings
//     (declared.go) and of the power, which the power integrator sums up (power.go).
//  2. The outlier filter (outlier.go) drops the false readings. Its rules are in outlierchecks.go.
//  3. The step classifier (classifier.go) decides what each step between two true readings means.
//     Its rules start in step.go, and go on in stall.go, outage.go and jump.go.
//  4. The usage recorder (recorder.go) turns the steps into stretches and findings. It also looks
//     for a counter that agrees with itself and is still wrong (standstill.go, scale.go).
//
// Every stage adds its findings to one log (findinglog.go).
//
// The last two stages need to know what is usual for the meter, both before and after a step. So a
// baseline pass (baselinepass.go) first sends the samples through stages 1 and 2 alone. Reading
// them twice keeps memory from growing with their number.
//
// The stages run for each of millions of samples, and must not allocate for a sample.
//
// # Terms
//
//   - A sample is one logged value.
//   - A reading is a run of equal samples without a gap, or a value that the user has declared.
//   - A standstill is the time for which the counter shows one value.
//   - A step is the change from one true reading to the next. Its rise is the difference in value.
//   - The course is the series of true readings, each of which can follow the one before.
//   - A gap is a time without samples that is longer than max_gap.
//   - A tick is the smallest increment of a counter.
//   - A unit is what the counter counts, such as one kWh. A rate is in units per hour, such as kW.
//   - The baseline is how the meter usually behaves in the weeks around some day.
//   - A [Stretch] is a time with an even, trusted rise.
package validate
