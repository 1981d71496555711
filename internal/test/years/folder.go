package years

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/shopspring/decimal"
)

// folder is the landlord's own record of the product's folder of bills.
type folder struct {
	building *building
	// bills is what the last run reported.
	bills []Bill
	// cancelled holds the numbers that the landlord has cancelled, including those whose credit
	// notes no run has reported yet.
	cancelled []string
	// live holds the bill for each tenant and month that has one and is not cancelled.
	live map[tenantMonth]Bill
}

type tenantMonth struct {
	tenant *tenant
	month  month
}

// update takes the bills that a run has reported, and checks the laws of the folder.
func (f *folder) update(bills []Bill) error {
	for i, stored := range f.bills {
		if i >= len(bills) {
			return fmt.Errorf("the stored bill %s has gone", stored)
		}
		if !stored.equal(bills[i]) {
			return fmt.Errorf("the stored bill %s has changed to %s", stored, bills[i])
		}
	}
	if err := checkNumbers(bills); err != nil {
		return err
	}

	added := bills[len(f.bills):]
	f.bills = slices.Clone(bills)
	for _, bill := range added {
		if err := f.add(bill); err != nil {
			return err
		}
	}
	return f.checkCreditNotes()
}

func (f *folder) add(bill Bill) error {
	t := f.building.tenantNamed(bill.Name)
	if t == nil {
		return fmt.Errorf("the bill %s has a name that no account ever had", bill)
	}
	if bill.Cancels != "" || bill.IsAdjustment {
		return nil
	}

	m := monthOf(bill.Start)
	days := t.daysIn(m)
	if !bill.Start.Equal(days.from.start()) || !bill.End.Equal(days.to.start()) {
		return fmt.Errorf("the bill %s does not have the dates of its tenancy in %s", bill, m)
	}
	if other, exists := f.billFor(t, m); exists {
		return fmt.Errorf("a month is billed twice, by %s and by %s", other, bill)
	}

	f.live[tenantMonth{t, m}] = bill
	return nil
}

// checkNumbers checks that the numbers of each year of issue count from 1, with no gaps.
func checkNumbers(bills []Bill) error {
	countByYear := map[string]int{}

	for _, bill := range bills {
		issueYear, digits, _ := strings.Cut(bill.Number, "-")
		countByYear[issueYear]++

		serial, err := strconv.Atoi(digits)
		if err != nil || serial != countByYear[issueYear] {
			return fmt.Errorf("the numbers have a gap: expected serial %d, got %s", countByYear[issueYear], bill)
		}
	}
	return nil
}

// checkCreditNotes checks that each cancellation has one credit note, which undoes its bill.
func (f *folder) checkCreditNotes() error {
	totals := map[string]decimal.Decimal{}
	var credited []string

	for _, bill := range f.bills {
		totals[bill.Number] = bill.Total
		if bill.Cancels == "" {
			continue
		}
		if !bill.Total.Equal(totals[bill.Cancels].Neg()) {
			return fmt.Errorf("the credit note %s does not undo a total of %s", bill, totals[bill.Cancels])
		}
		credited = append(credited, bill.Cancels)
	}

	if !slices.Equal(credited, f.cancelled) {
		return fmt.Errorf("expected credit notes for %v, got them for %v", f.cancelled, credited)
	}
	return nil
}

func (f *folder) cancel(bill Bill) {
	f.cancelled = append(f.cancelled, bill.Number)
	if !bill.IsAdjustment {
		delete(f.live, tenantMonth{f.building.tenantNamed(bill.Name), monthOf(bill.Start)})
	}
}

func (f *folder) billFor(t *tenant, m month) (Bill, bool) {
	bill, exists := f.live[tenantMonth{t, m}]
	return bill, exists
}

func (f *folder) hasBill(t *tenant, m month) bool {
	_, exists := f.billFor(t, m)
	return exists
}

// isIssued reports whether every tenant of a month has a live bill for it.
func (f *folder) isIssued(m month) bool {
	return !slices.ContainsFunc(f.building.tenantsIn(m), func(t *tenant) bool { return !f.hasBill(t, m) })
}

// hasAnyBill reports whether some tenant has a live bill for a month that overlaps the days.
func (f *folder) hasAnyBill(days period) bool {
	for key := range f.live {
		if key.month.days().overlaps(days) {
			return true
		}
	}
	return false
}

// billedTo returns the net total of a tenant's bills and credit notes, under all its names.
func (f *folder) billedTo(t *tenant) decimal.Decimal {
	var total decimal.Decimal
	for _, bill := range f.bills {
		if slices.Contains(t.allNames, bill.Name) {
			total = total.Add(bill.Total)
		}
	}
	return total
}

func (b Bill) equal(other Bill) bool {
	sameHeading := b.Number == other.Number && b.Name == other.Name
	sameDates := b.Start.Equal(other.Start) && b.End.Equal(other.End)
	sameKind := b.Cancels == other.Cancels && b.IsAdjustment == other.IsAdjustment
	sameContent := sameDates && sameKind && b.Total.Equal(other.Total)
	return sameHeading && sameContent
}

// String describes the bill in one line.
func (b Bill) String() string {
	start := b.Start.In(rome).Format(time.DateOnly)
	end := b.End.In(rome).Format(time.DateOnly)
	text := fmt.Sprintf("%s %q, %s to %s, %s", b.Number, b.Name, start, end, b.Total.StringFixed(2))

	if b.IsAdjustment {
		text += ", adjustments only"
	}
	if b.Cancels != "" {
		text += ", cancels " + b.Cancels
	}
	return text
}
