package sheet

import (
	"cmp"
	"errors"
	"maps"
	"slices"
	"strings"
	"unicode"

	"github.com/tstar/tstar/internal/format/cells"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// currencyCodes lists what may stand beside an amount, other than a symbol such as €.
var currencyCodes = [...]string{
	"USD", "EUR", "GBP", "CHF", "RUB", "AUD", "CAD", "NZD", "INR", "JPY", "CNY", "AED", "SAR", "ZAR", "PLN", "SEK", "NOK", "DKK", "BRL", "MXN", "IDR", "VND",
	"US$", "R$", "руб.", "руб", "zł", "kr.", "kr", "Rp.", "Rp", "Rs.", "Rs",
}

// currencyIn returns the currency that stands before or after a number or in a header's brackets, or "".
func currencyIn(text string) string {
	text, _, _ = strings.Cut(text, "/")
	text = strings.TrimFunc(text, func(r rune) bool {
		return unicode.IsSpace(r) || unicode.IsDigit(r) || strings.ContainsRune("()[],-'", r) || r == '.'
	})
	for _, code := range currencyCodes {
		if text == strings.TrimSuffix(code, ".") {
			return text
		}
	}
	if symbol := []rune(text); len(symbol) == 1 && unicode.Is(unicode.Sc, symbol[0]) {
		return text
	}
	return ""
}

func withoutCurrency(text string) string {
	for _, code := range currencyCodes {
		text = strings.TrimSuffix(strings.TrimPrefix(text, code), code)
	}
	return strings.TrimFunc(text, func(r rune) bool { return unicode.IsSpace(r) || unicode.Is(unicode.Sc, r) })
}

// isMoney reports whether the field's cells are amounts of money.
func isMoney(f field) bool {
	return strings.Contains(f, "cost") && !isShape(f) && !strings.HasPrefix(f, tagPrefix) && !strings.HasPrefix(f, wherePrefix) ||
		slices.Contains([]field{"day rate", "idle rate", "penalty", "mitigation price"}, f)
}

// amountIn reads a sum of money, such as $1,200.50 or 12k.
func (r *reader) amountIn(cell cells.Cell) (float64, error) {
	if cell.Kind == cells.Text {
		cell.Text = withoutCurrency(cell.Text)
	}
	x, rest, err := r.numberIn(cell)
	scale, known := map[string]float64{"": 1, "k": 1e3, "K": 1e3, "M": 1e6}[rest]
	if err == nil && (!known || cell.Kind == cells.Percent) {
		err = errors.New("is not an amount of money")
	}
	return x * scale, err
}

// amount returns a field's sum of money, or nil if its cell is empty or faulty.
func (r record) amount(f field) *float64 {
	if !r.given(f) {
		return nil
	}
	x, err := r.amountIn(r.cell(f))
	if r.noteCurrency(f, r.cell(f)); !r.accept(f, err) {
		return nil
	}
	return &x
}

// noteCurrency takes the portfolio's currency from the first amount that has one, and refuses another.
func (r record) noteCurrency(f field, cell cells.Cell) {
	header := r.label(f).text
	currency := cmp.Or(currencyIn(cell.Shown()), currencyIn(header[strings.IndexAny(header, "([")+1:]))
	switch {
	case currency == "":
	case r.currency == "":
		r.currency, r.Portfolio.Currency = currency, cmp.Or(r.Portfolio.GetCurrency(), currency)
	case currency != r.currency:
		r.notes.Add("amounts are in another currency than the first, "+r.currency+", and are not converted", cell.Shown())
	}
}

// rate returns what a field costs in each of the portfolio's units of time. Its cell or header may
// say that it is for another, as in $40/h.
func (r record) rate(f field) *float64 {
	if !r.given(f) {
		return nil
	}
	cell, l := r.cell(f), r.label(f)
	per := cmp.Or(l.unit, map[string]unit{"hourlyrate": hour, "stundensatz": hour, "weeklyrate": week, "dailyrate": day, "tagessatz": day}[l.key()])
	if cell.Format != nil && strings.Contains(cell.Format.Suffix, "/") {
		cell = cells.Cell{Text: cell.Shown()}
	}
	if amount, named, found := strings.Cut(strings.Replace(cell.Text, " per ", "/", 1), "/"); found {
		var ok bool
		if per, ok = unitIn(named); !ok {
			r.accept(f, errors.New("is not for a unit of time"))
			return nil
		}
		cell.Text = strings.TrimSpace(amount)
	} else if r.table.has("as exported") {
		per = unit{}
	} else if per.minutes == 0 && !r.table.origins[r.table.column(f)].option && f == "day rate" {
		r.notes.Add("rates do not say for what time they are, and are taken to be for one of the schedule's "+r.unit.String(), r.id("id"))
	}
	x, err := r.amountIn(cell)
	if r.noteCurrency(f, cell); !r.accept(f, err) {
		return nil
	}
	if per.minutes > 0 && per != r.unit {
		x = x * r.unit.on(r.week()) / per.on(r.week())
	}
	return &x
}

// settleCosts leaves out a column that is only called "Cost" where resources have rates: planning
// tools put the activity's whole cost there, resources included.
func (r *reader) settleCosts(t *table) {
	priced := func(resource *pb.Resource) bool { return resource.GetDayRate() > 0 }
	if t.has("cost") && !strings.HasPrefix(t.label("cost").key(), "fixed") && !r.Overlay && slices.ContainsFunc(r.Portfolio.GetResources(), priced) {
		t.withdraw("cost", origin{unfit: "it may include what the resources cost; head it \"fixed cost\" if it does not"})
	}
}

// A price is what a resource costs apart from its time.
type price struct{ price, perUse float64 }

// priceUses adds to each activity what its resources cost for each use.
func (r *reader) priceUses(o *outline) {
	if len(r.perUse) == 0 {
		return
	}
	for _, e := range o.entries {
		for _, id := range slices.Sorted(maps.Keys(e.activity.GetDemands())) {
			addCost(e.activity, r.perUse[id]*e.activity.GetDemands()[id])
		}
	}
}

// addCost moves an activity's cost up by a fixed amount.
func addCost(a *pb.Activity, amount float64) {
	if amount == 0 {
		return
	}
	if a.Cost == nil {
		a.Cost = &pb.Distribution{}
	}
	if c := a.GetCost(); c.GetMean() > 0 {
		c.Mean += amount
	} else if c.Min, c.Max = c.GetMin()+amount, c.GetMax()+amount; c.Likely != nil {
		c.Likely = new(c.GetLikely() + amount)
	}
}
