package sheet

import (
	"slices"
	"strings"

	"github.com/tstar/tstar/internal/format/cells"
	"github.com/tstar/tstar/internal/format/draft"
	"github.com/tstar/tstar/internal/model/worktime"
	"github.com/tstar/tstar/internal/portfolio/validate"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// An entry is a row that became an activity, or that heads some.
type entry struct {
	record
	activity *pb.Activity
	heading  bool // it has no estimate
	// The entries below it in the outline end before this one. With none, it is the next.
	end int
}

// readActivities reads every table of activities, and then their links, which may cross tables.
func (r *reader) readActivities(tables []*table) {
	known := draft.NamesOf(r.Portfolio.GetResources())
	var entries []entry
	for _, t := range tables {
		if !r.Overlay && !t.hasLaw("duration") && !t.hasLaw("work") {
			r.Faults.Add(draft.Origin{File: t.file, Line: t.line}.String(),
				"no column of durations was recognised; name it with --columns duration=HEADER, or optimistic=, likely= and pessimistic=")
			continue
		}
		if r.countEstimates(t) > validate.MostActivities {
			r.Faults.Add(t.file, "the activities are past the limit of %d", validate.MostActivities)
			return
		}
		t.findResourceColumns(known)
		first := len(entries)
		entries = r.readEntries(t, known, entries)
		r.findOutline(t, entries, first)
	}
	for _, e := range entries {
		r.Portfolio.Activities = append(r.Portfolio.Activities, e.activity)
	}
	r.readLinks(entries)
	kept := r.flatten(entries)
	r.Portfolio.Activities = nil
	for _, e := range kept {
		e.add("activities", e.activity, 0)
		r.Portfolio.Activities = append(r.Portfolio.Activities, e.activity)
		e.compareMark("activities", e.activity, func() string { return activityMark(e.activity) }, "duration", "demands", "project")
	}
}

// countEstimates counts the rows that are activities for certain, so that too many are refused
// before they are read. It spares a table that is too short to matter.
func (r *reader) countEstimates(t *table) (count int) {
	if len(t.rows) <= validate.MostActivities {
		return 0
	}
	for _, row := range t.rows {
		if rec := (record{r, t, row}); rec.given("id") && rec.given("duration", "duration max") && !rec.isMode() && !saysTotal(rec.id("id")) {
			count++
		}
	}
	return count
}

// findResourceColumns takes for demands the columns that are headed by a known resource, or like
// "demand: masons" by any.
func (t *table) findResourceColumns(known *draft.Names) {
	taken := map[int]bool{}
	for _, columns := range t.columns {
		for _, c := range columns {
			taken[c] = true
		}
	}
	for c, l := range t.labels {
		id, named := l.text, false
		for _, prefix := range [...]string{"demands.", "demand:", "demand_", "demand ", "resource:"} {
			if len(id) > len(prefix) && strings.EqualFold(id[:len(prefix)], prefix) {
				id, named = strings.TrimSpace(id[len(prefix):]), true
			}
		}
		_, isKnown := known.Find(id)
		if id = known.ID(id); !taken[c] && (named || isKnown) {
			t.columns["demand "+id] = append(t.columns["demand "+id], c)
			t.resourceColumns = append(t.resourceColumns, id)
		}
	}
}

func (r *reader) readEntries(t *table, known *draft.Names, entries []entry) []entry {
	floats := idsAreFloats(t)
	withModes := map[string]*pb.Activity{}
	for k, row := range t.rows {
		e := entry{record: record{r, t, row}, activity: &pb.Activity{}, end: len(entries) + 1}
		a := e.activity
		a.Id, a.Name, a.Project = e.id("id"), e.cell("name").Text, e.id("project")
		a.FromEvent, a.ToEvent = draft.WithoutPointZero(e.id("from event")), draft.WithoutPointZero(e.id("to event"))
		if floats {
			a.Id = draft.WithoutPointZero(a.GetId())
		}
		if a.GetId() != "" && slices.Equal(t.columns["id"], t.columns["from event"]) {
			a.Id = a.GetFromEvent() + "-" + a.GetToEvent()
		}
		linked := e.given("predecessors", "successors", "from event", "as exported")
		unnamed := a.GetId() == "" && a.GetName() == ""
		if !linked && (saysTotal(a.GetId()) || a.GetId() == "" && (isTotal(row) || unnamed && k == len(t.rows)-1)) ||
			e.given("predecessors") && saysTotal(e.cell("predecessors").Text) && unnamed {
			continue
		}
		if earlier := withModes[a.GetId()]; earlier != nil && e.isMode() {
			earlier.Modes = append(earlier.Modes, e.mode(known))
			continue
		}
		e.heading = !e.hasEstimate("duration") && !e.hasEstimate("work") && !e.given("more", "as exported")
		release, date := e.moment("release")
		a.Release, a.ReleaseDate = valueOf(release), date
		if e.isMode() {
			a.Modes, withModes[a.GetId()] = []*pb.Mode{e.mode(known)}, a
		} else {
			e.readWayOfWorking(known)
		}
		e.more("more", a)
		entries = append(entries, e)
	}
	return entries
}

// idsAreFloats reports whether every id that is a number ends in .0, as a program writes them.
func idsAreFloats(t *table) bool {
	return !t.has("as exported") && !slices.ContainsFunc(t.rows, func(row cells.Row) bool {
		id := row.At(t.columns["id"][0]).Text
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
	return &pb.Mode{Duration: duration, Demands: r.demands(known)}
}

// readWayOfWorking may leave a rate that lacks its work or its resource, to be made whole from the
// duration and the demands once overlays have had their say.
func (e *entry) readWayOfWorking(known *draft.Names) {
	a := e.activity
	var elapsed bool
	if a.Duration, elapsed = e.distribution("duration"); elapsed {
		a.Calendar = worktime.ElapsedID
	}
	a.Demands = e.demands(known)
	// Beside a duration and no range of crews, work is a figure that a planning tool has derived.
	if !e.given("crew min", "crew max") && (a.GetDuration() != nil || !e.hasEstimate("work")) {
		if len(a.GetDemands()) == 0 && e.given("crew") {
			a.Demands[known.ID(e.id("crew"))] = 1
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

func (r *reader) readLinks(entries []entry) {
	known, links := draft.NamesOf(r.Portfolio.GetActivities()), 0
	for _, e := range entries {
		own := e.links("predecessors", known, e.activity)
		e.activity.Predecessors = append(e.activity.Predecessors, own...)
		if links += len(own); links > validate.MostLinks {
			return // validation names the limit
		}
	}
	type pair struct {
		from string
		to   int
	}
	var linked map[pair]bool
	for _, e := range entries {
		for _, l := range e.links("successors", known, e.activity) {
			if linked == nil {
				linked = map[pair]bool{}
				for i, other := range entries {
					for _, p := range other.activity.GetPredecessors() {
						linked[pair{p.GetId(), i}] = true
					}
				}
			}
			if i, ok := known.Exact(l.GetId()); !ok {
				e.fault("successors", "unknown activity %.60q", l.GetId())
			} else if l.Id = e.activity.GetId(); !linked[pair{l.GetId(), i}] && links <= validate.MostLinks {
				entries[i].activity.Predecessors, links = append(entries[i].activity.Predecessors, l), links+1
			}
		}
	}
}
