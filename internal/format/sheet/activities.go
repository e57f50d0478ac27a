package sheet

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/tstar/tstar/internal/format/cells"
	"github.com/tstar/tstar/internal/format/draft"
	"github.com/tstar/tstar/internal/model/worktime"
	"github.com/tstar/tstar/internal/portfolio"
	"github.com/tstar/tstar/internal/portfolio/validate"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// An entry is a row that became an activity, or that heads some.
type entry struct {
	record
	activity *pb.Activity
	further  []cells.Row // that give it more links or resources
	position int         // among the rows of its table
	heading  bool        // it has no estimate
	remark   bool        // it is not shaped like an activity, so nothing but its words was read
	inactive bool
	total    bool
	// The entries below it in the outline end before this one. With none, it is the next.
	end int
}

func (e entry) title() string {
	if e.activity.GetId() == e.activity.GetName() {
		return fmt.Sprintf("%.60s", e.activity.GetId())
	}
	return fmt.Sprintf("%.60s", strings.TrimSpace(e.activity.GetId()+" "+e.activity.GetName()))
}

// length returns the likeliest duration, or 0.
func (e entry) length() float64 { return likeliest(e.activity.GetDuration()) }

func likeliest(d *pb.Distribution) float64 {
	if d.GetLikely() > 0 || d.GetMin() == d.GetMax() && d.GetMean() == 0 {
		return max(d.GetLikely(), d.GetMin())
	}
	return portfolio.LawOf(d).Mean()
}

// readActivities reads each network: its rows, then their links, which may cross tables.
func (r *reader) readActivities(networks []*network) {
	known := draft.NamesOf(r.Portfolio.GetResources())
	for _, n := range networks {
		var entries []entry
		for _, t := range n.tables {
			if !t.isTimed() && !r.Overlay {
				return
			}
			if r.countEstimates(t) > validate.MostActivities {
				r.Faults.Add(t.file, "the activities are past the limit of %d", validate.MostActivities)
				return
			}
			if r.settleDates(t); len(r.reading.GetDoubts()) > 0 {
				return
			}
			r.settleOwnColumns(t, known)
			t.orderByParent()
			entries = r.readEntries(t, known, entries)
		}
		o := r.newOutline(entries)
		r.readLinks(n, o)
		r.findOutline(n, o)
		r.readAssignments(n, o, known)
		r.addActivities(n, r.flatten(o))
	}
	if len(r.Portfolio.GetActivities()) > 1 && r.reading.GetLinks() == 0 && !r.Overlay && !networks[0].tables[0].has("as exported", "start") {
		r.notes.Add(draft.NoLinksNote, cmp.Or(networks[0].tables[0].sheet, r.File))
	}
}

func (r *reader) addActivities(n *network, entries []entry) {
	for _, e := range entries {
		a := e.activity
		if n.project != "" {
			a.Id, a.Project = n.project+"/"+a.GetId(), n.project
			for _, l := range a.GetPredecessors() {
				l.Id = n.project + "/" + l.GetId()
			}
			if a.GetFromEvent() != "" {
				a.FromEvent, a.ToEvent = n.project+"/"+a.GetFromEvent(), n.project+"/"+a.GetToEvent()
			}
		}
		if d := cmp.Or(a.GetDuration(), a.GetRate().GetWork()); d.GetMin() != d.GetMax() || d.GetMean() > 0 {
			r.reading.Estimates++
		}
		var zeros draft.Fields
		if r.Overlay && e.given("priority") {
			zeros = draft.FieldsOf(a, "priority")
		}
		origin := e.add("activities", a, zeros)
		origin.Whole = wholeWords.match(e.label("duration")) && !e.given("remaining")
		origin.Remaining = e.given("remaining") || strings.HasPrefix(e.label("duration").key(), "rem")
		r.Portfolio.Activities = append(r.Portfolio.Activities, a)
		e.compareMark(origin, a)
	}
}

// wholeWords say that a duration is that of all the work, not of what remains.
var wholeWords = wordsList("original|planned|total|baseline")

// countEstimates counts the rows that are activities for certain, so that too many are refused
// before they are read. It spares a table that is too short to matter.
func (r *reader) countEstimates(t *table) (count int) {
	if len(t.rows) <= validate.MostActivities {
		return 0
	}
	last := ""
	for _, row := range t.rows {
		rec := record{r, t, row}
		if id := rec.id("id"); id != last && id != "" && rec.given("duration", "duration max") && !rec.isMode() && !isTotalText(id) {
			count, last = count+1, id
		}
	}
	return count
}

// A tableReader turns the rows of one table into entries.
type tableReader struct {
	*reader
	table   *table
	known   *draft.Names // the resources
	entries []entry
	first   int            // the table's own entries begin here
	byID    map[string]int // of those
	repeats map[string]int // of names that serve as ids
	floats  bool
}

func (r *reader) readEntries(t *table, known *draft.Names, entries []entry) []entry {
	tr := &tableReader{
		reader: r, table: t, known: known, entries: slices.Grow(entries, len(t.rows)), first: len(entries),
		byID: make(map[string]int, len(t.rows)), repeats: map[string]int{}, floats: idsAreFloats(t),
	}
	for k, row := range t.rows {
		tr.readRow(entry{record: record{r, t, row}, activity: &pb.Activity{}, position: k, end: len(tr.entries) + 1})
	}
	return tr.entries
}

func (r *tableReader) readRow(e entry) {
	r.identify(e)
	a := e.activity
	earlier, repeated := r.byID[a.GetId()]
	unnamed := a.GetId() == "" && a.GetName() == ""
	switch {
	case r.table.remarks[e.row.Line]:
		r.leaveOut("rows are not shaped like the activities, and are taken for headings or remarks", fmt.Sprintf("%.40s", e.row.At(firstFilled(e.row)).Text))
		if e.heading, e.remark = true, true; !repeated && !unnamed {
			r.entries = append(r.entries, e)
		}
	case r.isSum(e):
		r.omit("rows are totals", fmt.Sprintf("row %d", e.row.Number))
	case unnamed && !e.hasEstimate("duration") && e.given("predecessors", "successors", "resources") && len(r.entries) > r.first:
		r.continueEntry(len(r.entries)-1, e)
	case unnamed && !e.hasEstimate("duration") && !e.hasEstimate("work"):
		r.omit("rows have no id, name or duration", fmt.Sprintf("row %d", e.row.Number))
	case repeated && e.isMode() && len(r.entries[earlier].activity.GetModes()) > 0:
		r.entries[earlier].activity.Modes = append(r.entries[earlier].activity.Modes, e.mode(r.known))
	case repeated && r.continues(earlier, e):
		r.continueEntry(earlier, e)
	default:
		r.giveID(e, repeated)
		e.read(r.known)
		r.byID[a.GetId()], r.entries = len(r.entries), append(r.entries, e)
	}
}

// identify reads the cells that say which activity the row is.
func (r *tableReader) identify(e entry) {
	a := e.activity
	a.Id, a.Name, a.Project = e.id("id"), e.cell("name").Text, e.id("project")
	a.FromEvent, a.ToEvent = draft.WithoutPointZero(e.id("from event")), draft.WithoutPointZero(e.id("to event"))
	if r.floats {
		a.Id = draft.WithoutPointZero(a.GetId())
	}
	if a.GetId() != "" && r.table.column("id") == r.table.column("from event") {
		a.Id = a.GetFromEvent() + "-" + a.GetToEvent()
	}
	if e.given("arrow") {
		if events := arrow.FindStringSubmatch(e.cell("arrow").Text); events != nil {
			a.FromEvent, a.ToEvent = events[1], events[2]
		}
	}
}

// isSum recognises a row of totals that has no id of its own, before its cells are read.
func (r *tableReader) isSum(e entry) bool {
	id, unnamed := e.activity.GetId(), e.activity.GetId() == "" && e.activity.GetName() == ""
	if e.given("predecessors", "successors", "from event", "as exported") {
		return unnamed && totalWords.match(labelOf(e.cell("predecessors").Text))
	}
	isLast := e.position == len(r.table.rows)-1 || r.table.rows[e.position+1].AfterGap
	return id == "" && (isTotal(e.row) || unnamed && isLast && e.hasEstimate("duration")) || isTotalText(id) && r.Assume["totals"] != "work"
}

// continues reports whether the row repeats an earlier one but for its link or its resource.
func (r *tableReader) continues(earlier int, e entry) bool {
	first := r.entries[earlier].record
	differs := func(f field) bool { return e.given(f) && e.cell(f).Text != first.cell(f).Text }
	adjacent := earlier == len(r.entries)-1
	return (adjacent || !r.namesAreIDs()) && !e.given("as exported") && slices.ContainsFunc([]field{"predecessors", "successors", "resources", "link type"}, differs) &&
		!slices.ContainsFunc([]field{"name", "project", "duration", "duration min", "duration likely", "duration max", "start", "finish"}, differs)
}

func (r *tableReader) continueEntry(i int, e entry) {
	first := &r.entries[i]
	first.further = append(first.further, e.row)
	for id, units := range e.demands(r.known) {
		if first.activity.Demands == nil {
			first.activity.Demands = map[string]float64{}
		}
		first.activity.Demands[id] = max(first.activity.Demands[id], units)
	}
	r.notes.Add("rows only add a link or a resource to an earlier row, and are one activity with it", first.title())
}

func (r *tableReader) namesAreIDs() bool {
	l := r.table.label("id")
	m, _ := r.meaningOf(activities, l)
	p := r.profile(r.table, r.table.column("id"))
	return m.field != "id" && 2*p.prose > p.filled
}

// giveID lets the name serve where the id is empty, and numbers a name that serves as an id twice.
func (r *tableReader) giveID(e entry, repeated bool) {
	a := e.activity
	if a.GetId() == "" {
		a.Id = a.GetName()
		if _, repeated = r.byID[a.GetId()]; a.GetId() == "" {
			return
		}
	} else if repeated && (!r.namesAreIDs() || r.Overlay) {
		return // validation refuses it
	}
	if repeated {
		r.repeats[a.GetId()]++
		a.Name, a.Id = cmp.Or(a.GetName(), a.GetId()), fmt.Sprintf("%s (%d)", a.GetId(), r.repeats[a.GetId()]+1)
		r.notes.Add("names serve as ids and are repeated, so the later ones are numbered", a.GetId())
	}
}

// read reads all of the row but its links.
func (e *entry) read(known *draft.Names) {
	a := e.activity
	e.inactive = e.says("active", noWords) || e.says("inactive", yesWords) || e.says("status", cancelledWords)
	release, date := e.moment("release")
	a.Release, a.ReleaseDate = valueOf(release), date
	if e.isMode() {
		a.Modes = []*pb.Mode{e.mode(known)}
	} else {
		e.readWayOfWorking(known)
	}
	e.readDates()
	e.readPromise()
	e.readTags()
	a.Cost, _ = e.distribution("cost")
	if a.GetDuration() == nil && a.GetRate() == nil && !e.isMode() && !e.Overlay && e.says("milestone", yesWords) {
		a.Duration = &pb.Distribution{}
	}
	e.heading = a.GetDuration() == nil && a.GetRate().GetWork() == nil && !e.isMode() && !e.given("more", "as exported")
	e.more("more", a)
	e.noteLayout()
}

var cancelledWords = wordsList("cancelled|canceled|inactive|deleted|descoped") //nolint:misspell // both spellings are in use

// noteLayout tells of what a workbook shows that a person might not expect to count.
func (e *entry) noteLayout() {
	switch {
	case e.heading:
	case e.cell("id").Struck || e.cell("name").Struck:
		e.notes.Add("rows are struck through, and are read all the same; delete them if they are not work", e.title())
	case e.row.Hidden:
		e.notes.Add("rows are hidden, and are read all the same", e.title())
	case e.cell("duration").Merged || e.cell("duration likely").Merged:
		e.notes.Add("rows share a merged duration with the row above, and each takes all of it", e.title())
	}
}

// idsAreFloats reports whether every id that is a number ends in .0, as a program writes them.
func idsAreFloats(t *table) bool {
	return !t.has("as exported") && !slices.ContainsFunc(t.rows, func(row cells.Row) bool {
		id := row.At(t.column("id")).Text
		return id != "" && isDigit(id[0]) && draft.WithoutPointZero(id) == id
	})
}

// isMode tells a mode's number from what MS Project has under Task Mode.
func (r record) isMode() bool { return r.given("mode") && isDigit(r.cell("mode").Text[0]) }

func (r record) mode(known *draft.Names) *pb.Mode {
	duration, elapsed := r.distribution("duration")
	if elapsed {
		r.fault("mode", "a mode's duration cannot be elapsed time")
	}
	mode := &pb.Mode{Duration: duration, Demands: r.demands(known)}
	mode.Cost, _ = r.distribution("mode cost")
	return mode
}

// readWayOfWorking may leave a rate that lacks its work or its resource, to be made whole from the
// duration and the demands once overlays have had their say.
func (e *entry) readWayOfWorking(known *draft.Names) {
	a := e.activity
	var elapsed bool
	if a.Duration, elapsed = e.distribution("duration"); elapsed {
		a.Calendar = worktime.ElapsedID
	} else {
		a.Calendar = e.cell("calendar").Text
	}
	a.Demands = e.demands(known)
	// Beside a duration and no range of crews, work is a figure that a planning tool has derived.
	if !e.given("crew min", "crew max") && (a.GetDuration() != nil || !e.hasEstimate("work") || e.given("start") && e.given("finish")) {
		if len(a.GetDemands()) == 0 && e.given("crew") {
			a.Demands = map[string]float64{known.ID(e.id("crew")): 1}
		}
		return
	}
	a.Rate = &pb.Rate{
		Resource: known.ID(e.id("crew")), Min: valueOf(e.number("crew min")), Max: valueOf(e.number("crew max")),
		Exponent: e.number("exponent"), FixedTime: valueOf(e.time("fixed time")),
	}
	a.Rate.Work, _ = e.distribution("work")
	if rate := a.GetRate(); rate.GetWork() != nil && rate.GetMin() > 0 && rate.GetMax() > 0 {
		delete(a.Demands, rate.GetResource())
	}
}
