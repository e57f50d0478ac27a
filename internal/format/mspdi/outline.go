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
	first, end int // the range of reader.tasks that the row covers: for an activity, itself

	own         *importer.Calendar // its own calendar or else the project's, on which its lags run
	calendar    *importer.Calendar // the one that its work follows
	staffed     *importer.Calendar // the hours in which any of its resources can work on it
	uneven      bool               // whether its resources start, stop or work at different times
	assignments []assignment

	duration              int64 // all of it, in seconds
	dated                 bool  // whether the file has start and finish
	start, resume, finish worktime.Instant
	pinned                bool // whether it keeps its dates whatever its links say

	// The nearest activities, before and after it in the outline, that surely start after it ends,
	// and that surely start before it does.
	followers, leaders neighbours
	heads, tails       []*task // of a summary, once known
	opening, closing   *task   // milestones made for a summary's ends
}

func (t *task) started() bool  { return t.GetActualStartDate() != "" }
func (t *task) finished() bool { return t.GetActualFinishDate() != "" }

func (t *task) covers(other *task) bool { return t.first <= other.first && other.end <= t.end }

// isBlank recognises a blank row, flagged as one or not.
func isBlank(e *element) bool {
	has := func(name string) bool { return e.child(name) != nil }
	return e.flag("IsNull", false) || !slices.ContainsFunc([]string{"Name", "Duration", "Start", "OutlineLevel"}, has)
}

func levelOf(e *element) int64 {
	return e.integer("OutlineLevel", int64(1+strings.Count(e.text("OutlineNumber"), ".")))
}

// readOutline finds the summaries by their levels, since other programs do not all flag them.
func (r *reader) readOutline(elements []*element) {
	r.byUID, r.inactive = map[string]*task{}, map[string]*element{}
	elements = slices.DeleteFunc(elements, isBlank)
	if !slices.ContainsFunc(elements, func(e *element) bool { return e.text("ID") == "" }) {
		slices.SortStableFunc(elements, func(a, b *element) int { return cmp.Compare(a.integer("ID", 0), b.integer("ID", 0)) })
	}
	var open []*task
	for k, e := range elements {
		t := &task{source: e, level: levelOf(e), first: len(r.tasks)}
		t.summary = k+1 < len(elements) && levelOf(elements[k+1]) > t.level || t.level == 0 && e.flag("Summary", false)
		for len(open) > 0 && open[len(open)-1].level >= t.level {
			open = open[:len(open)-1]
		}
		if len(open) == deepestNesting {
			e.fault("the outline is deeper than the limit of %d levels", deepestNesting)
			return
		}
		if !r.identify(t) {
			continue
		}
		if t.summary {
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
	uid := cmp.Or(e.text("UID"), e.text("ID"))
	switch {
	case uid == "":
		e.fault("has no UID")
		return false
	case r.byUID[uid] != nil:
		e.fault("the UID %.40q is repeated", uid)
		return false
	case !e.flag("Active", true):
		r.inactive[uid] = e
		r.Remarks.Add("tasks are inactive, and are left out", uid)
		return false
	}
	t.Activity = &pb.Activity{Id: r.ids.Claim(cmp.Or(customField(e, r.idField).text("Value"), uid)), Name: importer.Text(e.text("Name"))}
	t.own = r.usual
	if c := r.calendar(e.text("CalendarUID"), 0); c != nil {
		t.own = c.Calendar
	}
	var hasFinish bool
	t.start, t.dated = e.date("Start")
	t.finish, hasFinish = e.date("Finish")
	t.dated, t.resume = t.dated && hasFinish && t.start <= t.finish, t.start
	t.duration, _ = e.duration("Duration", r.dayLength)
	r.rows, r.byUID[uid] = append(r.rows, t), t
	return true
}

func customField(e *element, id string) *element {
	for _, c := range e.children {
		if c.name == "ExtendedAttribute" && c.text("FieldID") == id && id != "" {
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
		date, hasDate := s.source.date("ConstraintDate")
		switch kind := s.source.integer("ConstraintType", asSoonAsPossible); {
		case s.source.flag("Manual", false) && s.dated:
			date = s.start
		case kind == startNoEarlierThan && hasDate:
		case kind > asLateAsPossible && hasDate:
			r.Remarks.Add("summary tasks have a constraint other than an earliest start, which is ignored", s.GetId())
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
