package sheet

import (
	"cmp"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/tstar/tstar/internal/format/cells"
	"github.com/tstar/tstar/internal/format/draft"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// A rowName stands for a row in an index of names.
type rowName struct{ id, name string }

func (n rowName) GetId() string   { return n.id }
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
	known := t.namesIn(t.column("id"), t.column("name"))
	best, bestField, bestWeight := -1, "", 0
	for _, c := range t.free() {
		if p := r.profile(t, c); t.origins[c].unfit != "" || p.times+p.money+p.percents > 0 || p.dates > 0 && p.mostly(p.dates) {
			continue
		}
		f := r.referencesIn(t, []int{c}, known)
		named := linkWords.match(t.labels[c]) || successorWords.match(t.labels[c])
		if named && f.resolved() < agreement && r.areRowNumbers(t, c) {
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
		return
	}
	r.inferArrows(t)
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
	if f.entries == 0 || f.resolved() > 1-agreement || t.origins[t.column("id")].option {
		return
	}
	for _, c := range t.free() {
		if p := r.profile(t, c); p.distinct < p.filled || 2*p.filled <= len(p.values) || p.times+p.dates+p.money > 0 || derivedWords.match(t.labels[c]) {
			continue
		}
		if f := r.referencesIn(t, links, t.namesIn(c, -1)); f.resolved() >= agreement && f.own == 0 {
			t.fallBack("name", "id")
			t.assign("id", c, origin{evidence: "the links name its values"})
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

// wholeNumbersIn returns the ids in a row's links, if they are all whole numbers.
func wholeNumbersIn(row cells.Row, columns []int) (numbers []int, ok bool) {
	for _, item := range itemsIn(row, columns, noNames, neverDecimal) {
		for word := range strings.FieldsFuncSeq(item, func(r rune) bool { return r == '&' }) {
			word = strings.TrimSpace(word)
			digits := word[:len(word)-len(strings.TrimLeft(word, "0123456789"))]
			n, err := strconv.Atoi(digits)
			if rest := word[len(digits):]; err != nil || strings.HasPrefix(rest, ".") && rest != ".0" {
				return nil, false
			}
			numbers = append(numbers, n)
		}
	}
	return numbers, true
}

var noNames = draft.NamesOf([]rowName{})

func (r *reader) areRowNumbers(t *table, column int) bool {
	return len(r.numberings(t, []int{column})) > 0
}

// A numbering is one way in which links may count rows, as MS Project and Smartsheet do.
type numbering struct {
	answer, label string
	of            func(position int, row cells.Row) int
}

// numberings returns the ways of counting under which every link names another row.
func (r *reader) numberings(t *table, columns []int) (valid []numbering) {
	first := 1
	if top := (record{r, t, t.rows[0]}); top.id("id") == "0" || top.cell("outline level").Text == "0" { // the project's own summary
		first = 0
	}
	for _, n := range []numbering{
		{"rows", "rows below the header, empty ones too", func(_ int, row cells.Row) int { return row.Number - t.lastNumber - 1 + first }},
		{"positions", "rows below the header that are not empty", func(position int, _ cells.Row) int { return position + first }},
		{"sheet-rows", "the sheet's own row numbers", func(_ int, row cells.Row) int { return row.Number }},
	} {
		if assumed := r.Assume["links"]; assumed == n.answer || assumed == "" && t.isNumberedBy(n, columns) {
			valid = append(valid, n)
		}
	}
	return valid
}

func (t *table) isNumberedBy(n numbering, columns []int) bool {
	exists, some := make(map[int]bool, len(t.rows)), false
	for k, row := range t.rows {
		exists[n.of(k, row)] = true
	}
	for k, row := range t.rows {
		numbers, ok := wholeNumbersIn(row, columns)
		if !ok && !t.remarks[row.Line] || slices.ContainsFunc(numbers, func(x int) bool { return x != 0 && !exists[x] || x == n.of(k, row) && x != 0 }) {
			return false
		}
		some = some || slices.ContainsFunc(numbers, func(x int) bool { return x != 0 })
	}
	return some
}

// numberingOf returns how the table's links count rows, or nil if they name ids. They count rows
// where the ids are not whole numbers, and the links are.
func (r *reader) numberingOf(t *table) *numbering {
	links := slices.Concat(t.columns["predecessors"], t.columns["successors"])
	if len(links) == 0 || r.Overlay || t.has("as exported") || r.Assume["links"] == "ids" ||
		r.Assume["links"] == "" && t.all(t.column("id"), func(c cells.Cell) bool {
			return isWhole(draft.WithoutPointZero(c.Text)) || isProse(c.Text) && t.has("name")
		}) {
		return nil
	}
	valid := r.numberings(t, links)
	if len(valid) == 0 {
		return nil
	}
	if r.Assume["links"] != "" {
		return &valid[0]
	}
	var choices []*pb.Choice
	last := len(t.rows) - 1
	byID := r.referencesIn(t, links, t.namesIn(t.column("id"), t.column("name")))
	switch {
	case byID.resolved() == 1 && !t.all(t.column("id"), func(c cells.Cell) bool { return isDigit(c.Text[0]) }):
		return nil
	case byID.resolved() == 1 && !t.differsFromIDs(valid[0], links):
		return nil
	case byID.resolved() == 1:
		choices = []*pb.Choice{assumeChoice("links", "ids", "the ids"), assumeChoice("links", valid[0].answer, valid[0].label)}
	case len(valid) > 1 && valid[1].answer == "positions" && valid[0].of(last, t.rows[last]) != valid[1].of(last, t.rows[last]) && t.differ(valid[0], valid[1], links):
		choices = []*pb.Choice{assumeChoice("links", "rows", valid[0].label), assumeChoice("links", "positions", valid[1].label)}
	}
	if choices != nil {
		r.doubt(t.place(), "the numbers in the links could count in two ways", choices...)
	}
	r.notes.Add("tables have links that name no id, and are taken to count "+valid[0].label+"; --assume links= gives another way", t.title())
	return &valid[0]
}

// differ reports whether some link names one row under the first numbering and another under the second.
func (t *table) differ(x, y numbering, columns []int) bool {
	same := map[int]bool{0: true}
	for k, row := range t.rows {
		same[x.of(k, row)] = x.of(k, row) == y.of(k, row)
	}
	return slices.ContainsFunc(t.rows, func(row cells.Row) bool {
		numbers, _ := wholeNumbersIn(row, columns)
		return slices.ContainsFunc(numbers, func(n int) bool { return !same[n] })
	})
}

// differsFromIDs reports whether counting rows is a rival to links that all name ids. It is one only
// where they all name summaries, which is how row numbers meet WBS codes such as 2 by chance.
func (t *table) differsFromIDs(n numbering, columns []int) bool {
	id, summaries := t.column("id"), map[string]bool{}
	for _, row := range t.rows {
		if whole, _, dotted := strings.Cut(idIn(row.At(id)), "."); dotted {
			summaries[whole] = true
		}
	}
	for _, row := range t.rows {
		numbers, _ := wholeNumbersIn(row, columns)
		if slices.ContainsFunc(numbers, func(x int) bool { return !summaries[strconv.Itoa(x)] }) {
			return false
		}
	}
	byID := numbering{of: func(_ int, row cells.Row) int { x, _ := strconv.Atoi(row.At(id).Text); return x }}
	return t.differ(n, byID, columns)
}
