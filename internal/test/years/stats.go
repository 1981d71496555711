package years

// Stats counts the events of each kind.
type Stats struct {
	// These count the calls of the product.
	Runs         int
	RepeatedRuns int
	// Audits counts the comparisons of one account's bills with its true cost.
	Audits int

	// These are events of the meters and the database.
	OutagesAcrossMonthEnds int
	OutagesWithinMonths    int
	OutagesOfWholeMonths   int
	LateSwaps              int
	Expiries               int

	// These are changes of terms.
	PriceChanges        int
	Moves               int
	MetersReassigned    int
	RenamesWithAlias    int
	RenamesWithoutAlias int

	// These are edits of the facts in the config.
	LateInvoices      int
	CorrectedInvoices int
	TidiedInvoices    int
	Items             int
	LateItems         int
	CorrectedItems    int
	TidiedItems       int
	TidiedSwaps       int
	TidiedAccounts    int

	// These are events of the issuing itself.
	SkippedMonths        int
	MonthsOutOfOrder     int
	HeldBackBills        int
	AcceptedAdjustments  int
	CancelledBills       int
	CancelledAdjustments int
	ReissuesAtOnce       int
	RunsOfExpiredMonths  int
}

// Add adds the counts of other to s.
func (s *Stats) Add(other Stats) {
	s.Runs += other.Runs
	s.RepeatedRuns += other.RepeatedRuns
	s.Audits += other.Audits

	s.OutagesAcrossMonthEnds += other.OutagesAcrossMonthEnds
	s.OutagesWithinMonths += other.OutagesWithinMonths
	s.OutagesOfWholeMonths += other.OutagesOfWholeMonths
	s.LateSwaps += other.LateSwaps
	s.Expiries += other.Expiries

	s.PriceChanges += other.PriceChanges
	s.Moves += other.Moves
	s.MetersReassigned += other.MetersReassigned
	s.RenamesWithAlias += other.RenamesWithAlias
	s.RenamesWithoutAlias += other.RenamesWithoutAlias

	s.LateInvoices += other.LateInvoices
	s.CorrectedInvoices += other.CorrectedInvoices
	s.TidiedInvoices += other.TidiedInvoices
	s.Items += other.Items
	s.LateItems += other.LateItems
	s.CorrectedItems += other.CorrectedItems
	s.TidiedItems += other.TidiedItems
	s.TidiedSwaps += other.TidiedSwaps
	s.TidiedAccounts += other.TidiedAccounts

	s.SkippedMonths += other.SkippedMonths
	s.MonthsOutOfOrder += other.MonthsOutOfOrder
	s.HeldBackBills += other.HeldBackBills
	s.AcceptedAdjustments += other.AcceptedAdjustments
	s.CancelledBills += other.CancelledBills
	s.CancelledAdjustments += other.CancelledAdjustments
	s.ReissuesAtOnce += other.ReissuesAtOnce
	s.RunsOfExpiredMonths += other.RunsOfExpiredMonths
}
