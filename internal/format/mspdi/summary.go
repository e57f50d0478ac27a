package mspdi

import (
	"slices"

	"github.com/tstar/tstar/internal/format/importer"
	"github.com/tstar/tstar/internal/model/worktime"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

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
	manual := l.from.summary && l.from.manual()
	if l.kind.FromStart() && !manual {
		sources = r.single(l, l.from.heads, func(a, b *task) int { return int(a.start - b.start) })
	}
	if l.kind.ToFinish() {
		targets = r.single(l, l.to.tails, func(a, b *task) int { return int(b.finish - a.finish) })
	}
	if manual {
		r.followManual(l, targets)
		if l.kind.FromStart() {
			return
		}
		sources = r.withinManual(l.from, sources)
	}
	if r.linksSpare -= len(sources) * len(targets); r.linksSpare < 0 && len(sources) > 0 {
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
		r.Remarks.Add("milestones are added to carry the deadlines of summary tasks, or the links of large ones", g.GetId())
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

// followManual ties a link's successors to the dates that the planner typed for a summary. Those
// often hold a buffer beyond its subtasks.
func (r *reader) followManual(l link, targets []*task) {
	due := l.from.finish
	if l.kind.FromStart() {
		due = l.from.start
	}
	date := worktime.Format(min(max(l.calendar.Add(due, l.lag), worktime.Earliest), worktime.Latest))
	for _, t := range targets {
		switch {
		case t.started() || t.pinned:
		case l.kind.ToFinish():
			t.Constraints = append(t.Constraints, &pb.Constraint{Type: pb.Constraint_FINISH_ON_OR_AFTER, Date: date})
		default:
			t.ReleaseDate = max(t.GetReleaseDate(), date)
		}
	}
	r.Remarks.Add("links come from a manual summary; the successor waits for the summary's own date, and for subtasks that overrun it in a forecast", l.name())
}

// withinManual leaves out the subtasks that the file already has past the end of a manual summary:
// MS Project does not make its successors wait for them.
func (r *reader) withinManual(summary *task, subtasks []*task) []*task {
	return slices.DeleteFunc(slices.Clone(subtasks), func(t *task) bool {
		overruns := t.dated && t.finish > summary.finish
		if overruns {
			r.Remarks.Add("subtasks end after their manual summary, and as in MS Project do not delay its successors", t.GetId())
		}
		return overruns
	})
}
