package layout

import (
	"strings"
	"time"

	"github.com/shopspring/decimal"

	"github.com/wattline/wattline/billing"
	"github.com/wattline/wattline/internal/report/bill"
	"github.com/wattline/wattline/internal/report/locale"
	"github.com/wattline/wattline/internal/report/words"
)

// view is a bill with the language that it is shown in. Its methods turn the parts of the bill into
// finished text.
type view struct {
	bill   *bill.Bill
	locale locale.Locale
}

// plainView shows a bill in the plain locale, whatever its tenant's language is.
func plainView(b *bill.Bill) view {
	return view{bill: b, locale: locale.Plain}
}

// translatedView shows a bill in its tenant's language.
func translatedView(b *bill.Bill) view {
	language, _ := locale.Find(b.Language) // It was checked when the config or the bill was loaded.
	return view{bill: b, locale: language}
}

// say returns a phrase in the view's language. The pairs are those of [words.Phrase.In].
func (v view) say(phrase *words.Phrase, pairs ...string) string {
	return phrase.In(v.locale, pairs...)
}

// quantity writes a measured quantity without its unit. It returns "" for nil.
func (v view) quantity(value *decimal.Decimal) string {
	return v.locale.Number(bill.FormatQuantity(value))
}

// energy writes an energy with its unit, kWh.
func (v view) energy(kWh *decimal.Decimal) string {
	return v.quantity(kWh) + " kWh"
}

// money writes an amount or a price without its currency.
func (v view) money(value *decimal.Decimal) string {
	return v.locale.Number(v.bill.FormatMoney(value))
}

// number writes a factor or a percentage, with no trailing zeros.
func (v view) number(value decimal.Decimal) string {
	return v.locale.Number(value.String())
}

func (v view) date(day billing.Date) string {
	return v.locale.Date(day.Start(time.UTC))
}

// markPhrases holds the phrase for each name that [billing.Quality.Marks] returns.
var markPhrases = map[string]*words.Phrase{
	"no data":    words.NoData,
	"incomplete": words.Incomplete,
	"estimated":  words.Estimated,
	"doubtful":   words.Doubtful,
}

// qualityMarks lists the marks that are set, such as "incomplete, estimated". It may return "".
func (v view) qualityMarks(quality billing.Quality) string {
	var marks []string
	for _, mark := range quality.Marks() {
		marks = append(marks, v.say(markPhrases[mark]))
	}
	return strings.Join(marks, ", ")
}

// counterPhrases holds the phrase for the field of each energy counter.
var counterPhrases = map[string]*words.Phrase{
	"active_energy_import":   words.Imported,
	"active_energy_export":   words.Exported,
	"reactive_energy_import": words.Reactive,
	"reactive_energy_export": words.ReactiveExported,
}

// counterName translates the field of an energy counter. Any other counter, such as one of pulses,
// keeps its description, which is the user's own name for it.
func (v view) counterName(field, description string) string {
	// The field of a tariff register is that of its total with a suffix such as "_t1".
	totalField, register, _ := strings.Cut(field, "_t")

	phrase, isEnergy := counterPhrases[totalField]
	if !isEnergy {
		return description
	}
	if register == "" {
		return v.say(phrase)
	}
	return v.say(phrase) + ", " + v.say(words.Register, "number", register)
}

// bandName translates the one time band that the user does not name.
func (v view) bandName(band string) string {
	if band == billing.OtherHours {
		return v.say(words.OtherHours)
	}
	return band
}
