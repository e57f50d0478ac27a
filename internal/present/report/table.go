package report

import (
	"slices"
	"strconv"
	"strings"

	"github.com/tstar/tstar/internal/present/phrase"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

const (
	// foldedRows are on show until the reader asks for all.
	foldedRows = 15
	// mostRows keeps the page of a large portfolio quick to open.
	mostRows = 2000
	// elsewhere says where to find what a page leaves out.
	elsewhere = "; the JSON and xlsx results hold them all."
)

// The kinds of cell, which are their classes in the style sheet.
const (
	figureCell = ""
	textCell   = "t"
	trackCell  = "g"
)

type table struct {
	Title   string
	Columns []column
	Rows    [][]cell
	Omitted string
}

type column struct{ Title, Unit, Kind string }

type cell struct {
	Kind, Text string
	Note       string // in small print
	Key        string // what to sort by, where the text will not do
	Label      string // its column's title, which stands above it on a phone
	Marks      []mark
}

func (c cell) empty() bool { return c.Text == "" && c.Note == "" && len(c.Marks) == 0 }

// place makes the cell one of a column. The first of a row names it, and needs no label.
func (c *cell) place(kind, title string, first bool) {
	if c.Kind = kind; !first && kind != trackCell && !c.empty() {
		c.Label = title
	}
}

func text(name, note string) cell { return cell{Kind: textCell, Text: name, Note: note} }

func figure(text string) cell { return cell{Text: text} }

func track(marks ...mark) cell { return cell{Kind: trackCell, Marks: marks} }

func instant(i phrase.Instant) cell {
	if i.Date == "" {
		return figure(i.String())
	}
	return cell{Text: i.String(), Key: strconv.FormatFloat(day(i), 'f', 3, 64)}
}

func chance(p *pb.Probability) cell { return figure(phrase.Chance(p)) }

// finishAt returns a quantile of a finish, from phrase.Quantiles, or nothing where it was not measured.
func finishAt(s *pb.Series, share float64) cell {
	for _, q := range phrase.Quantiles(s) {
		if s != nil && q.Share == share {
			return instant(q.Instant)
		}
	}
	return cell{}
}

// amount is empty for no money.
func amount(a *phrase.Answer, x float64) cell {
	if x == 0 {
		return cell{}
	}
	return figure(a.Amount(x))
}

// withUnit puts the unit, if there is one, after a title.
func withUnit(title, unit string) string {
	if unit == "" {
		return title
	}
	return title + " (" + unit + ")"
}

// asTime titles a column of instants. Dates need no unit.
func asTime(a *phrase.Answer, title string) string {
	if a.Dated() {
		return title
	}
	return withUnit(title, "time")
}

// activity names an activity, with its id and project in small print where they add something.
func activity(a *phrase.Answer, id string, withProject bool) cell {
	c := text(a.Activity(id), "")
	if c.Text != id {
		c.Note = id
	}
	if project := a.ProjectOf(id); withProject && project != "" && len(a.Portfolio.GetProjects()) > 1 {
		c.Note = joined(c.Note, a.Project(project))
	}
	return c
}

// joined adds to some small print, which may be empty.
func joined(note, more string) string {
	if note == "" {
		return more
	}
	return note + " · " + more
}

// tabulate makes a row of each item, and leaves out the columns that are empty in all rows.
func tabulate[Item any](titles []string, items []Item, row func(i int, item Item) []cell) *table {
	if len(items) == 0 {
		return nil
	}
	t := &table{}
	if len(items) > mostRows {
		t.Omitted = "This table has the first " + phrase.Exact(mostRows) + " of " + phrase.Count(len(items), "row", "rows") + elsewhere
		items = items[:mostRows]
	}
	for i, item := range items {
		t.Rows = append(t.Rows, row(i, item))
	}
	for c, title := range slices.Backward(titles) {
		filled := slices.IndexFunc(t.Rows, func(cells []cell) bool { return !cells[c].empty() })
		for r := range t.Rows {
			if filled < 0 {
				t.Rows[r] = slices.Delete(t.Rows[r], c, c+1)
			} else {
				t.Rows[r][c].place(t.Rows[filled][c].Kind, title, c == 0)
			}
		}
		if filled >= 0 {
			name, unit, _ := strings.Cut(title, " (")
			t.Columns = slices.Insert(t.Columns, 0, column{name, strings.TrimSuffix(unit, ")"), t.Rows[filled][c].Kind})
		}
	}
	return t
}

// titled names a table, which may be nil, among others of its section.
func (t *table) titled(title string) *table {
	if t != nil {
		t.Title = title
	}
	return t
}

// Across returns how many figures of a row stand side by side on a phone.
func (t *table) Across() int {
	const short = 9 // letters that fit in a quarter of its width
	figures := 0
	for c, column := range t.Columns {
		if column.Kind != figureCell {
			continue
		}
		if figures++; slices.ContainsFunc(t.Rows, func(row []cell) bool { return len(row[c].Text) > short }) {
			return 3
		}
	}
	if figures%4 == 0 {
		return 4
	}
	return 3
}

// Long reports whether the table starts folded, with a filter.
func (t *table) Long() bool { return len(t.Rows) > foldedRows }

// Folded returns how many rows a long table shows at first.
func (t *table) Folded() int { return foldedRows }
