//nolint:misspell // headers come in many languages
package sheet

import (
	"slices"
	"strings"

	"github.com/tstar/tstar/internal/format/cells"
)

// A label is the text above one column, from one row or two.
type label struct {
	text  string
	words []string
	// whole holds the keys of the whole text: as it is, without its unit, and without filler words.
	// partial holds those of a part, such as what stands before a bracket.
	whole, partial []string
	unit           unit
	percent        bool
	money          bool // it names money in brackets or above, so it can only be a cost
	empty          bool // the column has no values
}

func labelOf(text string) label {
	l := label{text: text}
	if text == "" {
		return l
	}
	if l.words = wordsOf(text); len(l.words) == 0 {
		return l
	}
	var bare, essential []string
	for _, word := range l.words {
		// A single letter is a unit only after another word, and m then stands for "most likely".
		switch u, isUnit := unitOf(word); {
		case isUnit && (len(word) > 1 || len(bare) > 0):
			l.unit = u
		case word == "%":
			l.percent = true
		case (workingWords.has(word) || elapsedWords.has(word)) && len(l.words) > 1 && (len(bare) > 0 || word != "work" || isUnitWord(l.words[1])):
		case fillers.has(word):
			bare = append(bare, word)
		default:
			bare, essential = append(bare, word), append(essential, word)
		}
	}
	l.unit.elapsed = l.unit.minutes > 0 && (l.unit.elapsed || slices.ContainsFunc(l.words, elapsedWords.has))
	l.whole = []string{join(l.words), join(bare), join(essential)}
	if at := strings.IndexAny(text, "([（\n"); at > 0 {
		before := labelOf(text[:at])
		l.partial, l.money = before.whole, moneyWords.match(l) || currencyIn(text[at:]) != ""
	}
	if len(essential) == 0 && l.unit.minutes > 0 { // a column headed only "Days"
		l.partial = append(l.partial, "d")
	}
	return l
}

func isUnitWord(word string) bool {
	_, ok := unitOf(word)
	return ok
}

// key returns what all spellings of the whole text share.
func (l label) key() string {
	if len(l.whole) == 0 {
		return ""
	}
	return l.whole[0]
}

// isPeriod reports whether the label is a number or a date, as above the columns of a bar chart.
func (l label) isPeriod() bool { return l.text != "" && isDigit(l.text[0]) }

// under returns the label as read beneath the name of a group of columns.
func (l label) under(group string) label {
	if group == "" {
		return l
	}
	both, above := labelOf(group+" "+l.text), labelOf(group)
	if _, isUnit := unitIn(l.text); isUnit && l.key() != "min" || l.text == "" {
		both.text, both.partial = strings.TrimSpace(both.text), slices.Concat(above.whole, above.partial, both.partial)
		return both
	}
	both.text, both.partial, both.money = l.text, slices.Concat(l.whole, l.partial), moneyWords.match(above)
	return both
}

func labelsOf(row cells.Row) []label {
	labels := make([]label, len(row.Cells))
	for c := range labels {
		labels[c] = labelOf(row.Cells[c].Text)
	}
	return labels
}

// labelsOver reads two rows as one header. A group's name reaches over the empty cells to its right,
// as that of merged cells does.
func labelsOver(upper, lower cells.Row) []label {
	labels := make([]label, max(len(upper.Cells), len(lower.Cells)))
	isTitle := filled(upper) == 1 && upper.At(firstFilled(lower)).Text != ""
	group := ""
	for c := range labels {
		below := lower.At(c)
		if below.Merged {
			below.Text = ""
		}
		if above := upper.At(c).Text; !isTitle && (above != "" || below.Text == "") {
			group = above
		}
		labels[c] = labelOf(below.Text).under(group)
	}
	return labels
}
