package model

import (
	"cmp"
	"math"
	"slices"

	"github.com/tstar/tstar/internal/fault"
	"github.com/tstar/tstar/internal/worktime"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// A Clock's tables hold this many shifts, some 20 years of an office's, or fewer where all the
// Clocks together would hold too many.
const (
	shiftsInClock     = 12_000
	shiftsInAllClocks = 1_000_000
)

// A dater puts a portfolio that has a start date on the axis. Until the tick is chosen, durations
// and lags are in seconds, and each Clock is a *worktime.Calendar.
type dater struct {
	*builder
	calendars worktime.Set
	line      *timeline
	statuses  []status // by project + 1
}

func (b *builder) layOnDates(wallClock bool) error {
	start, err := worktime.Parse(b.Source.GetStartDate())
	if err != nil {
		return fault.New("start_date", "%v", err)
	}
	d := &dater{builder: b, calendars: worktime.NewSet(b.Source)}
	d.line = &timeline{origin: worktime.FloorDiv(start, worktime.Minute) * worktime.Minute, usual: d.calendars[""]}
	d.line.usualStart = d.line.usual.Work(d.line.origin)
	if err := d.toSeconds(); err != nil {
		return err
	}
	d.statuses = []status{d.statusOf(nil)}
	for _, p := range b.Source.GetProjects() {
		d.statuses = append(d.statuses, d.statusOf(p))
	}
	for _, i := range b.Order {
		d.release(i)
	}
	e := b.extent()
	d.dropIdleClocks(e)
	if d.line.tick, err = e.secondsPerTick(); err != nil {
		return err
	}
	d.chooseBase(wallClock)
	d.toTicks()
	return d.findEnd()
}

// toSeconds converts each duration and lag from the days of its own calendar.
func (d *dater) toSeconds() error {
	var faults fault.List
	sources := d.Source.GetActivities()
	for i, source := range sources {
		a, calendar := &d.Activities[i], d.calendars[source.GetCalendar()]
		a.Clock = calendar
		for k := range a.Modes {
			a.Modes[k].Duration = a.Modes[k].Duration.Times(float64(calendar.DayLength()))
		}
		for k := range a.In {
			var link *pb.Link // nil for an arrow
			if k < len(source.GetPredecessors()) {
				link = source.GetPredecessors()[k]
			}
			if math.Abs(link.GetLag()) > farthestDay {
				faults.Add(d.place(int32(i)), "a lag of %g days is past the limit of %d", link.GetLag(), int(farthestDay))
			}
			calendar := d.calendars[cmp.Or(link.GetCalendar(), sources[a.In[k].From].GetCalendar())]
			a.In[k].Clock, a.In[k].Lag = calendar, seconds(link.GetLag(), calendar)
		}
	}
	for k := range d.Risks {
		r := &d.Risks[k]
		dayOf := func(i int32) int64 { return d.calendars[sources[i].GetCalendar()].DayLength() }
		day := d.line.usual.DayLength()
		if slices.ContainsFunc(r.Activities, func(i int32) bool { return dayOf(i) != dayOf(r.Activities[0]) }) {
			if r.Delay.Ceiling() > 0 {
				d.notes.Add("risks delay activities whose days differ in length; each day of delay adds the hours of the default calendar's day", r.ID)
			}
		} else if len(r.Activities) > 0 {
			day = dayOf(r.Activities[0])
		}
		r.Delay = r.Delay.Times(float64(day))
	}
	return faults.Err()
}

// dropIdleClocks removes the calendars that change nothing, so that they cost no time and do not
// force the wall clock. It adds the lags and releases to the values that should be exact.
func (d *dater) dropIdleClocks(e *extent) {
	for i, source := range d.Source.GetActivities() {
		a := &d.Activities[i]
		works := slices.ContainsFunc(a.Modes, func(mode Mode) bool {
			_, ceiling := d.withRisks(a, mode.Duration)
			return ceiling > 0
		})
		if !works && (a.Progress == Finished || source.GetMilestone() != pb.Activity_START) {
			a.Clock = nil
		}
		if a.Progress != Finished {
			e.note(float64(a.released % worktime.Minute))
		}
		for k := range a.In {
			if e.note(float64(a.In[k].Lag)); a.In[k].Lag == 0 {
				a.In[k].Clock = nil
			}
		}
	}
}

// eachClock visits the Clocks that are set.
func (d *dater) eachClock(visit func(clock *Clock, calendar *worktime.Calendar)) {
	try := func(clock *Clock) {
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

// chooseBase makes the axis the working time of the one calendar in use, with no Clocks left, or
// else the wall clock, with a Clock in ticks for each calendar that ever stops.
func (d *dater) chooseBase(wallClock bool) {
	l := d.line
	signatures, distinct := map[*worktime.Calendar]string{}, map[string]bool{}
	l.base = l.usual
	d.eachClock(func(_ *Clock, c *worktime.Calendar) {
		if _, seen := signatures[c]; !seen {
			signatures[c] = c.Signature(l.origin)
			distinct[signatures[c]], l.base = true, c
		}
	})
	if wallClock || len(distinct) > 1 {
		l.base = worktime.Elapsed
	}
	l.baseWork = l.base.Work(l.origin)
	clocks := map[string]Clock{l.base.Signature(l.origin): nil}
	d.eachClock(func(clock *Clock, c *worktime.Calendar) {
		laid, ok := clocks[signatures[c]]
		if !ok {
			laid = c.Clock(l.origin, l.tick, min(shiftsInClock, shiftsInAllClocks/len(distinct)))
			clocks[signatures[c]], d.Clocked = laid, true
		}
		*clock = laid
	})
	share := float64(l.base.WeekLength()) / float64(l.usual.WeekLength())
	d.Axis = Axis{perUnit: float64(share*float64(l.usual.DayLength())) / float64(l.tick), dates: l}
}

func (d *dater) toTicks() {
	perSecond := 1 / float64(d.line.tick)
	d.convertDurations(perSecond)
	for k := range d.Projects {
		d.Projects[k].Release = d.Axis.TickAt(d.statuses[k+1].release)
	}
	for i, source := range d.Source.GetActivities() {
		a := &d.Activities[i]
		a.Release = d.Axis.TickAt(a.released)
		if began, ended := actuals(source); a.Progress == Finished {
			a.ActualStart, a.ActualFinish = d.Axis.TickAt(began), d.Axis.TickAt(ended)
		} else if a.Progress == UnderWay {
			a.ActualStart = d.Axis.TickAt(began)
		}
		for k := range a.In {
			a.In[k].Lag = Tick(math.Round(float64(a.In[k].Lag) * perSecond))
		}
	}
}

// findEnd records the end of the critical path, and refuses one that no date can express.
func (d *dater) findEnd() error {
	starts, finishes := d.CriticalPath(d.MeanDurations(make([]int32, len(d.Activities))))
	last := d.Axis.TickAt(worktime.Latest)
	d.line.endInstant = d.line.origin
	for _, i := range d.Order {
		if finishes[i] > last {
			return fault.New(d.place(i), "would finish after the year 2299, the limit of dates")
		}
		if finishes[i] >= d.line.end {
			_, instant := d.Instants(i, starts[i], finishes[i])
			d.line.end, d.line.endInstant = finishes[i], max(d.line.endInstant, instant)
		}
	}
	return nil
}

// secondsPerTick chooses the longest tick that divides a minute and is as fine as ticksPerUnit
// would have it. A finer one is taken, within reason, where that makes the portfolio's values exact.
func (e *extent) secondsPerTick() (int64, error) {
	shortest, wanted := e.longest/float64(LongestDuration), 1/e.wanted()
	if shortest > float64(worktime.Minute) {
		return 0, fault.New(e.place, "a duration can reach %.4g hours, past the limit of %d",
			e.longest/float64(worktime.Hour), LongestDuration/60)
	}
	finest := min(wanted/4, 6) // MS Project counts in tenths of a minute
	if e.unvarying {
		finest = 1
	}
	var fitting []int64
	for _, tick := range []int64{60, 30, 20, 15, 12, 10, 6, 5, 4, 3, 2, 1} {
		if float64(tick) >= shortest {
			fitting = append(fitting, tick)
		}
	}
	for len(fitting) > 1 && float64(fitting[0]) > wanted && !e.unvarying {
		fitting = fitting[1:]
	}
	for _, tick := range fitting {
		inexact := func(x float64) bool { return math.Abs(math.Remainder(x, float64(tick))) > 1e-3 }
		if float64(tick) >= finest && !slices.ContainsFunc(e.exact, inexact) {
			return tick, nil
		}
	}
	if e.unvarying {
		return fitting[len(fitting)-1], nil
	}
	return fitting[0], nil
}
