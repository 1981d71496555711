package billing

import "github.com/wattline/wattline/billing/config"

// The settings of a job. Package config describes their fields and methods.

// Config is the content of a billing.toml.
type Config = config.Config

// ConfigError reports a setting that cannot be used.
type ConfigError = config.Error

// Issuer is who sends the bills.
type Issuer = config.Issuer

// Tariff is a price list.
type Tariff = config.Tariff

// Prices are the price keys of a [Tariff] or a [Change].
type Prices = config.Prices

// Band is a time of the local clock that has its own price.
type Band = config.Band

// Change sets new prices from the start of a day.
type Change = config.Change

// Charge is one [[tariff.line]].
type Charge = config.Charge

// PriceColumn holds the prices that a [Charge] takes from a price file.
type PriceColumn = config.PriceColumn

// PriceRow is the price from some time on.
type PriceRow = config.PriceRow

// Account is one payer.
type Account = config.Account

// Counter is a pulse counter that is billed in its own unit.
type Counter = config.Counter

// Item is an amount that an [Account] is billed once.
type Item = config.Item

// Meter holds what is known of one meter beyond its samples.
type Meter = config.Meter

// Declarations are what the user knows of a meter.
type Declarations = config.Declarations

// Swap says that a meter was replaced.
type Swap = config.Swap

// DisplayReading is a reading that a person took from a meter's display.
type DisplayReading = config.DisplayReading

// Pool shares a cost among accounts.
type Pool = config.Pool

// Invoice is what a supplier charged a [Pool] for some days.
type Invoice = config.Invoice

// Number is a decimal that loads exactly as it is written.
type Number = config.Number

// Power is a power in kW.
type Power = config.Power

// Duration is a length of time that loads from text such as "90m".
type Duration = config.Duration

// Clock is a time of day, in minutes from midnight.
type Clock = config.Clock

// Date is a day of the local calendar.
type Date = config.Date

// MonthOfYear is a month from 1 to 12.
type MonthOfYear = config.MonthOfYear

// Moment is a date and time as people write it.
type Moment = config.Moment

// Holiday is a date, a day of every year, or a day counted from Easter.
type Holiday = config.Holiday

// Text is a setting that a file may give as text or as a number.
type Text = config.Text

// Range is the time that a report covers.
type Range = config.Range

// Unit is the length of a report's periods on the local clock.
type Unit = config.Unit

// The units.
const (
	Whole = config.Whole
	Hour  = config.Hour
	Day   = config.Day
	Month = config.Month
)
