package mspdi

import (
	"cmp"
	"slices"
	"strings"

	"github.com/tstar/tstar/internal/format/importer"
	"github.com/tstar/tstar/internal/model/worktime"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// A task is a row of the outline. A summary's Activity only carries its id and name.
type task struct {
	*pb.Activity
	source     *element
	level      int64
	summary    bool
	path       string // the names of the summaries above it; a summary's ends with its own
	first, end int    // the range of reader.tasks that the row covers: for an activity, itself

	own         *importer.Calendar // its own calendar or else the project's, on which its lags run
	calendar    *importer.Calendar // the one that its work follows
	crew        importer.Crew      // the resources whose calendars it follows
	uneven      bool               // whether its resources start, stop or work at different times
	assignments []assignment

	duration int64 // all of it, in seconds
	// What is left of it: on the calendar that its work follows, and as the file counts it.
	remaining, ownRemaining int64
	dated                   bool // whether the file has start and finish
	start, resume, finish   worktime.Instant
	pinned                  bool // whether it keeps its dates whatever its links say

	// The nearest activities, before and after it in the outline, that surely start after it ends,
	// and that surely start before it does.
	followers, leaders neighbours
	heads, tails       []*task // of a summary, once known
	opening, closing   *task   // milestones made for a summary's ends
}

func (t *task) started() bool  { return t.GetActualStartDate() != "" }
func (t *task) finished() bool { return t.GetActualFinishDate() != "" }

// manual reports whether the planner has typed the row's dates.
func (t *task) manual() bool { return t.dated && t.source.Flag("Manual", false) }

func (t *task) covers(other *task) bool { return t.first <= other.first && other.end <= t.end }

// isBlank recognises a blank row, flagged as one or not.
func isBlank(e *element) bool {
	has := func(name string) bool { return e.Child(name) != nil }
	return e.Flag("IsNull", false) || !slices.ContainsFunc([]string{"Name", "Duration", "Start", "OutlineLevel"}, has)
}

func levelOf(e *element) int64 {
	return e.Integer("OutlineLevel", int64(1+strings.Count(e.Text("OutlineNumber"), ".")))
}

// readOutline finds the summaries by their levels, since other programs do not all flag them.
func (r *reader) readOutline(elements []*element) {
	r.byUID, r.inactive = map[string]*task{}, map[string]*element{}
	elements = slices.DeleteFunc(elements, isBlank)
	if !slices.ContainsFunc(elements, func(e *element) bool { return e.Text("ID") == "" }) {
		slices.SortStableFunc(elements, func(a, b *element) int { return cmp.Compare(a.Integer("ID", 0), b.Integer("ID", 0)) })
	}
	var open []*task
	for k, e := range elements {
		t := &task{source: e, level: levelOf(e), first: len(r.tasks)}
		t.summary = k+1 < len(elements) && levelOf(elements[k+1]) > t.level || t.level == 0 && e.Flag("Summary", false)
		for len(open) > 0 && open[len(open)-1].level >= t.level {
			open = open[:len(open)-1]
		}
		if len(open) == deepestNesting {
			e.Fault("the outline is deeper than the limit of %d levels", deepestNesting)
			return
		}
		if !r.identify(t) {
			continue
		}
		if len(open) > 0 {
			t.path = open[len(open)-1].path
		}
		if t.summary {
			if t.level > 0 {
				t.path = r.Path(t.path, t.GetName())
			}
			t.end, open = t.first, append(open, t)
			continue
		}
		r.tasks, r.Activities = append(r.tasks, t), append(r.Activities, t.Activity)
		for _, covering := range append(open, t) {
			covering.end = len(r.tasks)
		}
	}
}

// identify gives a row its id, name, calendar and dates, and reports whether it is to be kept.
func (r *reader) identify(t *task) bool {
	e := t.source
	uid := cmp.Or(e.Text("UID"), e.Text("ID"))
	switch {
	case uid == "":
		e.Fault("has no UID")
		return false
	case r.byUID[uid] != nil:
		e.Fault("the UID %.40q is repeated", uid)
		return false
	case !e.Flag("Active", true):
		r.inactive[uid] = e
		r.Remarks.Add("tasks are inactive, and are left out", uid)
		return false
	}
	t.Activity = &pb.Activity{Id: r.ids.Claim(cmp.Or(customField(e, r.idField).Text("Value"), uid)), Name: importer.Text(e.Text("Name"))}
	t.own = r.usual
	if c := r.calendar(e.Text("CalendarUID"), 0); c != nil {
		t.own = c.Calendar
	}
	var hasFinish bool
	t.start, t.dated = e.Date("Start")
	t.finish, hasFinish = e.Date("Finish")
	t.dated, t.resume = t.dated && hasFinish && t.start <= t.finish, t.start
	t.duration, _ = durationOf(e, "Duration", r.dayLength)
	r.rows, r.byUID[uid] = append(r.rows, t), t
	return true
}

func customField(e *element, id string) *element {
	for _, c := range e.Children {
		if c.Name == "ExtendedAttribute" && c.Text("FieldID") == id && id != "" {
			return c
		}
	}
	return nil
}

// readSummaries passes each summary's earliest start on to its activities.
func (r *reader) readSummaries() {
	for _, s := range r.rows {
		if !s.summary {
			continue
		}
		date, hasDate := s.source.Date("ConstraintDate")
		switch kind := s.source.Integer("ConstraintType", asSoonAsPossible); {
		case s.manual():
			date = s.start
		case kind == startNoEarlierThan && hasDate:
		case kind > asLateAsPossible && kind != finishNoLaterThan && hasDate:
			r.Remarks.Add("summary tasks have a constraint other than an earliest start or a latest finish, which is ignored", s.GetId())
			continue
		default:
			continue
		}
		for _, t := range r.tasks[s.first:s.end] {
			if !t.started() && !t.pinned && (!t.dated || t.start >= date) {
				t.ReleaseDate = max(t.GetReleaseDate(), worktime.Format(date))
			}
		}
	}
}

// readSummaryDeadlines puts each summary's deadline or latest finish on what ends it: its one last
// activity, or a milestone after several.
func (r *reader) readSummaryDeadlines() {
	for _, s := range r.rows {
		if !s.summary {
			continue
		}
		due, ok := s.source.Date("Deadline")
		if s.source.Integer("ConstraintType", asSoonAsPossible) == finishNoLaterThan && !ok {
			due, ok = s.source.Date("ConstraintDate")
		}
		if ok && slices.ContainsFunc(r.tasks[s.first:s.end], func(t *task) bool { return !t.finished() }) {
			if r.ends(s); len(s.tails) > 0 {
				r.gate(s, s.tails, true)[0].reportOn(due)
			}
		}
	}
}
