package mspdi

import (
	"math"
	"slices"

	"github.com/tstar/tstar/internal/format/importer"
	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/model/worktime"
	"github.com/tstar/tstar/internal/portfolio"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// linkTypes is indexed by a link's Type.
var linkTypes = []pb.Link_Type{pb.Link_FF, pb.Link_FS, pb.Link_SF, pb.Link_SS}

const lagUnit = 6 // LinkLag counts tenths of a minute

type link struct {
	from, to *task
	kind     model.LinkType
	lag      int64 // in seconds
	calendar *importer.Calendar
}

// readLinks adds the links between activities first: they tell which activities a summary's links need.
func (r *reader) readLinks() {
	var ofSummaries []link
	r.linksSpare = 20_000 + 20*len(r.tasks)
	for _, to := range r.rows {
		for _, e := range to.source.all("PredecessorLink") {
			switch l, ok := r.readLink(to, e); {
			case !ok:
			case l.from.summary || to.summary:
				ofSummaries = append(ofSummaries, l)
			default:
				r.join(l)
			}
		}
	}
	for _, l := range ofSummaries {
		r.expand(l)
	}
}

func (r *reader) readLink(to *task, e *element) (link, bool) {
	uid, kind := e.text("PredecessorUID"), e.integer("Type", 1)
	l := link{from: r.byUID[uid], to: to, calendar: to.own}
	switch {
	case kind < 0 || kind >= int64(len(linkTypes)):
		e.fault("Type %d is not 0 (FF), 1 (FS), 2 (SF) or 3 (SS)", kind)
		return l, false
	case r.inactive[uid] != nil:
		r.bridge(r.inactive[uid], to, 0)
		return l, false
	case l.from == nil:
		if uid != "" {
			r.Remarks.Add("links come from a task that is not in the file, and are left out", to.GetId())
		}
		return l, false
	}
	u, lag := unitOf(e, "LagFormat"), e.number("LinkLag", 0)
	if u == inPercent || u == inElapsedPercent {
		if lag != 0 {
			r.Remarks.Add("links have a lag in percent, which is fixed at that share of the predecessor's scheduled duration", l.name())
		}
		lag = lag / 100 * float64(l.from.duration) / lagUnit
	}
	if u.elapsed() {
		l.calendar = importer.Elapsed
	}
	if math.Abs(lag) > 1e10 {
		e.fault("the lag is past the limit of 10^9 minutes")
		return l, false
	}
	l.kind, l.lag = portfolio.TypeOf(linkTypes[kind]), int64(math.Round(lag*lagUnit))
	return l, true
}

func (l link) name() string { return l.from.GetId() + " → " + l.to.GetId() }

// bridge links a task to the predecessors of an inactive one. Only later versions of MS Project
// do that, so it is done only where the task starts just as such a predecessor ends.
func (r *reader) bridge(inactive *element, to *task, depth int) {
	for _, e := range inactive.children {
		if r.linksSpare--; r.linksSpare < 0 || depth == deepestNesting {
			return
		}
		uid := e.text("PredecessorUID")
		if from := r.byUID[uid]; from != nil && !from.summary && !to.summary && from.dated && to.dated &&
			from.start < to.start && to.calendar.Between(from.finish, to.start) == 0 {
			r.join(link{from: from, to: to})
		} else if r.inactive[uid] != nil {
			r.bridge(r.inactive[uid], to, depth+1)
		}
	}
}

// overridden reports whether progress or manual dates have already broken the link.
func (l link) overridden() bool {
	switch {
	case l.to.finished():
		return !l.from.finished()
	case !l.to.pinned && !l.to.started() || !l.from.dated || !l.to.dated:
		return false
	}
	due, moment := l.from.finish, l.to.resume
	if l.kind.FromStart() {
		due = l.from.start
	}
	if l.kind.ToFinish() {
		moment = l.to.finish
	}
	if l.lag != 0 {
		due = l.calendar.Add(due, l.lag)
	}
	return l.to.calendar.Between(moment, due) >= worktime.Minute
}

// join adds a link between two activities.
func (r *reader) join(l link) {
	if l.overridden() {
		r.Remarks.Add("links are already broken by progress or by manual dates, and are left out", l.name())
		return
	}
	message := &pb.Link{Id: l.from.GetId()}
	if l.kind != model.FS {
		message.Type = pb.Link_FS + pb.Link_Type(l.kind)
	}
	if l.lag != 0 {
		message.Lag, message.Calendar = l.calendar.Days(l.lag), l.calendar.ID()
	}
	l.to.Predecessors = append(l.to.Predecessors, message)
	if l.from.asLateAsPossible() && !l.to.asLateAsPossible() && l.to.GetStored().GetStartDate() != "" {
		l.to.Stored.Delayed = true // MS Project counts its early dates from the predecessor's late ones
	}
	if l.lag < 0 || l.kind.ToFinish() || l.from.started() || l.to.started() || l.from.pinned || l.to.pinned {
		return
	}
	l.to.leaders.add(l.to, l.from)
	if l.kind == model.FS {
		l.from.followers.add(l.from, l.to)
	}
}

// neighbours are the nearest of some activities, before and after one in the outline.
type neighbours struct{ before, after *task }

func (n *neighbours) add(self, other *task) {
	if other.first < self.first && (n.before == nil || other.first > n.before.first) {
		n.before = other
	} else if other.first > self.first && (n.after == nil || other.first < n.after.first) {
		n.after = other
	}
}

func (n *neighbours) anyIn(summary *task) bool {
	return n.before != nil && summary.covers(n.before) || n.after != nil && summary.covers(n.after)
}

// ends finds the activities that could start first in a row, and those that could finish last.
func (r *reader) ends(row *task) {
	if row.heads != nil {
		return
	}
	for _, t := range r.tasks[row.first:row.end] {
		if !t.leaders.anyIn(row) {
			row.heads = append(row.heads, t)
		}
		if !t.followers.anyIn(row) {
			row.tails = append(row.tails, t)
		}
	}
}

// expand replaces a link of a summary by links of its activities.
func (r *reader) expand(l link) {
	r.ends(l.from)
	r.ends(l.to)
	sources, targets := l.from.tails, l.to.heads
	if len(l.from.heads) == 0 || len(sources) == 0 || len(targets) == 0 || len(l.to.tails) == 0 || l.from.covers(l.to) || l.to.covers(l.from) {
		r.Remarks.Add("links join a summary task to its own subtask, or to an empty one, and are left out", l.name())
		return
	}
	// No link can wait for the first of several starts, nor hold back only the last of several finishes.
	if l.kind.FromStart() {
		sources = r.single(l, l.from.heads, func(a, b *task) int { return int(a.start - b.start) })
	}
	if l.kind.ToFinish() {
		targets = r.single(l, l.to.tails, func(a, b *task) int { return int(b.finish - a.finish) })
	}
	if r.linksSpare -= len(sources) * len(targets); r.linksSpare < 0 {
		sources, targets = r.gate(l.from, sources, true), r.gate(l.to, targets, false)
	}
	for _, l.to = range targets {
		for _, l.from = range sources {
			r.join(l)
		}
	}
}

func (r *reader) single(l link, candidates []*task, compare func(a, b *task) int) []*task {
	if len(candidates) > 1 {
		r.Remarks.Add("links from a summary's start, or to its finish, are tied to the subtask that the file has there", l.name())
	}
	return []*task{slices.MinFunc(candidates, compare)}
}

// gate puts one milestone after or before a summary's activities, so that links between large
// summaries do not multiply.
func (r *reader) gate(summary *task, activities []*task, after bool) []*task {
	gate, suffix := &summary.opening, " start"
	if after {
		gate, suffix = &summary.closing, " finish"
	}
	if len(activities) == 1 {
		return activities
	}
	if *gate == nil {
		g := &task{first: -1, end: -1, calendar: r.usual, Activity: &pb.Activity{
			Id: r.ids.Claim(summary.GetId() + suffix), Name: summary.GetName() + suffix, Duration: importer.Fixed(0),
		}}
		*gate, r.Activities = g, append(r.Activities, g.Activity)
		r.Remarks.Add("milestones are added to carry the links of large summary tasks", g.GetId())
		for _, t := range activities {
			if after {
				r.join(link{from: t, to: g})
			} else if !t.started() && !t.pinned {
				r.join(link{from: g, to: t})
			}
		}
	}
	return []*task{*gate}
}
