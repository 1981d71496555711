package pricefile

import (
	"regexp"
	"slices"
	"strings"

	"github.com/shopspring/decimal"
)

var (
	noPrice  = []string{"", "-", "–", "—", "n/a", "n/e", "na", "#n/a", "nan", "null"}
	trimmer  = strings.NewReplacer("−", "-", "–", "-", " ", "", "\u00A0", "", "\u202F", "", "'", "", "’", "", "€", "", "£", "", "$", "")
	grouped  = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}([.,]\d{3})+$`)
	plain    = regexp.MustCompile(`^[-+]?(\d{1,15}|\d{0,15}\.\d{1,30})([eE][-+]?\d\d?)?$`)
	withMark = map[byte]*regexp.Regexp{'.': regexp.MustCompile(`^[-+]?\d{1,3}(,\d{3})+(\.|$)`), ',': regexp.MustCompile(`^[-+]?\d{1,3}(\.\d{3})+(,|$)`)}
	// otherUnit finds a heading that names a price other than that of a kWh in whole money.
	otherUnit = regexp.MustCompile(`mwh|(\b|_)(ct|c|cents?|p|pence|rp|öre|øre|ore)[ _]?(€|eur)?[ _]?(/|per|_)[ _]?kwh`)
)

// prices returns that of each record.
func (s *sheet) prices(shift *int) ([]int64, *Error) {
	if shift == nil {
		shift = new(0)
		heading := s.heading(s.priceColumn)
		if !strings.Contains(heading, "kwh") {
			heading += " " + strings.ToLower(strings.Join(slices.DeleteFunc(slices.Concat(s.head...), func(c string) bool { return strings.Contains(heading, strings.ToLower(c)) }), " "))
		}
		if unit := otherUnit.FindString(heading); unit != "" {
			return nil, mistake(0, `its header speaks of %s; set price_unit to "MWh", "ct/kWh" or "kWh"`, strings.Replace(strings.Trim(unit, "_"), "wh", "Wh", 1))
		}
	}
	for i := range s.records {
		s.records[i].price = trimmer.Replace(s.records[i].price)
	}
	mark, err := s.decimalMark()
	if err != nil {
		return nil, err
	}
	largest, prices := decimal.New(1, 6), make([]int64, len(s.records))
	for i, r := range s.records {
		text := r.price
		if prices[i] = None; slices.Contains(noPrice, strings.ToLower(text)) {
			continue
		}
		thousands := string('.' + ',' - mark)
		if strings.Contains(text, thousands) && withMark[mark].MatchString(text) {
			text = strings.ReplaceAll(text, thousands, "")
		}
		if strings.Contains(text, thousands) || !plain.MatchString(strings.Replace(text, ",", ".", 1)) {
			return nil, mistake(r.line, "expected a price such as 0%c25 in column %d, got %.40q", mark, s.priceColumn+1, r.price)
		}
		price := decimal.RequireFromString(strings.Replace(text, ",", ".", 1)).Shift(int32(*shift))
		if price.Abs().GreaterThan(largest) {
			return nil, mistake(r.line, "%v for a kWh is beyond the limit of %v", price, largest)
		}
		prices[i] = price.Shift(Places).Round(0).IntPart()
	}
	return prices, nil
}

// decimalMark goes by the first price that can be read in one way only, as 1.234 cannot; else by the separator's custom.
func (s *sheet) decimalMark() (byte, *Error) {
	var open *record
	for i, r := range s.records {
		switch last := strings.LastIndexAny(r.price, ".,"); {
		case last < 0:
		case !grouped.MatchString(r.price), strings.Contains(r.price, ".") && strings.Contains(r.price, ","):
			return r.price[last], nil
		case open == nil:
			open = &s.records[i]
		}
	}
	switch {
	case open == nil, s.separator != ';' && strings.Contains(open.price, "."):
		return '.', nil
	case s.separator == ';' && strings.Contains(open.price, ","):
		return ',', nil
	}
	return 0, mistake(open.line, "%s may have three decimals, or be thousands; write it with a fourth decimal, or with no mark", open.price)
}
