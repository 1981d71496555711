package ledger

import (
	"fmt"
	"slices"
	"time"

	"github.com/shopspring/decimal"

	"github.com/wattline/wattline/billing"
	"github.com/wattline/wattline/internal/report/facts"
	"github.com/wattline/wattline/internal/report/readings"
	"github.com/wattline/wattline/internal/shared/tomlfile"
)

// Period is a range for which one run has issued bills. A range has several periods if its bills
// were issued by several runs, as after a cancellation.
type Period struct {
	// Terms never change. State is replaced whenever the period is computed again.
	Terms Terms
	State State

	// bills are the period's bills, in order of number and with the cancelled ones.
	bills []*Entry
	// config and zone are set by [Period.parseTerms].
	config *billing.Config
	zone   *time.Location
	// archive is nil until the period's samples are needed.
	archive *readings.Archive
}

// Terms are all that is frozen when a run issues bills.
type Terms struct {
	// Config is the text of the billing config. It is stored as text because every later release
	// must load a config, and so can load this. The facts in it do not count.
	Config string `json:"config"`
	// Timezone takes the place of the config's own, which a flag may have overridden.
	Timezone string       `json:"timezone"`
	Range    Span         `json:"range"`
	By       billing.Unit `json:"by,omitempty"`
	// Prices take the place of the config's price files.
	Prices []PriceColumn `json:"prices,omitempty"`

	// Follows holds the numbers of the bills of format 1 whose late energy the period bills.
	Follows []string `json:"follows,omitempty"`
	// Uncharged names the accounts that had nothing to pay, and so needed no bill.
	Uncharged []string `json:"uncharged,omitempty"`
	// HeldBack names the accounts whose bills were held back.
	HeldBack []string `json:"held_back,omitempty"`
	// SampleStep is the longest step that thinning may have left between the stored samples.
	SampleStep time.Duration `json:"sample_step_ns"`
}

// PriceColumn is a [billing.PriceColumn] as it is stored.
type PriceColumn struct {
	File   string `json:"file"`
	Column string `json:"column"`
	Unit   string `json:"unit"`
	// Starts are in Unix seconds. Prices has the price of a kWh from each of them on, or null.
	Starts []int64            `json:"starts"`
	Prices []*decimal.Decimal `json:"prices"`
}

// State is the latest computation of a period's bills, and what that was based on.
type State struct {
	// Costs are by the name of the account in the period's terms.
	Costs map[string]*Cost `json:"costs"`
	// PoolEnds are the first and the last readings of the pools' meters.
	PoolEnds []Ends `json:"pool_ends,omitempty"`

	// Facts sum up the facts of that computation.
	Facts facts.Digests `json:"facts"`
	// Samples holds a digest of the samples of each meter tag that an open bill depends on.
	Samples map[string]string `json:"samples,omitempty"`

	// Meters lists, in order, the meter tags that the bills depend on. Window is the time of the
	// samples that count, with its margins.
	Meters []string `json:"meters"`
	Window Span     `json:"window"`
	// Follows sums up which bills of format 1 were followed, and by whom.
	Follows string `json:"follows,omitempty"`
}

// Cost is what one bill comes to, as far as is known.
type Cost struct {
	// Charges leave out the items. A charge that has vanished stays in the list, with figures of 0.
	Charges []Charge `json:"charges"`
	// Shares has one for each pool that the account pays a part of.
	Shares []PoolShare `json:"shares,omitempty"`
	// Ends are the first and the last readings of the account's own meters.
	Ends []Ends `json:"ends,omitempty"`

	IsIncomplete bool `json:"incomplete,omitempty"`
	IsEstimated  bool `json:"estimated,omitempty"`
	IsDoubtful   bool `json:"doubtful,omitempty"`
	// IsOpen is set if later readings may still change the cost.
	IsOpen bool `json:"open,omitempty"`
	// IsStale is set if the latest computation gave no total, so that this is an earlier one.
	IsStale bool `json:"stale,omitempty"`
}

// PoolShare is an account's part of a pool.
type PoolShare struct {
	Pool string `json:"pool"`
	// Fraction is the account's key divided by the sum of all keys. Whole is the cost of the pool.
	Fraction float64         `json:"fraction"`
	Whole    decimal.Decimal `json:"whole"`
}

// parseTerms loads the period's config. Most periods have the same text, so it takes and fills a
// cache of the configs that have been loaded, by their text.
func (p *Period) parseTerms(cache map[string]*billing.Config) error {
	parsed := cache[p.Terms.Config]
	if parsed == nil {
		parsed = &billing.Config{}
		_, err := tomlfile.Parse("the stored config", []byte(p.Terms.Config), parsed, tomlfile.Options{})
		if err != nil {
			return fmt.Errorf("the terms for %v: %w", p.Terms.Range, err)
		}
		cache[p.Terms.Config] = parsed
	}

	config := *parsed
	config.Timezone = p.Terms.Timezone
	zone, err := config.Zone()
	if err != nil {
		return fmt.Errorf("the terms for %v: %w", p.Terms.Range, err)
	}

	p.config = &config
	p.zone = zone
	return nil
}

// billingRange returns the period's range as billing takes it.
func (p *Period) billingRange() billing.Range {
	return billing.Range{From: p.Terms.Range.From, To: p.Terms.Range.To, By: p.Terms.By}
}

// accounts returns the names of the accounts whose bills match, as the terms have them.
func (p *Period) accounts(matches func(*Entry) bool) []string {
	var names []string
	for _, entry := range filter(p.bills, matches) {
		names = append(names, entry.Name)
	}
	return names
}

// account returns the table of an account that has a bill in the period.
func (p *Period) account(name string) *billing.Account {
	index := slices.IndexFunc(p.config.Accounts, func(account billing.Account) bool { return account.Name == name })
	return &p.config.Accounts[index]
}

// hasInvoicedPool reports whether the period's terms have a pool with invoices, by today's name.
func (p *Period) hasInvoicedPool(name string, aliases facts.Aliases) bool {
	return slices.ContainsFunc(p.config.Pools, func(pool billing.Pool) bool {
		return facts.IsInvoiced(&pool) && aliases.Resolve(pool.Name) == name
	})
}

func (p *Period) hasLiveBill() bool {
	return slices.ContainsFunc(p.bills, (*Entry).isLive)
}

// hasMeter reports whether the period's bills depend on a meter tag.
func (p *Period) hasMeter(tag string) bool {
	_, found := slices.BinarySearch(p.State.Meters, tag)
	return found
}

func storedPrices(columns []billing.PriceColumn) []PriceColumn {
	var stored []PriceColumn
	for _, column := range columns {
		added := PriceColumn{File: column.File, Column: column.Column, Unit: column.Unit}
		for _, row := range column.Rows {
			added.Starts = append(added.Starts, row.From.Unix())
			added.Prices = append(added.Prices, row.Price)
		}
		stored = append(stored, added)
	}
	return stored
}

// priceColumns returns the stored prices as billing takes them.
func (t *Terms) priceColumns() []billing.PriceColumn {
	var columns []billing.PriceColumn
	for _, stored := range t.Prices {
		column := billing.PriceColumn{File: stored.File, Column: stored.Column, Unit: stored.Unit}
		for i := range min(len(stored.Starts), len(stored.Prices)) {
			row := billing.PriceRow{From: time.Unix(stored.Starts[i], 0), Price: stored.Prices[i]}
			column.Rows = append(column.Rows, row)
		}
		columns = append(columns, column)
	}
	return columns
}

// costOf returns the cost of a statement that has no items, and no adjustments but late energy.
// The pools are the statements of the report's pools.
func costOf(statement *billing.Statement, pools []billing.Statement) *Cost {
	cost := &Cost{
		Charges:      chargesOf(statement.Lines),
		Shares:       sharesOf(statement),
		Ends:         endsOf(statement),
		IsIncomplete: statement.Incomplete,
		IsEstimated:  statement.Estimated,
		IsDoubtful:   statement.Doubtful,
	}

	cost.IsOpen = statement.Quality != billing.Quality{} || lacksEnd(statement)
	for i := range pools {
		isShared := slices.ContainsFunc(cost.Shares, func(share PoolShare) bool { return share.Pool == pools[i].Name })
		if isShared && pools[i].Tariff != "" && lacksEnd(&pools[i]) {
			cost.IsOpen = true
		}
	}
	return cost
}

// sharesOf returns the part that a statement has of each pool.
func sharesOf(statement *billing.Statement) []PoolShare {
	var shares []PoolShare
	for _, line := range statement.Lines {
		share := line.Basis.Share
		if line.Kind != billing.PoolLine || share == nil {
			continue
		}

		added := PoolShare{Pool: line.Description, Whole: share.Whole}
		if !share.Keys.IsZero() {
			added.Fraction = line.Quantity.InexactFloat64() / share.Keys.InexactFloat64()
		}
		shares = append(shares, added)
	}
	return shares
}

// equal reports whether two computations of a bill agree in their charges, marks and end readings.
func (c *Cost) equal(other *Cost) bool {
	sameMarks := c.IsIncomplete == other.IsIncomplete &&
		c.IsEstimated == other.IsEstimated &&
		c.IsDoubtful == other.IsDoubtful
	return sameMarks && sameCharges(c.Charges, other.Charges) && slices.EqualFunc(c.Ends, other.Ends, Ends.equal)
}
