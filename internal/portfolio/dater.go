package portfolio

import (
	"cmp"
	"math"
	"slices"

	"github.com/tstar/tstar/internal/diag"
	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/model/worktime"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// A dater puts a portfolio that has a start date on the axis. Until the tick is chosen, durations
// and lags are in seconds, and each Clock is a *worktime.Calendar.
type dater struct {
	*builder
	calendars Calendars
	origin    worktime.Instant   // tick 0, a whole minute
	usual     *worktime.Calendar // the default calendar
	tick      int64              // in seconds
	statuses  []status           // by project + 1
	// earliestFinishes is, by activity, what links from the past ask of its finish.
	earliestFinishes []worktime.Instant
}

func (b *builder) layOnDates(wallClock bool) error {
	start, err := worktime.Parse(b.Source.GetStartDate())
	if err != nil {
		return diag.NewFault("start_date", "%v", err)
	}
	d := &dater{builder: b, calendars: CalendarsOf(b.Source)}
	d.origin, d.usual = worktime.FloorDiv(start, worktime.Minute)*worktime.Minute, d.calendars[""]
	if err := d.toSeconds(); err != nil {
		return err
	}
	d.statuses = []status{d.statusOf(nil)}
	for _, p := range b.Source.GetProjects() {
		d.statuses = append(d.statuses, d.statusOf(p))
	}
	d.earliestFinishes = slices.Repeat([]worktime.Instant{worktime.Earliest}, len(b.Activities))
	for _, i := range b.Order {
		d.release(i)
	}
	e := b.extent()
	d.dropIdleClocks(e)
	if d.tick, err = e.secondsPerTick(); err != nil {
		return err
	}
	d.chooseBase(wallClock)
	d.toTicks()
	return nil
}

// toSeconds converts each duration and lag from the days of its own calendar.
func (d *dater) toSeconds() error {
	var faults diag.FaultList
	sources := d.Source.GetActivities()
	for i, source := range sources {
		a, calendar := &d.Activities[i], d.calendars[source.GetCalendar()]
		a.Clock = calendar
		for k := range a.Modes {
			a.Modes[k].Duration = a.Modes[k].Duration.Times(float64(calendar.DayLength()))
		}
		k := 0
		for from, link := range d.GivenLinks(int32(i)) {
			if math.Abs(link.GetLag()) > model.FarthestDay {
				faults.Add(d.Place(int32(i)), "a lag of %g days is past the limit of %d", link.GetLag(), int(model.FarthestDay))
			}
			calendar := d.calendars[cmp.Or(link.GetCalendar(), sources[from].GetCalendar())]
			a.In[k].Clock, a.In[k].Lag = calendar, calendar.Seconds(link.GetLag())
			k++
		}
	}
	d.risksToSeconds()
	return faults.Err()
}

// dropIdleClocks removes the calendars that change nothing, so that they cost no time and do not
// force the wall clock. It adds the lags and releases to the values that should be exact.
func (d *dater) dropIdleClocks(e *extent) {
	for i, source := range d.Source.GetActivities() {
		a := &d.Activities[i]
		if !d.takesTime(a) && (a.Progress == model.Finished || source.GetMilestone() != pb.Activity_START) {
			a.Clock = nil
		}
		if a.Progress != model.Finished {
			e.note(float64(a.Released % worktime.Minute))
		}
		for k := range a.In {
			if e.note(float64(a.In[k].Lag)); a.In[k].Lag == 0 {
				a.In[k].Clock = nil
			}
		}
	}
}

func (d *dater) toTicks() {
	perSecond := 1 / float64(d.tick)
	d.convertDurations(perSecond)
	for k := range d.Projects {
		d.Projects[k].Release = d.Axis.TickAt(d.statuses[k+1].release)
	}
	for i, source := range d.Source.GetActivities() {
		a := &d.Activities[i]
		a.Release = d.Axis.TickAt(a.Released)
		if finish := d.earliestFinishes[i]; finish > a.Released {
			a.EarliestFinish = d.Axis.TickAt(finish)
		}
		a.StartMilestone = source.GetMilestone() == pb.Activity_START
		if a.Began, a.Ended = actuals(source); a.Progress == model.Finished {
			a.ActualStart, a.ActualFinish = d.Axis.TickAt(a.Began), d.Axis.TickAt(a.Ended)
		} else if a.Progress == model.UnderWay {
			a.ActualStart = d.Axis.TickAt(a.Began)
		}
		for k := range a.In {
			a.In[k].Lag = model.Tick(math.Round(float64(a.In[k].Lag) * perSecond))
		}
	}
}
