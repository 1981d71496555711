// Package billing turns the samples of energy counters into usage, and usage into money.
//
// A [Config] holds the tariffs and accounts. [NewJob] checks it for a [Range], [Job.Query] says
// which samples are needed, and [Job.Run] makes the [Report] from a [History] of those samples.
// The package does no I/O: packages lpfile and influx fetch samples, and package spool holds them.
//
// Readings count to a thousandth of their unit. All sums are exact, and each line of a bill is
// rounded once.
//
// # Where the code is
//
// This package holds only the [Job]. Its other types are aliases for those of the packages config,
// history and result, which describe their fields. Each step of a job has an internal package:
//
//  1. Package setup checks the config.
//  2. Package query plans which accounts are billed, and which samples they need.
//  3. Package measure reads each counter. It has package validate sort the sound readings from the
//     false ones, and package allocate divide the usage by time and by account.
//  4. Package price turns usage into bill lines.
//  5. Package assemble writes the statements, divides the pools, and adds the landlord's part.
//
// Package late stands apart from these steps. It serves only [Job.Follow].
package billing
