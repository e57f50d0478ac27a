package sheet

import (
	"cmp"
	"slices"
	"strings"

	"github.com/tstar/tstar/internal/portfolio/validate"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// mostDirect bounds the links that one link of a summary becomes. Past it, a milestone at the
// summary's start or finish carries them, so that links between large summaries do not multiply.
const mostDirect = 16

// A flattener passes what summaries and inactive rows say to the work around them.
type flattener struct {
	*reader
	*outline
	// follows holds, for each entry, the nearest row above it and the nearest below it that it follows,
	// and leads the same of those that follow it. Where there is none, the place lies outside the rows.
	follows, leads [][2]int
	lasts          map[int][]*pb.Link // by summary: links from all that could finish last in it
	firsts         map[int][]int      // by summary: the row that is likeliest to start first in it
	bypasses       map[int][]*pb.Link // by inactive row: the links that pass through it
	gates          []entry
	made           int // links
}

// flatten returns the entries that are work.
func (r *reader) flatten(o *outline) (kept []entry) {
	f := &flattener{reader: r, outline: o, firsts: map[int][]int{}, lasts: map[int][]*pb.Link{}, bypasses: map[int][]*pb.Link{}}
	o.times = nil
	resolved := make([][]*pb.Link, len(o.entries))
	if slices.ContainsFunc(o.entries, func(e entry) bool { return e.inactive }) || f.hasSummaries() {
		f.findNeighbours()
	}
	for i := range o.entries {
		if f.isWork(i) || o.isSummary(i) {
			resolved[i] = append(resolved[i], f.resolveAll(o.entries[i].activity.GetPredecessors(), i)...)
		}
		if o.isSummary(i) {
			f.handDown(i, resolved)
		}
		if f.made > validate.MostLinks {
			r.Faults.Add(r.File, "the links, counting those that summary rows imply, are past the limit of %d", validate.MostLinks)
			return nil
		}
	}
	f.tagPaths()
	kept = make([]entry, 0, len(o.entries))
	for i := range o.entries {
		if e := &o.entries[i]; f.isWork(i) {
			e.activity.Predecessors = resolved[i]
			e.holdToPlannedStart()
			kept = append(kept, *e)
		} else {
			f.tell(i)
		}
	}
	return append(kept, f.gates...)
}

func (f *flattener) hasSummaries() bool {
	for i := range f.entries {
		if f.isSummary(i) {
			return true
		}
	}
	return false
}

func (f *flattener) isWork(i int) bool {
	e := &f.entries[i]
	a := e.activity
	if f.Overlay { // a row is there to change something
		return !e.remark && !e.says("summary", yesWords) &&
			(!e.heading || len(a.GetDemands())+len(a.GetTags()) > 0 || a.GetRate() != nil || a.GetCost() != nil || e.given("project", "release", "deadline", "priority"))
	}
	return !e.heading && !e.inactive && !e.total && !f.isSummary(i) && !e.says("summary", yesWords)
}

// tell says why a row is not work.
func (f *flattener) tell(i int) {
	switch e := &f.entries[i]; {
	case e.total || e.remark || f.Overlay:
	case e.inactive:
		f.leaveOut("rows are inactive or cancelled; links pass through them", e.title()) //nolint:misspell // British
	case f.isSummary(i) || e.says("summary", yesWords):
		f.leaveOut("summary rows are not work; their links pass to the rows below them", e.title())
		if len(e.activity.GetDemands()) > 0 {
			f.leaveOut("summary rows have resources, which are not used", e.title())
		}
	default:
		f.leaveOut("rows have no duration and are taken for headings", e.title())
	}
}

// findNeighbours records the nearest rows that each is tied to by a link that puts all of one before
// all of the other. A row with such a neighbour in its summary is not the summary's first, or last.
func (f *flattener) findNeighbours() {
	f.follows, f.leads = make([][2]int, len(f.entries)), make([][2]int, len(f.entries))
	for i := range f.entries {
		f.follows[i], f.leads[i] = [2]int{-1, len(f.entries)}, [2]int{-1, len(f.entries)}
	}
	note := func(nearest *[2]int, own, other int) {
		if other < own {
			nearest[0] = max(nearest[0], other)
		} else if other > own {
			nearest[1] = min(nearest[1], other)
		}
	}
	for i, e := range f.entries {
		for _, l := range e.activity.GetPredecessors() {
			from, ok := f.names.Exact(l.GetId())
			if !ok || l.GetLag() < 0 || governsFinish(l) || !f.isWork(i) || !f.isWork(from) {
				continue
			}
			if note(&f.follows[i], i, from); !followsStart(l) {
				note(&f.leads[from], from, i)
			}
		}
	}
}

// ends returns the work in a summary that has no neighbour of the given kind there.
func (f *flattener) ends(summary int, neighbours [][2]int) (work []int) {
	end := f.entries[summary].end
	for j := summary + 1; j < end; j++ {
		if f.isWork(j) && neighbours[j][0] <= summary && neighbours[j][1] >= end {
			work = append(work, j)
		}
	}
	return work
}

func relinked(l *pb.Link, id string) *pb.Link {
	return &pb.Link{Id: id, Type: l.GetType(), Lag: l.GetLag(), Calendar: l.GetCalendar()}
}

// resolveAll replaces the links into an entry by links from work.
func (f *flattener) resolveAll(links []*pb.Link, to int) (resolved []*pb.Link) {
	for _, l := range links {
		from, ok := f.names.Exact(l.GetId())
		before := len(resolved)
		switch {
		case !ok || f.Overlay || f.isWork(from):
			resolved = append(resolved, l)
		case f.isSummary(from) && from < to && to < f.entries[from].end, f.isSummary(to) && to < from && from < f.entries[to].end:
			f.leaveOut("links join a summary row to a row below it", f.entries[to].title())
		case f.isSummary(from):
			resolved = append(resolved, f.fromSummary(from, l)...)
		case f.entries[from].inactive:
			for _, passed := range f.bypass(from) {
				resolved = append(resolved, relinked(passed, passed.GetId()))
			}
		case !f.entries[from].heading || f.Assume["blank"] != "":
			f.leaveOut("links come from a row that is not work", f.entries[to].title())
		}
		if f.made += len(resolved) - before; f.made > validate.MostLinks {
			break
		}
	}
	return resolved
}

// bypass returns the links into an inactive row, which its successors take over.
func (f *flattener) bypass(i int) []*pb.Link {
	if _, begun := f.bypasses[i]; !begun {
		f.bypasses[i] = nil // a cycle of inactive rows ends here
		links := f.resolveAll(f.entries[i].activity.GetPredecessors(), i)
		slices.SortStableFunc(links, func(x, y *pb.Link) int { return strings.Compare(x.GetId(), y.GetId()) })
		f.bypasses[i] = slices.CompactFunc(links, func(x, y *pb.Link) bool {
			return x.GetId() == y.GetId() && x.GetType() == y.GetType() && x.GetLag() == y.GetLag()
		})
	}
	return f.bypasses[i]
}

// fromSummary returns the links from work that a link from a summary stands for. No link can wait for
// the first of several starts, so one from its start is tied to the row that is likeliest to be first.
func (f *flattener) fromSummary(summary int, l *pb.Link) (links []*pb.Link) {
	if followsStart(l) {
		if _, known := f.firsts[summary]; !known {
			f.firsts[summary] = f.likeliest(f.ends(summary, f.follows), f.start, summary)
		}
		for _, j := range f.firsts[summary] {
			links = append(links, relinked(l, f.entries[j].activity.GetId()))
		}
		return links
	}
	if _, known := f.lasts[summary]; !known {
		var lasts []*pb.Link
		for _, j := range f.ends(summary, f.leads) {
			lasts = append(lasts, &pb.Link{Id: f.entries[j].activity.GetId()})
		}
		if f.lasts[summary] = lasts; len(lasts) > mostDirect {
			f.lasts[summary] = f.gate(summary, "finish", lasts)
		}
	}
	for _, last := range f.lasts[summary] {
		links = append(links, relinked(l, last.GetId()))
	}
	return links
}

// likeliest returns the one of the rows for which the measure is least, and says so if there was a choice.
func (f *flattener) likeliest(rows []int, measure func(int) float64, summary int) []int {
	if len(rows) < 2 {
		return rows
	}
	f.notes.Add("summary rows have links from their start or to their finish, which are tied to the row that is likeliest to be there", f.entries[summary].title())
	return []int{slices.MinFunc(rows, func(x, y int) int { return cmp.Compare(measure(x), measure(y)) })}
}

// gate adds a milestone that follows the links, and returns a link from it.
func (f *flattener) gate(summary int, end string, links []*pb.Link) []*pb.Link {
	e := f.entries[summary]
	a := &pb.Activity{Id: e.activity.GetId() + " " + end, Project: e.activity.GetProject(), Duration: &pb.Distribution{}, Predecessors: links}
	if e.activity.GetName() != "" {
		a.Name = e.activity.GetName() + " " + end
	}
	f.gates, f.made = append(f.gates, entry{record: e.record, activity: a}), f.made+len(links)
	f.notes.Add("milestones are added to carry the links of large summaries", a.GetId())
	return []*pb.Link{{Id: a.GetId()}}
}

// handDown passes a summary's links, release, deadline and project to the work below it.
func (f *flattener) handDown(summary int, resolved [][]*pb.Link) {
	starts := slices.DeleteFunc(slices.Clone(resolved[summary]), governsFinish)
	if finishes := slices.DeleteFunc(resolved[summary], func(l *pb.Link) bool { return !governsFinish(l) }); len(finishes) > 0 {
		for _, j := range f.likeliest(f.ends(summary, f.leads), func(j int) float64 { return -f.finish(j) }, summary) {
			resolved[j] = append(resolved[j], finishes...)
		}
	}
	if len(starts) > 0 {
		firsts := f.ends(summary, f.follows)
		if len(starts) > 1 && len(starts)*len(firsts) > mostDirect*mostDirect {
			starts = f.gate(summary, "start", starts)
		}
		for _, j := range firsts {
			for _, l := range starts {
				resolved[j] = append(resolved[j], relinked(l, l.GetId()))
			}
		}
		f.made += len(starts) * len(firsts)
	}
	above := f.entries[summary].activity
	for j := range f.children(summary) {
		f.entries[j].inherit(above)
	}
}

func (e *entry) inherit(above *pb.Activity) {
	a := e.activity
	a.Project = cmp.Or(a.GetProject(), above.GetProject())
	if a.GetRelease() > 0 && above.GetReleaseDate() != "" || a.GetReleaseDate() != "" && above.GetRelease() > 0 {
		e.fault("release", "the row and its summary have a release, one as a date and one as a number; write both alike")
	} else {
		a.Release, a.ReleaseDate = max(a.GetRelease(), above.GetRelease()), max(a.GetReleaseDate(), above.GetReleaseDate())
	}
	if a.Deadline == nil && a.GetDeadlineDate() == "" {
		a.Deadline, a.DeadlineDate, a.Confidence = above.Deadline, above.GetDeadlineDate(), above.Confidence
	}
	for _, c := range above.GetConstraints() {
		if c.GetType() == pb.Constraint_START_ON_OR_AFTER || c.GetType() == pb.Constraint_FINISH_ON_OR_BEFORE {
			a.Constraints = append(a.Constraints, &pb.Constraint{Type: c.GetType(), Date: c.GetDate()})
		}
	}
}

// tagPaths gives each activity the names of the summaries above it, or else of the last heading.
func (f *flattener) tagPaths() {
	if f.Overlay {
		return
	}
	paths, section := make([]string, len(f.entries)), ""
	for i := range f.entries {
		e := &f.entries[i]
		if i > 0 && e.table != f.entries[i-1].table {
			section = ""
		}
		path := section
		if f.follows != nil && f.parentOf(i) >= 0 {
			path = paths[f.parentOf(i)]
		}
		name := strings.ReplaceAll(cmp.Or(e.activity.GetName(), e.activity.GetId()), "/", "-")
		switch {
		case f.isSummary(i) && f.parentOf(i) < 0:
			paths[i], section = name, ""
		case f.isSummary(i):
			paths[i] = path + "/" + name
		case e.heading && (f.follows == nil || f.parentOf(i) < 0):
			section = name
		case path != "":
			if code, ok := e.activity.GetTags()[wbsTag]; ok {
				e.tag(wbsCodeTag, code)
			}
			e.tag(wbsTag, path)
		}
	}
}
