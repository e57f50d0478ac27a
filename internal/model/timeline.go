package model

import (
	"github.com/tstar/tstar/internal/diag"
	"github.com/tstar/tstar/internal/model/worktime"
)

// FarthestDay bounds times in a dated portfolio: about 4,000 years of weekdays.
const FarthestDay = 1e6

// A timeline ties ticks to dates. Ticks count the working time of the base calendar: the default
// calendar where all work follows it, or else the one that never stops.
type timeline struct {
	origin      worktime.Instant // tick 0, a whole minute
	tick        int64            // in seconds; it divides a minute, so every tick has its own date
	base, usual *worktime.Calendar
	// The calendars' counts of work at the origin. The usual calendar is the portfolio's default.
	baseWork, usualStart int64
}

func (l *timeline) opening(tick Tick) worktime.Instant {
	return l.base.Opening(l.baseWork + tick*l.tick)
}

func (l *timeline) closing(tick Tick) worktime.Instant {
	if tick == 0 {
		return l.origin
	}
	return l.base.Closing(l.baseWork + tick*l.tick)
}

// usualWork returns the seconds that the default calendar has worked by the tick.
func (l *timeline) usualWork(tick Tick) int64 { return l.usual.Work(l.closing(tick)) - l.usualStart }

// afterWork returns the last instant by which the default calendar has worked the given seconds.
func (l *timeline) afterWork(seconds int64) worktime.Instant {
	return l.usual.Opening(l.usualStart + seconds)
}

// ReleaseInstant returns the instant of a release given in working days from the origin.
func ReleaseInstant(origin worktime.Instant, usual *worktime.Calendar, days float64) worktime.Instant {
	if days == 0 {
		return origin
	}
	return usual.Opening(usual.Work(origin) + usual.Seconds(min(days, FarthestDay)))
}

// deadline returns the last tick that is not after t. 23:59:59 stands for the end of its day.
func (l *timeline) deadline(t worktime.Instant) Tick {
	if (t+1)%worktime.Day == 0 {
		t++
	}
	return min(FarthestTick, (l.base.Work(t)-l.baseWork)/l.tick)
}

// Dates returns the dates of an activity that starts and finishes at the given ticks, or "" where
// the portfolio has no dates. Unlike Axis.StartDate and Axis.FinishDate it gives a milestone one
// date, and finished work its actual ones. Work under way starts when it resumes.
func (m *Model) Dates(activity int32, start, finish Tick) (startDate, finishDate string) {
	if m.Axis.dates == nil {
		return "", ""
	}
	from, to := m.Instants(activity, start, finish)
	return worktime.Format(from), worktime.Format(to)
}

// Instants is Dates as numbers, for a portfolio that has dates.
func (m *Model) Instants(activity int32, start, finish Tick) (from, to worktime.Instant) {
	a, l := &m.Activities[activity], m.Axis.dates
	switch {
	case a.Progress == Finished:
		return a.Began, a.Ended
	case start < finish:
		return l.opening(start), l.closing(finish)
	case a.StartMilestone:
		from = l.opening(start)
	case start == a.Release:
		from = min(max(a.Released, l.closing(start)), l.opening(start))
	default:
		from = l.closing(start)
	}
	return from, from
}

// FindEnd refuses a critical path whose end no date can express.
func (m *Model) FindEnd() error {
	if !m.Axis.Dated() {
		return nil
	}
	_, finishes := m.CriticalPath(m.MeanDurations(m.DefaultModes()))
	last := m.Axis.TickAt(worktime.Latest)
	for _, i := range m.Order {
		if finishes[i] > last {
			return diag.NewFault(m.Place(i), "would finish after the year 2299, the limit of dates")
		}
	}
	return nil
}
