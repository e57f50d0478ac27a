package report

import (
	"html/template"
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
	Columns []column
	Rows    [][]cell
	Omitted string
}

type column struct {
	Title, Kind string
	Dates       bool
}

type cell struct {
	Kind, Text string
	Note       string // in small print
	Key        string // what to sort by, where the text will not do
	Marks      []mark
}

func (c cell) empty() bool { return c.Text == "" && c.Note == "" && len(c.Marks) == 0 }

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

// activity names an activity, with its id and project in small print where they add something.
func activity(a *phrase.Answer, id string, withProject bool) cell {
	c := text(a.Activity(id), "")
	if c.Text != id {
		c.Note = id
	}
	if project := a.ProjectOf(id); withProject && project != "" && len(a.Portfolio.GetProjects()) > 1 {
		if c.Note != "" {
			c.Note += " · "
		}
		c.Note += a.Project(project)
	}
	return c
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
				t.Rows[r][c].Kind = t.Rows[filled][c].Kind
			}
		}
		if filled >= 0 {
			t.Columns = slices.Insert(t.Columns, 0, column{title, t.Rows[filled][c].Kind, t.Rows[filled][c].Key != ""})
		}
	}
	return t
}

// Long reports whether the table starts folded, with a filter.
func (t *table) Long() bool { return len(t.Rows) > foldedRows }

// Folded returns how many rows a long table shows at first.
func (t *table) Folded() int { return foldedRows }

// Across returns the grid in which the figures of a row stand side by side on a phone.
func (t *table) Across() template.CSS {
	const most, mostWithDates = 5, 4
	var widths []string
	room := most
	for _, c := range t.Columns {
		if c.Dates {
			widths, room = append(widths, "minmax(0,3fr)"), mostWithDates
		} else if c.Kind == figureCell {
			widths = append(widths, "minmax(0,2fr)")
		}
	}
	if len(widths) > room {
		return "repeat(3,minmax(0,1fr))"
	}
	return template.CSS(strings.Join(widths, " "))
}
