package sheet

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/tstar/tstar/internal/format/cells"
)

func isPercentCell(cell cells.Cell) bool {
	return cell.Kind == cells.Percent || strings.HasSuffix(cell.Text, "%") || strings.HasSuffix(cell.Text, "％")
}

// isSigned reports whether a percentage is written as a change: +20% or -10%.
func isSigned(cell cells.Cell) bool {
	text := plain(cell.Text)
	return text != "" && (text[0] == '+' || text[0] == '-' || cell.Format != nil && strings.Contains(cell.Format.Prefix, "+"))
}

// areFactors reports whether the bare numbers under a header with a % sign are such as 0.9 and 1.5,
// not 90 and 150.
func (e *estimate) areFactors() bool {
	const largestFactor = 5
	top := withoutNaN(e.profile(e.table, e.table.column(e.max)).values)
	low := withoutNaN(e.profile(e.table, e.table.column(e.min)).values)
	return len(top) > 0 && slices.Max(top) < largestFactor && slices.ContainsFunc(slices.Concat(top, low), func(x float64) bool { return x != math.Trunc(x) })
}

// shareIn returns a percentage as a share of 1.
func (e *estimate) shareIn(cell cells.Cell) (float64, error) {
	x, rest, err := e.numberIn(cell)
	switch {
	case rest != "" && rest != "%":
		return 0, errNotNumber
	case cell.Kind == cells.Percent, rest == "" && e.areFactors():
		return x, err
	}
	return share(x), err
}

// fromPercent reads a percentage in an estimate: as a factor, or as that much of the row's own value.
func (e *estimate) fromPercent(f field, cell cells.Cell, isLow bool) (float64, error) {
	factor, err := e.shareIn(cell)
	if err != nil {
		return 0, err
	}
	if e.isChange(f, cell) {
		// Among changes with no sign, the optimistic one is a saving: 10% and 30% are −10% and +30%.
		if (f == e.min || isLow) && !isSigned(cell) && !e.table.isSigned(f) && e.table.kind != risks {
			factor = -factor
		}
		factor = math.Round((1+factor)*1e12) / 1e12
	}
	if e.isFactor {
		return factor, nil
	}
	base, ok := e.base()
	if !ok {
		return 0, errPercent
	}
	e.notes.Add("rows have estimates in percent, which are taken of their "+e.quantity, e.id("id"))
	return math.Round(base*factor*1e12) / 1e12, nil
}

// base returns the value that the row's percentages are of: its own, or in an overlay the schedule's.
func (e *estimate) base() (float64, bool) {
	for _, f := range [...]field{e.quantity, e.likely} {
		if e.given(f) && !e.label(f).percent && !isPercentCell(e.cell(f)) {
			return *e.value(f), true
		}
	}
	d := e.scheduled().GetDuration()
	return likeliest(d), d != nil && e.quantity == "duration"
}

// isChange reports whether the row's percentages are added to 100%. They are if they have a sign, or
// are delays. They are not if the highest is 100% or more. Otherwise they could be either.
func (e *estimate) isChange(f field, cell cells.Cell) bool {
	const leastPlainFactor = 0.5 // a single factor from here up is taken for what it says
	row := append(pointsIn(e.cell(e.quantity)), cell, e.cell(e.min), e.cell(e.likely), e.cell(e.max))
	if slices.ContainsFunc(row, isSigned) || strings.HasSuffix(e.quantity, "delay") {
		return true
	}
	if answer := e.Assume["percent"]; answer != "" {
		return answer == "change"
	}
	highest := 0.0
	for _, cell := range row {
		if isPercentCell(cell) || e.label(f).percent && cell != e.cell(e.quantity) || e.isFactor {
			x, _ := e.shareIn(cell)
			highest = max(highest, x)
		}
	}
	switch {
	case highest >= 1:
		return false
	case e.table.isSigned(e.min) || e.table.isSigned(e.max) || e.table.isSigned(e.quantity):
		return true
	case e.table.kind == risks && highest > leastPlainFactor:
		e.notes.Add("risks have a factor below 100%, so they shorten work; write +20% for a fifth more", e.id("id"))
		return false
	}
	e.reader.doubt(e.place(f), fmt.Sprintf("%.20q could be the whole or a change", cell.Shown()),
		assumeChoice("percent", "change", "20% makes 10 days 12"), assumeChoice("percent", "of", "20% makes 10 days 2"))
	return true
}

// isSigned reports whether any cell of the field has a sign.
func (t *table) isSigned(f field) bool {
	signed, known := t.signed[f]
	if !known {
		if t.signed == nil {
			t.signed = map[field]bool{}
		}
		signed = slices.ContainsFunc(t.rows, func(row cells.Row) bool { return isSigned(row.At(t.column(f))) })
		t.signed[f] = signed
	}
	return signed
}
