package sheet

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"github.com/tstar/tstar/internal/format/cells"
	"github.com/tstar/tstar/internal/format/draft"
)

// A rowName stands for a row in an index of names.
type rowName struct{ id, name string }

func (n rowName) GetId() string   { return n.id } //nolint:revive // as protobuf spells it
func (n rowName) GetName() string { return n.name }

// namesIn indexes the table's rows by two of their columns.
func (t *table) namesIn(id, name int) *draft.Names {
	names := make([]rowName, len(t.rows))
	for k, row := range t.rows {
		names[k] = rowName{idIn(row.At(id)), row.At(name).Text}
	}
	return draft.NamesOf(names)
}

// references counts how the sampled entries of a column name the table's rows.
type references struct {
	entries, back, forward int
	own                    int // they name their own row
	worded                 int // they are more than one bare number
	toHeadings             int
	targets                map[int]bool
	firstEmpty             bool
}

func (f references) resolved() float64 { return float64(f.back+f.forward) / float64(max(f.entries, 1)) }

func (r *reader) referencesIn(t *table, columns []int, known *draft.Names) references {
	f := references{targets: map[int]bool{}}
	for k, row := range t.sample() {
		items := itemsIn(row, columns, known, neverDecimal)
		if len(items) == 1 && isNoLink(items[0], known) || t.remarks[row.Line] {
			items = nil
		}
		f.firstEmpty = f.firstEmpty || k == 0 && len(items) == 0
		for _, item := range items {
			for _, l := range splitEntry(item, known, "list") {
				i, ok := known.Find(l.id)
				f.add(k, i, ok)
				if ok && (len(items) > 1 || !isWhole(item)) {
					f.worded++
				}
				if ok && t.hasLaw("duration") && !(record{r, t, t.rows[i]}).hasEstimate("duration") {
					f.toHeadings++
				}
			}
		}
	}
	return f
}

func (f *references) add(from, to int, found bool) {
	f.entries++
	switch {
	case !found:
		return
	case to < from:
		f.back++
	case to > from:
		f.forward++
	default:
		f.own++
	}
	f.targets[to] = true
}

func isWhole(text string) bool { return text != "" && strings.Trim(text, "0123456789") == "" }

// inferLinks finds the column of links where no header names it: its entries are other rows' ids.
func (r *reader) inferLinks(t *table) {
	if r.Overlay || t.has("from event") || r.mapping.off[activities]["predecessors"] {
		return
	}
	if t.has("predecessors", "successors") {
		r.reconsiderID(t)
		return
	}
	if r.findLinks(t, t.namesIn(t.column("id"), t.column("name")), -1) {
		return
	}
	for _, c := range r.otherIDs(t) {
		if p := r.profile(t, c); !p.mostly(p.numbers) && r.findLinks(t, t.namesIn(c, -1), c) {
			t.takeForID(c)
			return
		}
	}
	r.inferArrows(t)
}

// findLinks gives its role to the free column that best names the known rows, and reports whether
// there is one. It skips the column of those names.
func (r *reader) findLinks(t *table, known *draft.Names, skipped int) bool {
	best, bestField, bestWeight := -1, "", 0
	for _, c := range t.free() {
		if p := r.profile(t, c); c == skipped || t.origins[c].unfit != "" || p.times+p.money+p.percents > 0 || p.mostly(p.dates) {
			continue
		}
		f := r.referencesIn(t, []int{c}, known)
		named := linkWords.match(t.labels[c]) || successorWords.match(t.labels[c])
		if named && skipped < 0 && f.resolved() < agreement && r.areRowNumbers(t, c) {
			f = references{entries: 1, back: 1}
		}
		role, weight := f.role(t.labels[c], named)
		if f.worded == 0 && !named && (t.labels[c].unit.minutes > 0 || t.guessed && !r.hasWords(t)) { // any two columns of numbers can look so
			continue
		}
		if weight > bestWeight {
			best, bestField, bestWeight = c, role, weight
		} else if role != "" && weight == 0 {
			t.origins[c] = origin{unfit: "its numbers could be links; if so, give " + r.columnChoice(t, role, c).GetFlag()}
		}
	}
	if best >= 0 {
		t.assign(bestField, best, origin{evidence: "its entries name other rows"})
	}
	return best >= 0
}

// otherIDs returns the first few free columns that could hold ids, unless an option gave the id.
func (r *reader) otherIDs(t *table) []int {
	const mostTried = 4
	columns := slices.DeleteFunc(t.free(), func(c int) bool {
		p := r.profile(t, c)
		return t.origins[t.column("id")].option || !p.mostly(p.distinct) || 2*p.filled <= len(p.values) || p.times+p.dates+p.money > 0 || derivedWords.match(t.labels[c])
	})
	return columns[:min(len(columns), mostTried)]
}

// takeForID makes the column the id. The former one, if it is words, becomes the name.
func (t *table) takeForID(c int) {
	if t.firstBlockHas(t.column("id"), isProse) {
		t.fallBack("name", "id")
	}
	t.assign("id", c, origin{evidence: "the links name its values"})
	t.findRemarks()
}

// hasWords reports whether some column could name activities.
func (r *reader) hasWords(t *table) bool {
	id := r.profile(t, t.column("id"))
	return t.has("name") || t.namesKind || !id.mostly(id.numbers) || slices.ContainsFunc(t.free(), func(c int) bool { p := r.profile(t, c); return 2*p.prose > len(p.values) })
}

// role returns the field that the references suggest, and how strongly. Bare numbers could be any
// figure that happens to be small, so they count only in the pattern of a network: none in the
// first row, all pointing back, and to many different rows.
func (f references) role(l label, named bool) (role field, weight int) {
	const fewestBare = 3
	if f.resolved() < agreement || (f.own > 0 || f.entries < 2*fewestBare && f.resolved() < 1) && !named || derivedWords.match(l) && !named {
		return "", 0
	}
	switch role = "predecessors"; {
	case named && successorWords.match(l) && !linkWords.match(l), !named && f.forward > f.back:
		role = "successors"
	case !named && f.toHeadings == f.entries:
		role = "parent"
	}
	switch {
	case named:
		return role, 2 * sampledRows * mostWeighed
	case f.worded > 0 && (f.back == 0 || f.forward == 0 || f.entries >= fewestBare):
		return role, f.entries + sampledRows
	case f.firstEmpty && f.forward == 0 && (2*len(f.targets) > f.entries || role == "parent"):
		return role, f.entries
	case f.forward == 0 || f.back == 0:
		return role, 0
	}
	return "", 0
}

// reconsiderID takes for the id the column that the links name, where that is another than the
// header suggests, such as a WBS code beside a running number.
func (r *reader) reconsiderID(t *table) {
	links := slices.Concat(t.columns["predecessors"], t.columns["successors"])
	f := r.referencesIn(t, links, t.namesIn(t.column("id"), t.column("name")))
	if f.entries == 0 || f.resolved() > 1-agreement {
		return
	}
	for _, c := range r.otherIDs(t) {
		if f := r.referencesIn(t, links, t.namesIn(c, -1)); f.resolved() >= agreement && f.own == 0 {
			t.takeForID(c)
			return
		}
	}
}

var arrow = regexp.MustCompile(`^\(?(\d+) ?(?:-|–|,|->|→) ?(\d+)\)?$`)

// inferArrows recognises the ids of textbooks, such as 1-2 and 2-4, which name two events.
func (r *reader) inferArrows(t *table) {
	for _, c := range slices.Concat(t.columns["id"], t.columns["name"], t.free()) {
		ends, chained := map[string]bool{}, false
		rising := t.all(c, func(cell cells.Cell) bool {
			events := arrow.FindStringSubmatch(cell.Text)
			if events == nil {
				return isTotalText(cell.Text)
			}
			ends[events[2]], chained = true, chained || ends[events[1]]
			return cmp.Or(len(events[1])-len(events[2]), strings.Compare(events[1], events[2])) < 0
		})
		if rising && chained {
			t.columns["arrow"], t.origins[c] = []int{c}, origin{evidence: "its cells are pairs of events, such as 1-2"}
			return
		}
	}
}
