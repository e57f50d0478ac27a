package portfolio

import (
	"maps"
	"slices"

	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/model/worktime"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// A Clock's tables hold at most this many shifts, some 20 years of an office's, or fewer where all
// the Clocks together would hold too many.
const (
	shiftsInClock     = 12_000
	shiftsInAllClocks = 1_000_000
)

// chooseBase makes the axis the working time of the default calendar where that tells all, with no
// Clocks left; or else the wall clock, with a Clock in ticks for each calendar that ever stops.
func (d *dater) chooseBase(wallClock bool) {
	signatures := map[*worktime.Calendar]string{}
	use := func(c *worktime.Calendar) {
		if _, seen := signatures[c]; !seen {
			signatures[c] = c.Signature(d.origin)
		}
	}
	d.eachClock(func(_ *model.Clock, c *worktime.Calendar) { use(c) })
	ids := d.calendarsOfHolds()
	for _, id := range ids {
		use(d.calendars[id])
	}
	base, usual := d.usual, d.usual.Signature(d.origin)
	for _, signature := range signatures {
		wallClock = wallClock || signature != usual
	}
	if wallClock || d.canEndPastBreak() {
		base = worktime.Elapsed
	}

	shifts := min(shiftsInClock, shiftsInAllClocks/max(1, len(signatures)), d.shiftsNeeded())
	clocks := map[string]model.Clock{base.Signature(d.origin): nil}
	lay := func(c *worktime.Calendar) model.Clock {
		if _, laid := clocks[signatures[c]]; !laid {
			clocks[signatures[c]], d.Clocked = c.Clock(d.origin, d.tick, shifts), true
		}
		return clocks[signatures[c]]
	}
	d.eachClock(func(clock *model.Clock, c *worktime.Calendar) { *clock = lay(c) })
	for _, id := range ids {
		c := d.calendars[id]
		d.Calendars = append(d.Calendars, model.Calendar{ID: id, Clock: lay(c), Day: float64(c.DayLength()) / float64(d.tick)})
	}
	for i, source := range d.Source.GetActivities() {
		if at, found := slices.BinarySearch(ids, source.GetCalendar()); found {
			d.Activities[i].Calendar = int32(at)
		}
	}
	d.Axis = model.DateAxis(d.origin, d.tick, base, d.usual)
}

// calendarsOfHolds returns, in order, the ids of the calendars on which the lag of a hold can run:
// the default one, those that the given plan names, and those of the work that anchors can follow.
func (d *dater) calendarsOfHolds() []string {
	ids, sources := map[string]bool{"": true}, d.Source.GetActivities()
	anchored := false
	for i := range d.Activities {
		anchored = anchored || d.Activities[i].HasFinishLink()
	}
	for i := range d.Activities {
		if a := &d.Activities[i]; a.Clock != nil || anchored && a.Progress != model.Finished {
			ids[sources[i].GetCalendar()] = true
		}
	}
	for _, planned := range d.plan.GetActivities() {
		for _, h := range planned.GetHolds() {
			if from, known := d.ActivityIndex(h.GetId()); known && h.GetLag() != 0 && h.GetCalendar() == "" {
				ids[sources[from].GetCalendar()] = true
			} else if d.calendars[h.GetCalendar()] != nil {
				ids[h.GetCalendar()] = true
			}
		}
	}
	return slices.Sorted(maps.Keys(ids))
}

// canEndPastBreak reports whether a milestone that a deadline may judge can fall within a break of
// the default calendar, or at its far end. Working time cannot tell such a moment from the last one
// of work, and so would let Monday morning meet a deadline of Friday night.
func (d *dater) canEndPastBreak() bool {
	// workedAfter is an instant after which some work is surely done before the activity finishes.
	workedAfter, pastBreak := make([]worktime.Instant, len(d.Activities)), make([]bool, len(d.Activities))
	followed := make([]bool, len(d.Activities))
	for _, i := range d.Order {
		a := &d.Activities[i]
		workedAfter[i], pastBreak[i] = worktime.Earliest, d.Source.GetActivities()[i].GetMilestone() == pb.Activity_START
		for _, l := range a.In {
			fromFinish := !l.Type.FromStart() && l.Lag >= 0
			if fromFinish {
				workedAfter[i] = max(workedAfter[i], workedAfter[l.From])
				followed[l.From] = followed[l.From] || a.Project == d.Activities[l.From].Project && a.Progress != model.Finished
			}
			pastBreak[i] = pastBreak[i] || l.Lag <= 0 && (!fromFinish || pastBreak[l.From])
		}
		if a.Progress != model.Finished && d.takesTime(a) {
			workedAfter[i] = max(workedAfter[i], a.Released)
			pastBreak[i] = slices.ContainsFunc(a.In, func(l model.Link) bool {
				return l.Type.ToFinish() && l.Lag <= 0 && (l.Type.FromStart() || pastBreak[l.From])
			})
		} else if a.Released > max(workedAfter[i], d.usual.Closing(d.usual.Work(a.Released)), d.origin) {
			pastBreak[i] = true
		}
	}
	allFinished := !slices.ContainsFunc(d.Activities, func(a model.Activity) bool { return a.Progress != model.Finished })
	for i, source := range d.Source.GetActivities() {
		judged := !followed[i] || source.Deadline != nil || source.GetDeadlineDate() != "" || DueDate(source) != ""
		if pastBreak[i] && judged && (d.Activities[i].Progress != model.Finished || allFinished) {
			return true
		}
	}
	return false
}

// takesTime reports whether the activity can have any duration.
func (d *dater) takesTime(a *model.Activity) bool {
	return slices.ContainsFunc(a.Modes, func(mode model.Mode) bool {
		_, ceiling := d.WithRisks(a, mode.Duration)
		return ceiling > 0
	})
}

// eachClock visits the Clocks that are set.
func (d *dater) eachClock(visit func(clock *model.Clock, calendar *worktime.Calendar)) {
	try := func(clock *model.Clock) {
		if calendar, ok := (*clock).(*worktime.Calendar); ok {
			visit(clock, calendar)
		}
	}
	for i := range d.Activities {
		a := &d.Activities[i]
		try(&a.Clock)
		for k := range a.In {
			try(&a.In[k].Clock)
		}
	}
}

// shiftsNeeded generously estimates how many shifts pass if the activities run one after another.
// It affects only speed: a Clock is right beyond its tables too.
func (d *dater) shiftsNeeded() int {
	const shiftsInDay, secondsInShift = 4, 3600
	last, work := d.origin, 0.0
	for i := range d.Activities {
		a := &d.Activities[i]
		_, longest := d.WithRisks(a, a.Modes[0].Duration)
		for _, l := range a.In {
			longest += float64(max(0, l.Lag))
		}
		last, work = max(last, a.Released), work+longest
	}
	return int(min(shiftsInClock, float64(shiftsInDay*((last-d.origin)/worktime.Day+30))+work/secondsInShift))
}
