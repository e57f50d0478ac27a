package sheet

import (
	"errors"
	"math"
	"strings"
	"unicode/utf8"

	"github.com/tstar/tstar/internal/format/cells"
)

const (
	// sampledRows is how many rows, from the top, give evidence of a column's role.
	sampledRows = 300
	// mostWeighed bounds the columns of a table for which evidence is sought.
	mostWeighed = 64
	// agreement is the share of a column's cells that must fit a role. The rest may be headings or slips.
	agreement = 0.8
)

// A profile counts the kinds of value in the sampled cells of a column.
type profile struct {
	filled, distinct int
	numbers          int // with or without a unit of time
	times            int // with one
	points           int // two or three numbers in one cell
	percents, dates  int
	money, prose     int
	unit             unit      // the last that a cell named
	values           []float64 // by row; NaN where there is no number
}

// mostly reports whether the count is nearly all of the column's values.
func (p *profile) mostly(count int) bool {
	return count > 0 && float64(count) >= agreement*float64(p.filled)
}

func (t *table) sample() []cells.Row { return t.rows[:min(len(t.rows), sampledRows)] }

func (r *reader) profile(t *table, column int) *profile {
	if p := t.profiles[column]; p != nil {
		return p
	}
	p, seen := &profile{}, map[string]bool{}
	for _, row := range t.sample() {
		value, cell := math.NaN(), row.At(column)
		if cell.Text != "" && !isNone(cell.Text) && !t.remarks[row.Line] && !isTotal(row) {
			p.filled, seen[cell.Text] = p.filled+1, true
			value = p.add(record{r, t, row}, cell)
		}
		p.values = append(p.values, value)
	}
	p.distinct, t.profiles[column] = len(seen), p
	return p
}

// add counts a cell, and returns its number or NaN.
func (p *profile) add(r record, cell cells.Cell) float64 {
	x, u, err := r.parseTime(cell)
	switch {
	case currencyIn(cell.Shown()) != "" && strings.ContainsAny(cell.Text, "0123456789"):
		_, per, _ := strings.Cut(cell.Text, "/")
		p.unit, _ = unitIn(per)
		p.money++
	case errors.Is(err, errDecimalMark):
		p.numbers++
	case err == nil:
		if p.numbers++; u.minutes > 0 {
			p.times, p.unit = p.times+1, u
		}
		return x
	case errors.Is(err, errPercent):
		p.percents++
	case isDate(cell):
		p.dates++
	case r.arePoints(cell):
		p.points++
	case isProse(cell.Text):
		p.prose++
	}
	return math.NaN()
}

// arePoints reports whether the cell holds three times in rising order.
func (r record) arePoints(cell cells.Cell) bool {
	points, last := pointsIn(cell), 0.0
	for _, point := range points {
		x, _, err := r.parseTime(point)
		if err != nil || x < last {
			return false
		}
		last = x
	}
	return len(points) == 3
}

// isProse tells words from a code such as A10, 1.2 or PUMP-3.
func isProse(text string) bool {
	const longestCode = 3 // without a digit
	return strings.Contains(text, " ") || !strings.ContainsAny(text, "0123456789") && utf8.RuneCountInString(text) > longestCode
}

// inOrder reports whether the columns' numbers rise from each to the next in nearly all rows, and in
// some strictly, while staying as close as the ends of an estimate do.
func inOrder(columns ...*profile) bool {
	const widest = 12 // the pessimistic over the optimistic
	const share = 0.95
	rows, fitting := 0, 0
	rises := make([]bool, len(columns))
	for row, low := range columns[0].values {
		high := columns[len(columns)-1].values[row]
		if math.IsNaN(low) || math.IsNaN(high) {
			continue
		}
		fits := high <= widest*low
		for k := 1; k < len(columns); k++ {
			fits = fits && columns[k-1].values[row] <= columns[k].values[row]
			rises[k] = rises[k] || columns[k-1].values[row] < columns[k].values[row]
		}
		if rows++; fits {
			fitting++
		}
	}
	return fitting > 0 && float64(fitting) >= share*float64(rows) && (rises[1] || rises[len(rises)-1])
}
