// Package validate turns the samples of one counter into stretches of trusted usage, and findings.
//
// Evidence counts in this order: what the user declared, the meter's own power, and the counter's own course.
// Samples pass three stages:
//
//  1. Those that a declared reading contradicts are dropped (declared.go), and equal ones in a row become one reading.
//  2. The [readingChecks] decide which readings are true, by those around them.
//  3. The [stepChecks] decide what each step between two true readings means, by the power and by the meter's [baseline].
//
// Beside the last stage, standstill.go and scale.go watch for a counter that is consistent with itself, and still wrong.
//
// The samples are read twice, first to learn the habit, so that memory does not grow with their number.
package validate
