package sheet

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/tstar/tstar/internal/format/cells"
	"github.com/tstar/tstar/internal/format/draft"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// mostOutlineDepth bounds the levels of summaries above a row.
const mostOutlineDepth = 64

// An outline holds a network's entries, and which of them sum up others.
type outline struct {
	entries   []entry
	names     *draft.Names
	linked    []bool // by entry: some link leads to it or from it
	links     int
	fromTable map[*pb.Link]bool // the links that a table of links gave
	repeats   bool              // some name serves as the id of several rows
	dotted    bool              // some id has a point in it
	times     *roughTimes
}

func (r *reader) newOutline(entries []entry) *outline {
	o := &outline{entries: entries, linked: make([]bool, len(entries)), fromTable: map[*pb.Link]bool{}, names: draft.NamesOf([]rowName{})}
	for i, e := range entries {
		id := e.activity.GetId()
		o.names.Add(e.activity)
		if raw := e.cell("id"); raw.Format != nil && raw.Text != id {
			o.names.Alias(raw.Text, i)
		}
		o.repeats, o.dotted = o.repeats || strings.HasSuffix(id, " (2)"), o.dotted || strings.Contains(id, ".")
	}
	return o
}

func (o *outline) isSummary(i int) bool { return o.entries[i].end > i+1 }

// children yields the entries just below a summary.
func (o *outline) children(i int) func(func(int) bool) {
	return func(yield func(int) bool) {
		for j := i + 1; j < o.entries[i].end && yield(j); {
			j = o.entries[j].end
		}
	}
}

// How far a sign of an outline is trusted.
type trust int

const (
	// A stated outline is taken as it is.
	stated trust = iota
	// A usual sign makes a summary of a row whose duration bears it out, and a doubt of one that could be either.
	usual
	// A faint sign, which often means something else, makes a summary only of a row that bears it out.
	faint
)

// A sign says whether one row is above another in an outline.
type sign struct {
	what     string
	trust    trust
	contains func(parent, child *entry) bool
}

// signsOf returns the signs of an outline that a table may have, the surest first.
func (r *reader) signsOf(t *table, o *outline) []sign {
	if t.has("outline level") {
		return []sign{{"outline level", stated, deeper(func(e *entry) float64 { return levelIn(e, t.column("outline level")) })}}
	}
	if t.has("parent") {
		return []sign{{"parent", stated, func(parent, child *entry) bool {
			i, ok := o.names.Find(child.id("parent"))
			return ok && child.given("parent") && &o.entries[i] == parent
		}}}
	}
	codes := slices.IndexFunc(t.labels, func(l label) bool { return outlineWords.has(l.key()) && !l.empty })
	if codes < 0 {
		codes = t.column("id")
	}
	signs := []sign{{"code", usual, func(parent, child *entry) bool {
		code := strings.TrimSuffix(draft.WithoutPointZero(idIn(parent.row.At(codes))), ".")
		rest, ok := strings.CutPrefix(idIn(child.row.At(codes)), code)
		lettered := parent.heading && !isWhole(code) && !isProse(code) && isWhole(rest) && !strings.ContainsAny(code, "0123456789") // A above A1
		return ok && code != "" && (len(rest) > 1 && rest[0] == '.' && rest != ".0" || lettered)
	}}}
	if !isUnique(t.rows, codes) && codes != t.column("id") { // the codes name the groups that activities belong to
		signs[0].trust = faint
	}
	signs = append(signs,
		sign{"indent", usual, func(parent, child *entry) bool { return child.indent() > parent.indent()+1 }}, // one space may be a slip
		sign{"grouping", faint, deeper(func(e *entry) float64 { return float64(e.row.Level) })},
		sign{"lack of an id", faint, func(parent, child *entry) bool { return !parent.given("id") && child.given("id") }})
	if levels := slices.IndexFunc(t.labels, func(l label) bool { return l.key() == "level" }); levels >= 0 {
		signs = append(signs, sign{"level", faint, deeper(func(e *entry) float64 { return levelIn(e, levels) })})
	}
	return signs
}

// orderByParent moves each row below its parent, as in an outline. Rows in a cycle of parents go last.
func (t *table) orderByParent() {
	if !t.has("parent") {
		return
	}
	names, below := t.namesIn(t.column("id"), t.column("name")), map[int][]int{}
	for k, row := range t.rows {
		parent, ok := names.Find(idIn(row.At(t.column("parent"))))
		if !ok || row.At(t.column("parent")).Text == "" {
			parent = -1
		}
		below[parent] = append(below[parent], k)
	}
	ordered, placed := make([]cells.Row, 0, len(t.rows)), make([]bool, len(t.rows))
	var place func(k int)
	place = func(k int) {
		if !placed[k] {
			ordered, placed[k] = append(ordered, t.rows[k]), true
			for _, child := range below[k] {
				place(child)
			}
		}
	}
	for _, k := range below[-1] {
		place(k)
	}
	for k := range t.rows {
		place(k)
	}
	t.rows = ordered
}

func deeper(level func(*entry) float64) func(parent, child *entry) bool {
	return func(parent, child *entry) bool { return level(parent) < level(child) }
}

func levelIn(e *entry, column int) float64 {
	level, err := strconv.ParseFloat(e.row.At(column).Text, 64)
	if err != nil {
		return math.NaN()
	}
	return level
}

// indent leaves out that of a number, which may be there to align it.
func (e *entry) indent() int {
	if id := e.cell("id"); id.Text != "" && !isDigit(id.Text[0]) {
		return int(id.Indent) + int(e.cell("name").Indent)
	}
	return int(e.cell("name").Indent)
}

// findOutline finds the rows that sum up those below them, and those that are totals.
func (r *reader) findOutline(n *network, o *outline) {
	if r.Overlay {
		return
	}
	first := 0
	for _, t := range n.tables {
		end := first
		for end < len(o.entries) && o.entries[end].table == t {
			end++
		}
		for _, s := range r.signsOf(t, o) {
			if t.has("as exported") || o.nest(first, end, s) && r.verify(o, first, end, s) {
				break
			}
		}
		first = end
	}
	r.settleBlanks(o)
	o.times = nil
	r.markTotals(o)
}

// nest gives each entry the rows below it under the sign, and reports whether any has some.
func (o *outline) nest(first, end int, s sign) (some bool) {
	var open []int
	for i := first; i < end; i++ {
		for len(open) > 0 && !s.contains(&o.entries[open[len(open)-1]], &o.entries[i]) {
			open = open[:len(open)-1]
		}
		for _, parent := range open {
			o.entries[parent].end, some = i+1, true
		}
		if len(open) < mostOutlineDepth {
			open = append(open, i)
		}
	}
	for i := first; i < end && some; i++ { // work that follows the row above it, as 1.5 may follow 1, is not part of it
		for _, l := range o.entries[i].activity.GetPredecessors() {
			if from, ok := o.names.Exact(l.GetId()); ok && from < i && i < o.entries[from].end && !o.entries[from].heading && s.trust != stated {
				o.entries[from].end = from + 1
			}
		}
	}
	o.times = nil
	return some
}

// verify keeps as summaries the rows that the sign is trusted for, and reports whether any is left.
// Where some rows bear the sign out, others are believed if they last as long as the work below them.
func (r *reader) verify(o *outline, first, end int, s sign) (some bool) {
	var sure, unsure []int
	for i := first; i < end; i++ {
		if o.isSummary(i) && (s.trust == stated || r.Assume["summaries"] == "yes" && s.trust == usual || o.bearsOut(i)) {
			sure = append(sure, i)
		} else if o.isSummary(i) {
			unsure = append(unsure, i)
		}
	}
	var work []int
	for _, i := range unsure {
		e, longest := o.entries[i], o.longestBelow(i)
		switch covers := e.length() >= longest; {
		case s.trust == faint && len(sure) <= len(unsure), r.Assume["summaries"] == "no":
			work = append(work, i)
		case covers && len(sure) > 0:
		case s.trust == faint || !covers && len(sure) == 0:
			work = append(work, i)
			r.notes.Add("rows have the "+s.what+" of a summary, but are shorter than the rows below them, and are taken for work", e.title())
		default:
			e.doubt(fmt.Sprintf("by its %s, %q could sum up the rows below it, but its duration is not theirs", s.what, e.title()),
				assumeChoice("summaries", "yes", "it is a summary"), assumeChoice("summaries", "no", "it is work"))
		}
	}
	for _, i := range work {
		o.entries[i].end = i + 1
	}
	return len(sure)+len(unsure) > len(work)
}

// bearsOut reports whether a row is shaped like the summary of those below it: it has no duration,
// or their sum, their span or their dates. The first row may also span the whole table.
func (o *outline) bearsOut(i int) bool {
	e := o.entries[i]
	if e.heading || e.says("summary", yesWords) {
		return true
	}
	sum, finish := 0.0, ""
	for j := range o.children(i) {
		sum += o.sum(j)
		date, _ := e.parseDate(o.entries[j].cell("finish"))
		finish = max(finish, date)
	}
	own, _ := e.parseDate(e.cell("finish"))
	if near(e.length(), sum) || near(e.length(), o.finish(i)-o.start(i)) || near(e.length(), o.longestBelow(i)) && o.links == 0 || own != "" && own == finish {
		return true
	}
	if e.position > 0 || o.linked[i] {
		return false
	}
	end := 0.0
	for j := range o.entries {
		end = max(end, o.finish(j))
	}
	return near(e.length(), end)
}

// sum returns a row's duration, or if it has none the sum of those below it.
func (o *outline) sum(i int) (sum float64) {
	if !o.entries[i].heading {
		return o.entries[i].length()
	}
	for j := range o.children(i) {
		sum += o.sum(j)
	}
	return sum
}

func (o *outline) longestBelow(i int) (longest float64) {
	for _, e := range o.entries[i+1 : o.entries[i].end] {
		longest = max(longest, e.length())
	}
	return longest
}

// settleBlanks decides the rows that have no duration and nothing below them. They are headings,
// unless they have links or resources, or are most of the table: then they could be milestones.
func (r *reader) settleBlanks(o *outline) {
	var blanks []int
	for i, e := range o.entries {
		if e.heading && !e.remark && !e.inactive && !o.isSummary(i) {
			blanks = append(blanks, i)
		}
	}
	const fewestTooMany = 4
	for k, i := range blanks {
		e := &o.entries[i]
		doubtful := o.linked[i] || len(e.activity.GetDemands()) > 0 || len(blanks) >= fewestTooMany && 2*len(blanks) > len(o.entries)
		switch answer := r.Assume["blank"]; {
		case answer == "milestone" && (doubtful || e.given("id") && e.given("name")):
			e.heading, e.activity.Duration = false, &pb.Distribution{}
		case answer == "heading" && o.linked[i]:
			limit := len(o.entries)
			if k+1 < len(blanks) {
				limit = blanks[k+1]
			}
			for e.end < limit && !o.entries[e.end].heading && !o.isSummary(e.end) && o.parentOf(e.end) == o.parentOf(i) {
				e.end++
			}
		case answer == "" && doubtful:
			e.doubt(fmt.Sprintf("%q has no duration: type one, 0 for a milestone, or say what such rows are", e.title()),
				assumeChoice("blank", "milestone", "they take no time"), assumeChoice("blank", "heading", "they head the rows below them"))
		}
	}
}
