package sheet

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/tstar/tstar/internal/format/cells"
	"github.com/tstar/tstar/internal/format/draft"
	"github.com/tstar/tstar/internal/model/worktime"
	"github.com/tstar/tstar/internal/portfolio/validate"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// A linker reads the links of a network's entries.
type linker struct {
	*outline
	// known holds what links call each entry: its id, or the number of its row.
	known *draft.Names
	pairs map[[2]int]int // of a predecessor and its successor, to the link's position there
	count int
}

// readLinks reads the columns of predecessors, then the tables of links, which replace a link that
// those columns have too, and last the columns of successors, which only add.
func (r *reader) readLinks(n *network, o *outline) {
	l := &linker{outline: o, pairs: map[[2]int]int{}}
	known := map[*table]*draft.Names{}
	for _, t := range n.tables {
		known[t] = o.namesUnder(t, r.numberingOf(t))
	}
	eachRow := func(f field, add func(rec record, i int)) {
		for i, e := range o.entries {
			if l.known = known[e.table]; e.remark || !e.table.has(f) || l.count > validate.MostLinks { // validation names the limit
				continue
			}
			add(e.record, i)
			for _, row := range e.further {
				add(record{r, e.table, row}, i)
			}
		}
	}
	eachRow("predecessors", func(rec record, i int) { l.addPredecessors(rec, i, false) })
	for _, t := range n.links {
		l.known = o.names
		l.readTable(r, t)
	}
	eachRow("successors", l.addSuccessors)
	for i, e := range o.entries {
		if e.activity.GetFromEvent() != "" {
			o.linked[i], l.count = true, l.count+1
		}
	}
	o.links, r.reading.Links = l.count, r.reading.GetLinks()+uint32(l.count)
}

// namesUnder indexes the entries by the numbers of their rows, or with no numbering by their ids.
func (o *outline) namesUnder(t *table, n *numbering) *draft.Names {
	if n == nil {
		return o.names
	}
	numbers := make([]rowName, len(o.entries))
	for i, e := range o.entries {
		if e.table == t {
			numbers[i].id = strconv.Itoa(n.of(e.position, e.row))
		}
	}
	return draft.NamesOf(numbers)
}

func (l *linker) readTable(r *reader, t *table) {
	for _, row := range t.rows {
		rec := record{r, t, row}
		if t.remarks[row.Line] || !rec.given("predecessors", "successors") || l.count > validate.MostLinks {
			continue
		}
		if i, ok := l.names.Find(rec.id("id")); ok {
			l.addPredecessors(rec, i, true)
			l.addSuccessors(rec, i)
		} else {
			rec.fault("id", "unknown activity %.60q", rec.id("id"))
		}
	}
}

// addPredecessors leaves unknown ids for validation to name.
func (l *linker) addPredecessors(rec record, to int, replaces bool) {
	a, written := l.entries[to].activity, l.written(rec, "predecessors")
	for k, w := range written {
		link := &pb.Link{Id: w.id, Type: w.linkType, Calendar: w.calendar}
		from, found := l.known.Find(w.id)
		if !found {
			a.Predecessors, l.count, l.linked[to] = append(a.Predecessors, link), l.count+1, true
			from = to
		}
		rec.fillFromColumns(link, &w, k, len(written))
		if w.lag != "" {
			rec.accept("predecessors", rec.setLag(link, w.lag, l.entries[from].activity))
		}
		if found {
			l.checkUnique(rec, w.id, from)
			l.add(from, to, link, replaces)
		}
	}
}

func (l *linker) addSuccessors(rec record, from int) {
	for _, w := range l.written(rec, "successors") {
		to, found := l.known.Find(w.id)
		if !found {
			if !finishWords.has(keyOf(w.id)) {
				rec.fault("successors", "unknown activity %.60q", w.id)
			}
			continue
		}
		link := &pb.Link{Type: w.linkType, Calendar: w.calendar}
		if w.lag != "" {
			rec.accept("successors", rec.setLag(link, w.lag, l.entries[from].activity))
		}
		if _, linked := l.pairs[[2]int{from, to}]; !linked {
			l.add(from, to, link, false)
		}
	}
}

var finishWords = wordsList("end|finish|fin|fine|fim|ende|конец")

// checkUnique refuses a link to a name that several rows have.
func (l *linker) checkUnique(rec record, reference string, i int) {
	if !l.repeats || l.known != l.names {
		return
	}
	if j, repeated := l.names.Exact(l.entries[i].activity.GetId() + " (2)"); repeated && l.entries[j].id("id") == l.entries[i].id("id") {
		rec.fault("predecessors", "several rows are called %.60q; give the rows ids, or write %.60q for the second", reference, reference+" (2)")
	}
}

// add links two entries. A second link between them is kept only if it differs from the first.
func (l *linker) add(from, to int, link *pb.Link, replaces bool) {
	a := l.entries[to].activity
	link.Id = l.entries[from].activity.GetId()
	l.linked[from], l.linked[to] = true, true
	if at, linked := l.pairs[[2]int{from, to}]; linked && !l.entries[to].table.has("as exported") {
		first := a.GetPredecessors()[at]
		if first.GetType() == link.GetType() && first.GetLag() == link.GetLag() && first.GetCalendar() == link.GetCalendar() {
			l.fromTable[first] = l.fromTable[first] || replaces
			return
		}
		if replaces && !l.fromTable[first] {
			a.Predecessors[at], l.fromTable[link] = link, true
			return
		}
	}
	if replaces {
		l.fromTable[link] = true
	}
	l.pairs[[2]int{from, to}], a.Predecessors, l.count = len(a.Predecessors), append(a.Predecessors, link), l.count+1
}

// written returns the links in a row's list of predecessors or successors.
func (l *linker) written(rec record, f field) (links []writtenLink) {
	for _, item := range rec.items(f, l.known, func(before, after string) bool { return l.isDecimalLag(rec, f, before, after) }) {
		if _, ok := l.known.Exact(item); ok {
			links = append(links, writtenLink{id: item})
			continue
		}
		if x, err := strconv.ParseFloat(item, 64); err == nil && strings.Contains(item, "E+") { // a number in a scientific format
			item = strconv.FormatFloat(x, 'f', -1, 64)
		}
		if isNoLink(item, l.known) {
			continue
		}
		split := l.splitMistyped(rec, item)
		if split == nil {
			split = splitEntry(item, l.known, l.readingOfPair(rec, f, item))
		}
		if len(split) > 1 && !strings.ContainsAny(item, "& ") && rec.Assume["pairs"] == "" {
			rec.notes.Add("entries of links name no one activity, and are read as several", item)
		}
		links = append(links, split...)
	}
	return links
}

// splitMistyped reads the 2.3 that a spreadsheet program makes of 2,3 where commas are decimal marks.
// It declines 4.1, which may have been 4,10.
func (l *linker) splitMistyped(rec record, item string) []writtenLink {
	first, second, _ := strings.Cut(item, ".")
	if _, isID := l.known.Find(item); isID || !isWhole(first) || !isWhole(second) || l.dotted {
		return nil
	}
	if _, ends := l.known.Exact(second + "0"); ends && rec.table.sheet != "" && cmp.Or(len(second)-len(first), strings.Compare(second, first)) <= 0 {
		return nil
	}
	return allKnown([]string{first, second}, l.known)
}

// readingOfPair settles an entry such as 1-3, which could be rows 1 to 3, rows 1 and 3, or row 1 with
// a lead of 3. Planning tools write a lag only after a type, so neighbours such as 1-2 are both rows.
func (l *linker) readingOfPair(rec record, f field, item string) string {
	first, last, sign, isPair := pairIn(item, l.known)
	if !isPair || rec.Assume["pairs"] != "" {
		return rec.Assume["pairs"]
	}
	var choices []*pb.Choice
	if sign == "-" && last > first+1 {
		choices = append(choices, assumeChoice("pairs", "range", "those two and the rows between"))
	}
	choices = append(choices, assumeChoice("pairs", "list", "those two"))
	if isWhole(l.known.At(last).GetId()) && (sign == "+" || last != first+1) {
		choices = append(choices, assumeChoice("pairs", "lag", "the first, with a lag"))
	}
	if len(choices) > 1 {
		rec.reader.doubt(rec.place(f), fmt.Sprintf("%.60q has more than one reading", item), choices...)
	}
	return "list"
}

// isDecimalLag reports whether the comma between two parts of a list is that of a lag such as +1,5.
func (l *linker) isDecimalLag(rec record, f field, before, after string) bool {
	if before = strings.TrimSpace(before); !strings.ContainsAny(before, "+-") {
		return false
	}
	lag := splitLink(before, l.known).lag
	if _, isID := l.known.Find(before); isID || lag == "" || strings.ContainsAny(lag, ".,") {
		return false
	}
	next, _, _ := strings.Cut(strings.ReplaceAll(after, ";", ","), ",")
	_, u, err := rec.parseTime(cells.Cell{Text: next})
	_, nextIsID := l.known.Find(splitLink(strings.TrimSpace(next), l.known).id)
	if err == nil && u.minutes == 0 && nextIsID && !rec.pointIsSafe && rec.decimal != '.' {
		rec.fault(f, "%.60q could end in a lag with a decimal comma or in another id; give the lag a unit, or part the ids with semicolons", before+","+next)
	}
	return err == nil && !nextIsID
}

// fillFromColumns gives the kth of a row's links its type and lag, where they have columns of their
// own. A cell there holds one for all the links, or a list with one for each.
func (r record) fillFromColumns(link *pb.Link, written *writtenLink, k, count int) {
	own := func(f field) string {
		text := r.cell(f).Text
		if parts := splitList(text, neverDecimal); count > 1 && len(parts) == count {
			return parts[k]
		}
		return text
	}
	if written.lag == "" && r.given("lag") {
		if written.lag = own("lag"); r.cell("lag").Kind == cells.Number {
			written.lag = ""
			link.Lag = valueOf(r.time("lag"))
		} else if u := r.label("lag").unit; u.minutes > 0 && isDigit(written.lag[len(written.lag)-1]) {
			written.lag += " " + u.String()
		}
	}
	if written.typed || !r.given("link type") {
		return
	}
	var ok bool
	if link.Type, ok = linkTypeNamed(own("link type")); !ok {
		r.accept("link type", errors.New("is not FS, SS, FF or SF"))
	}
}

func (r record) setLag(link *pb.Link, lag string, predecessor *pb.Activity) error {
	if x, rest, err := r.numberIn(cells.Cell{Text: lag}); err == nil && rest == "%" {
		if predecessor.GetDuration() == nil {
			return errors.New("has a lag in percent, but its predecessor has no one duration")
		}
		link.Lag = share(x) * likeliest(predecessor.GetDuration())
		return nil
	}
	x, u, err := r.parseTime(cells.Cell{Text: lag})
	if err != nil {
		return fmt.Errorf("has a lag that %w", err)
	}
	if link.Lag = r.inOwnUnit(x, u); u.elapsed {
		link.Calendar = worktime.ElapsedID
	}
	return nil
}

func governsFinish(l *pb.Link) bool {
	return slices.Contains([]pb.Link_Type{pb.Link_FF, pb.Link_SF}, l.GetType())
}

func followsStart(l *pb.Link) bool {
	return slices.Contains([]pb.Link_Type{pb.Link_SS, pb.Link_SF}, l.GetType())
}
