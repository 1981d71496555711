package billing_test

import (
	"iter"
	"testing"
	"time"

	"github.com/shopspring/decimal"
	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/billing"
)

// This file uses every released field, method and constant of the types that package billing has as
// aliases. It stops compiling if one of them goes missing or changes its type. The API check cannot
// see that, because it passes over the types that have moved behind an alias.
//
// Adding a field or a method needs no change here. The functions named _ are compiled, but they
// never run.

// hasType compiles only if its argument points to exactly the type T.
func hasType[T any](*T) {}

// These compile only if the type argument has that underlying type, or can be compared with ==.
func isString[T ~string]()        {}
func isInt[T ~int]()              {}
func isInt64[T ~int64]()          {}
func isFloat64[T ~float64]()      {}
func isComparable[T comparable]() {}

// The types that are not structs.
func _() {
	isFloat64[billing.Power]()
	isInt64[billing.Duration]()
	isInt[billing.Clock]()
	isInt[billing.MonthOfYear]()
	isString[billing.Text]()
	isString[billing.Unit]()
	isString[billing.Kind]()
	isString[billing.FindingKind]()

	_ = billing.Memory(map[billing.Series][]billing.Sample{})
	_ = billing.Sink(func(billing.Series, billing.Sample) error { return nil })
	hasType[error](&billing.ErrOrder)
}

// The structs that a program may compare, or use as the key of a map.
func _() {
	isComparable[billing.ConfigError]()
	isComparable[billing.Counter]()
	isComparable[billing.Meter]()
	isComparable[billing.Swap]()
	isComparable[billing.DisplayReading]()
	isComparable[billing.Invoice]()
	isComparable[billing.Number]()
	isComparable[billing.Date]()
	isComparable[billing.Moment]()
	isComparable[billing.Range]()
	isComparable[billing.Series]()
	isComparable[billing.Sample]()
	isComparable[billing.Quality]()
	isComparable[billing.Reading]()
	isComparable[billing.Mark]()
	isComparable[billing.CounterUse]()
	isComparable[billing.Unbilled]()
	isComparable[billing.Balance]()
	isComparable[billing.Line]()
	isComparable[billing.Share]()
	isComparable[billing.Bound]()
	isComparable[billing.Finding]()
	isComparable[billing.Holiday]()
}

// releasedHistory is the interface that other programs implement, so it must not gain a method.
type releasedHistory interface {
	Series() []billing.Series
	Samples(billing.Series) iter.Seq2[billing.Sample, error]
}

var (
	_ billing.History = releasedHistory(nil)
	_ releasedHistory = billing.History(nil)
)

// The methods. The first parameter is the receiver.
var (
	_ func(*billing.Clock, []byte) error       = (*billing.Clock).UnmarshalText
	_ func(*billing.Date, []byte) error        = (*billing.Date).UnmarshalText
	_ func(*billing.Duration, []byte) error    = (*billing.Duration).UnmarshalText
	_ func(*billing.Holiday, []byte) error     = (*billing.Holiday).UnmarshalText
	_ func(*billing.Moment, []byte) error      = (*billing.Moment).UnmarshalText
	_ func(*billing.MonthOfYear, []byte) error = (*billing.MonthOfYear).UnmarshalText
	_ func(*billing.Number, []byte) error      = (*billing.Number).UnmarshalText
	_ func(*billing.Power, []byte) error       = (*billing.Power).UnmarshalText
	_ func(*billing.Text, []byte) error        = (*billing.Text).UnmarshalText

	_ func(billing.Clock) string                              = billing.Clock.String
	_ func(*billing.Config) (*time.Location, error)           = (*billing.Config).Zone
	_ func(*billing.ConfigError) string                       = (*billing.ConfigError).Error
	_ func(billing.Date, *time.Location) time.Time            = billing.Date.Start
	_ func(billing.Date) string                               = billing.Date.String
	_ func(billing.Moment, *time.Location) (time.Time, error) = billing.Moment.In
	_ func(billing.Quality) []string                          = billing.Quality.Marks
	_ func(*billing.Query, time.Time) bool                    = (*billing.Query).InReach
	_ func(billing.Sample, billing.Sample) int                = billing.Sample.Compare
	_ func(billing.Series, billing.Series) int                = billing.Series.Compare

	_ func(billing.Memory, billing.Series) iter.Seq2[billing.Sample, error] = billing.Memory.Samples
	_ func(billing.Memory) []billing.Series                                 = billing.Memory.Series
)

// The fields of each struct. After an embedded field comes one of the names that it promotes.

func _(cfg billing.Config) {
	hasType[string](&cfg.Timezone)
	hasType[string](&cfg.Currency)
	hasType[*int](&cfg.Decimals)
	hasType[billing.Power](&cfg.MaxPower)
	hasType[billing.Duration](&cfg.MaxGap)
	hasType[[]billing.Tariff](&cfg.Tariffs)
	hasType[[]billing.Account](&cfg.Accounts)
	hasType[[]billing.Meter](&cfg.Meters)
	hasType[[]billing.Pool](&cfg.Pools)
	hasType[string](&cfg.Language)
	hasType[*billing.Issuer](&cfg.Issuer)
	hasType[func(name string) ([]byte, error)](&cfg.ReadFile)
}

func _(issuer billing.Issuer) {
	hasType[string](&issuer.Name)
	hasType[[]string](&issuer.Address)
	hasType[string](&issuer.TaxID)
	hasType[string](&issuer.Payment)
	hasType[*int](&issuer.DueDays)
}

func _(configError billing.ConfigError) {
	hasType[string](&configError.Key)
	hasType[string](&configError.Problem)
}

func _(tariff billing.Tariff) {
	hasType[string](&tariff.Name)
	hasType[billing.Prices](&tariff.Prices)
	hasType[*billing.Number](&tariff.Price)
	hasType[[]billing.Holiday](&tariff.Holidays)
	hasType[[]billing.Band](&tariff.Bands)
	hasType[[]billing.Change](&tariff.Changes)
	hasType[[]billing.Charge](&tariff.Lines)
}

func _(prices billing.Prices) {
	hasType[*billing.Number](&prices.Price)
	hasType[[]billing.Number](&prices.RegisterPrices)
	hasType[*billing.Number](&prices.StandingPerDay)
	hasType[*billing.Number](&prices.StandingPerMonth)
	hasType[*billing.Number](&prices.DemandPrice)
	hasType[*billing.Number](&prices.ReactivePrice)
	hasType[*billing.Number](&prices.ReactiveFreePercent)
	hasType[*billing.Number](&prices.ExportPrice)
	hasType[*billing.Number](&prices.TaxPercent)
}

func _(band billing.Band) {
	hasType[string](&band.Name)
	hasType[[]string](&band.Days)
	hasType[[]billing.MonthOfYear](&band.Months)
	hasType[billing.Clock](&band.From)
	hasType[billing.Clock](&band.To)
	hasType[*billing.Number](&band.Price)
}

func _(change billing.Change) {
	hasType[billing.Date](&change.From)
	hasType[billing.Prices](&change.Prices)
	hasType[*billing.Number](&change.Price)
	hasType[map[string]billing.Number](&change.BandPrices)
}

func _(charge billing.Charge) {
	hasType[string](&charge.Name)
	hasType[string](&charge.Per)
	hasType[*billing.Number](&charge.Price)
	hasType[string](&charge.PriceFile)
	hasType[billing.Text](&charge.PriceColumn)
	hasType[string](&charge.PriceUnit)
	hasType[[]string](&charge.Bands)
	hasType[[]billing.MonthOfYear](&charge.Months)
	hasType[billing.Date](&charge.From)
	hasType[billing.Date](&charge.To)
	hasType[billing.Text](&charge.Above)
	hasType[billing.Text](&charge.UpTo)
	hasType[*billing.Number](&charge.Factor)
	hasType[string](&charge.Times)
	hasType[*billing.Number](&charge.Percent)
	hasType[[]string](&charge.Of)
	hasType[*billing.Number](&charge.Minimum)
}

func _(account billing.Account) {
	hasType[string](&account.Name)
	hasType[string](&account.Tariff)
	hasType[[]string](&account.Meters)
	hasType[map[string]billing.Number](&account.Shares)
	hasType[[]string](&account.Subtract)
	hasType[billing.Date](&account.MoveIn)
	hasType[billing.Date](&account.MoveOut)
	hasType[[]billing.Counter](&account.Counters)
	hasType[map[string]billing.Number](&account.Values)
	hasType[[]string](&account.Address)
	hasType[string](&account.TaxID)
	hasType[string](&account.Language)
}

func _(counter billing.Counter) {
	hasType[string](&counter.Name)
	hasType[string](&counter.Meter)
	hasType[int](&counter.Number)
	hasType[string](&counter.Unit)
	hasType[string](&counter.Tariff)
	hasType[*billing.Number](&counter.MaxPerHour)
}

func _(meter billing.Meter) {
	hasType[string](&meter.Name)
	hasType[billing.Power](&meter.MaxPower)
	hasType[*billing.Declarations](&meter.Declarations)
	hasType[[]string](&meter.Aliases)
}

func _(declarations billing.Declarations) {
	hasType[[]string](&declarations.Aliases)
	hasType[string](&declarations.Parent)
	hasType[string](&declarations.Serial)
	hasType[[]billing.Swap](&declarations.Swaps)
	hasType[[]billing.DisplayReading](&declarations.Readings)
}

func _(swap billing.Swap) {
	hasType[billing.Moment](&swap.At)
	hasType[*billing.Number](&swap.Old)
	hasType[*billing.Number](&swap.New)
	hasType[string](&swap.Field)
}

func _(displayReading billing.DisplayReading) {
	hasType[billing.Moment](&displayReading.At)
	hasType[*billing.Number](&displayReading.Value)
	hasType[string](&displayReading.Field)
}

func _(pool billing.Pool) {
	hasType[string](&pool.Name)
	hasType[[]string](&pool.Meters)
	hasType[map[string]billing.Number](&pool.Shares)
	hasType[[]string](&pool.Subtract)
	hasType[string](&pool.Tariff)
	hasType[map[string]billing.Number](&pool.Values)
	hasType[[]billing.Invoice](&pool.Invoices)
	hasType[string](&pool.By)
	hasType[[]string](&pool.Accounts)
	hasType[string](&pool.Owner)
}

func _(invoice billing.Invoice) {
	hasType[billing.Date](&invoice.From)
	hasType[billing.Date](&invoice.To)
	hasType[*billing.Number](&invoice.Amount)
}

func _(number billing.Number) {
	hasType[decimal.Decimal](&number.Decimal)
	_ = number.IsZero()
}

func _(date billing.Date) {
	hasType[int](&date.Year)
	hasType[time.Month](&date.Month)
	hasType[int](&date.Day)
}

func _(moment billing.Moment) {
	hasType[time.Time](&moment.Time)
	hasType[bool](&moment.Local)
}

func _(span billing.Range) {
	hasType[time.Time](&span.From)
	hasType[time.Time](&span.To)
	hasType[billing.Unit](&span.By)
}

func _(counter billing.Series) {
	hasType[string](&counter.Meter)
	hasType[string](&counter.Field)
}

func _(sample billing.Sample) {
	hasType[time.Time](&sample.Time)
	hasType[float64](&sample.Value)
	hasType[string](&sample.Model)
}

func _(query billing.Query) {
	hasType[[]string](&query.Meters)
	hasType[[]string](&query.Fields)
	hasType[time.Time](&query.From)
	hasType[time.Time](&query.To)
	hasType[time.Duration](&query.Margin)
	hasType[int](&query.Neighbours)
	hasType[[]string](&query.Census)
}

func _(report billing.Report) {
	hasType[string](&report.Timezone)
	hasType[string](&report.Currency)
	hasType[int](&report.Decimals)
	hasType[billing.Range](&report.Range)
	hasType[time.Time](&report.From)
	hasType[[]billing.Statement](&report.Statements)
	hasType[[]billing.Statement](&report.Pools)
	hasType[[]string](&report.Warnings)
	hasType[[]billing.Unbilled](&report.Unbilled)
	hasType[[]billing.Balance](&report.Balance)
}

func _(statement billing.Statement) {
	hasType[string](&statement.Name)
	hasType[string](&statement.Tariff)
	hasType[time.Time](&statement.Start)
	hasType[time.Time](&statement.End)
	hasType[billing.Quality](&statement.Quality)
	hasType[bool](&statement.NoData)
	hasType[*decimal.Decimal](&statement.Energy)
	hasType[*decimal.Decimal](&statement.Total)
	hasType[[]billing.Reading](&statement.Readings)
	hasType[[]billing.Line](&statement.Lines)
	hasType[[]billing.Period](&statement.Periods)
	hasType[billing.Daily](&statement.Daily)
	hasType[[]billing.Finding](&statement.Findings)
	hasType[[]string](&statement.Notes)
}

func _(quality billing.Quality) {
	hasType[bool](&quality.NoData)
	hasType[bool](&quality.Incomplete)
	hasType[bool](&quality.Estimated)
	hasType[bool](&quality.Doubtful)
}

func _(reading billing.Reading) {
	hasType[billing.Series](&reading.Series)
	hasType[string](&reading.Meter)
	hasType[string](&reading.Description)
	hasType[string](&reading.Unit)
	hasType[string](&reading.Serial)
	hasType[billing.Mark](&reading.Opening)
	hasType[billing.Mark](&reading.Closing)
	hasType[decimal.Decimal](&reading.Used)
	hasType[decimal.Decimal](&reading.Percent)
}

func _(mark billing.Mark) {
	hasType[time.Time](&mark.Time)
	hasType[decimal.Decimal](&mark.Value)
	hasType[bool](&mark.Estimated)
}

func _(period billing.Period) {
	hasType[time.Time](&period.Start)
	hasType[time.Time](&period.End)
	hasType[billing.Quality](&period.Quality)
	hasType[bool](&period.NoData)
	hasType[*decimal.Decimal](&period.Energy)
	hasType[[]billing.CounterUse](&period.Counters)
}

func _(counterUse billing.CounterUse) {
	hasType[string](&counterUse.Name)
	hasType[string](&counterUse.Unit)
	hasType[*decimal.Decimal](&counterUse.Quantity)
}

func _(daily billing.Daily) {
	hasType[string](&daily.Unit)
	hasType[[]string](&daily.Bands)
	hasType[[]billing.DayUse](&daily.Days)
}

func _(dayUse billing.DayUse) {
	hasType[billing.Date](&dayUse.Date)
	hasType[billing.Quality](&dayUse.Quality)
	hasType[bool](&dayUse.NoData)
	hasType[[]decimal.Decimal](&dayUse.Quantities)
}

func _(unbilled billing.Unbilled) {
	hasType[string](&unbilled.Meter)
	hasType[decimal.Decimal](&unbilled.Energy)
}

func _(balance billing.Balance) {
	hasType[string](&balance.Meter)
	hasType[*decimal.Decimal](&balance.Energy)
	hasType[*decimal.Decimal](&balance.Remainder)
	hasType[decimal.Decimal](&balance.Children)
	hasType[billing.Quality](&balance.Quality)
	hasType[bool](&balance.NoData)
}

func _(line billing.Line) {
	hasType[billing.Kind](&line.Kind)
	hasType[string](&line.Description)
	hasType[string](&line.Band)
	hasType[time.Time](&line.Start)
	hasType[time.Time](&line.End)
	hasType[decimal.Decimal](&line.Quantity)
	hasType[string](&line.Unit)
	hasType[decimal.Decimal](&line.Price)
	hasType[int](&line.Days)
	hasType[int](&line.MonthDays)
	hasType[decimal.Decimal](&line.Amount)
	hasType[*billing.Basis](&line.Basis)
}

func _(basis billing.Basis) {
	hasType[string](&basis.Counter)
	hasType[bool](&basis.Shorthand)
	hasType[decimal.Decimal](&basis.Measured)
	hasType[*billing.Bound](&basis.Above)
	hasType[*billing.Bound](&basis.UpTo)
	hasType[*decimal.Decimal](&basis.Factor)
	hasType[*decimal.Decimal](&basis.Times)
	hasType[string](&basis.TimesName)
	hasType[time.Time](&basis.PeakAt)
	hasType[bool](&basis.Average)
	hasType[[]string](&basis.Of)
	hasType[*billing.Bound](&basis.Minimum)
	hasType[*billing.Share](&basis.Share)
	hasType[string](&basis.Adjusts)
	hasType[string](&basis.Name)
	hasType[*decimal.Decimal](&basis.Billed)
}

func _(share billing.Share) {
	hasType[decimal.Decimal](&share.Whole)
	hasType[decimal.Decimal](&share.Keys)
	hasType[*decimal.Decimal](&share.Energy)
	hasType[string](&share.By)
	hasType[int](&share.Days)
	hasType[decimal.Decimal](&share.Vacant)
}

func _(bound billing.Bound) {
	hasType[decimal.Decimal](&bound.Value)
	hasType[decimal.Decimal](&bound.Rate)
	hasType[*decimal.Decimal](&bound.Active)
	hasType[int](&bound.Days)
	hasType[int](&bound.OfDays)
}

func _(finding billing.Finding) {
	hasType[billing.FindingKind](&finding.Kind)
	hasType[billing.Series](&finding.Series)
	hasType[string](&finding.Meter)
	hasType[string](&finding.Description)
	hasType[string](&finding.Unit)
	hasType[time.Time](&finding.Start)
	hasType[time.Time](&finding.End)
	hasType[decimal.Decimal](&finding.Quantity)
	hasType[decimal.Decimal](&finding.Counted)
	hasType[decimal.Decimal](&finding.Before)
	hasType[decimal.Decimal](&finding.After)
	hasType[[2]string](&finding.Models)
	hasType[int](&finding.Times)
	hasType[bool](&finding.Merged)
	hasType[bool](&finding.Subtracted)
	hasType[billing.Quality](&finding.Quality)
	hasType[bool](&finding.NoData)
}

// namedString can take a string constant only if that constant is untyped.
type namedString string

func TestReleasedConstants(t *testing.T) {
	const (
		otherHours namedString = billing.OtherHours
		powerField namedString = billing.PowerField
	)
	require.Equal(t, namedString("other hours"), otherHours)
	require.Equal(t, namedString("active_power"), powerField)
	require.Equal(t, 400*24*time.Hour, billing.Reach)
}

func TestReleasedUnits(t *testing.T) {
	require.Equal(t, billing.Unit(""), billing.Whole)
	require.Equal(t, billing.Unit("hour"), billing.Hour)
	require.Equal(t, billing.Unit("day"), billing.Day)
	require.Equal(t, billing.Unit("month"), billing.Month)
}

func TestReleasedLineKinds(t *testing.T) {
	require.Equal(t, billing.Kind("energy"), billing.EnergyLine)
	require.Equal(t, billing.Kind("counter"), billing.CounterLine)
	require.Equal(t, billing.Kind("standing"), billing.StandingLine)
	require.Equal(t, billing.Kind("demand"), billing.DemandLine)
	require.Equal(t, billing.Kind("reactive"), billing.ReactiveLine)
	require.Equal(t, billing.Kind("export"), billing.ExportLine)
	require.Equal(t, billing.Kind("tax"), billing.TaxLine)
	require.Equal(t, billing.Kind("invoice"), billing.InvoiceLine)
	require.Equal(t, billing.Kind("minimum"), billing.MinimumLine)
	require.Equal(t, billing.Kind("adjustment"), billing.AdjustmentLine)
	require.Equal(t, billing.Kind("pool"), billing.PoolLine)
}

func TestReleasedFindingKinds(t *testing.T) {
	require.Equal(t, billing.FindingKind("impossible"), billing.ImpossibleFinding)
	require.Equal(t, billing.FindingKind("outranked"), billing.OutrankedFinding)
	require.Equal(t, billing.FindingKind("zero"), billing.ZeroFinding)
	require.Equal(t, billing.FindingKind("spike"), billing.SpikeFinding)
	require.Equal(t, billing.FindingKind("dropout"), billing.DropoutFinding)
	require.Equal(t, billing.FindingKind("dip"), billing.DipFinding)
	require.Equal(t, billing.FindingKind("swap"), billing.SwapFinding)
	require.Equal(t, billing.FindingKind("reset"), billing.ResetFinding)
	require.Equal(t, billing.FindingKind("replacement"), billing.ReplacementFinding)
	require.Equal(t, billing.FindingKind("jump"), billing.JumpFinding)
	require.Equal(t, billing.FindingKind("loan"), billing.LoanFinding)
	require.Equal(t, billing.FindingKind("wrap"), billing.WrapFinding)
	require.Equal(t, billing.FindingKind("gap"), billing.GapFinding)
	require.Equal(t, billing.FindingKind("stall"), billing.StallFinding)
	require.Equal(t, billing.FindingKind("stale"), billing.StaleFinding)
	require.Equal(t, billing.FindingKind("clock"), billing.ClockFinding)
	require.Equal(t, billing.FindingKind("surge"), billing.SurgeFinding)
	require.Equal(t, billing.FindingKind("dead"), billing.DeadFinding)
	require.Equal(t, billing.FindingKind("cache"), billing.CacheFinding)
	require.Equal(t, billing.FindingKind("scale"), billing.ScaleFinding)
	require.Equal(t, billing.FindingKind("conflict"), billing.ConflictFinding)
	require.Equal(t, billing.FindingKind("standstill"), billing.StandstillFinding)
	require.Equal(t, billing.FindingKind("missing"), billing.MissingFinding)
	require.Equal(t, billing.FindingKind("estimate"), billing.EstimateFinding)
	require.Equal(t, billing.FindingKind("no_data"), billing.NoDataFinding)
	require.Equal(t, billing.FindingKind("negative"), billing.NegativeFinding)
	require.Equal(t, billing.FindingKind("balance"), billing.BalanceFinding)
	require.Equal(t, billing.FindingKind("late"), billing.LateFinding)
	require.Equal(t, billing.FindingKind("reopened"), billing.ReopenedFinding)
	require.Equal(t, billing.FindingKind("repriced"), billing.RepricedFinding)
	require.Equal(t, billing.FindingKind("pool"), billing.PoolFinding)
	require.Equal(t, billing.FindingKind("no_invoice"), billing.InvoiceFinding)
	require.Equal(t, billing.FindingKind("registers"), billing.RegistersFinding)
	require.Equal(t, billing.FindingKind("no_line"), billing.NoLineFinding)
	require.Equal(t, billing.FindingKind("no_peak"), billing.NoPeakFinding)
	require.Equal(t, billing.FindingKind("unpriced"), billing.UnpricedFinding)
	require.Equal(t, billing.FindingKind("lone_peak"), billing.LonePeakFinding)
}
