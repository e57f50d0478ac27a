package portfolio

import (
	"math"

	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/model/portable"
	"github.com/tstar/tstar/internal/model/worktime"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// A Standing is what an uncertainty profile needs to know of one project at the data date.
type Standing struct {
	// Done is the share of the project's work that is done and has a baseline, and Slip the
	// logarithm of that work's real duration over its baseline.
	Done, Slip float64
	// Leverage, at least 1, is how much more the durations must vary than the project's length does.
	// Real projects slip in their lags and dated waits too, but only durations are drawn.
	Leverage float64
	// Stretch multiplies the profile's deviations: it is Leverage, raised for a project near its
	// end, whose last part varies more for its length than the whole does.
	Stretch float64
}

// These were chosen on finished projects; docs/uncertainty.md has the figures.
const (
	// referenceSlip is the overrun at which leverage is measured, near the 90th percentile of real ones.
	referenceSlip = 1.3
	// mostLeverage stops durations from varying absurdly where a fixed date sets the finish.
	mostLeverage = 3
	// lateExponent raises the stretch by (whole length / length left) to this power. At ½ the time
	// left would vary like a random walk, and at 0 in proportion to its length.
	lateExponent = 1.0 / 3
	mostStretch  = 4
	// mostSlip bounds the logarithm of the slip so far, against baselines that are in another unit.
	mostSlip = 1
)

// Standings returns, by project + 1, that of the work in no project and then of each project.
func (m *Indexed) Standings() []Standing {
	standings := progressByProject(m.Source)
	began, now := m.projectOrigins()
	own := m.projectFinishes(1)
	// Walk up the leverages, and stop each project between the two that enclose its reference slip.
	const step = 0.25
	before := own
	for leverage := 1.0; leverage <= mostLeverage; leverage += step {
		finishes, open := m.projectFinishes(portable.Pow(referenceSlip, leverage)), false
		for k := range standings {
			switch s, wanted := &standings[k], now[k]+float64(referenceSlip*(own[k]-now[k])); {
			case s.Leverage > 0:
			case own[k] <= now[k] || finishes[k] >= wanted && leverage == 1:
				s.Leverage = 1
			case finishes[k] >= wanted:
				s.Leverage = leverage - float64(step*(finishes[k]-wanted))/(finishes[k]-before[k])
			case leverage == mostLeverage:
				s.Leverage = mostLeverage
			default:
				open = true
			}
		}
		if before = finishes; !open {
			break
		}
	}
	for k := range standings {
		s := &standings[k]
		if s.Stretch = s.Leverage; own[k] > now[k] {
			s.Stretch = min(mostStretch, s.Leverage*portable.Pow((own[k]-began[k])/(own[k]-now[k]), lateExponent))
		}
	}
	return standings
}

// projectOrigins returns, by project + 1 and in the portfolio's units, when the project began, and
// from when its open work may go on.
func (m *Indexed) projectOrigins() (began, now []float64) {
	began, now = make([]float64, len(m.Projects)+1), make([]float64, len(m.Projects)+1)
	for k := range now {
		began[k], now[k] = math.Inf(1), math.Inf(1)
	}
	for i := range m.Activities {
		a := &m.Activities[i]
		k, start := a.Project+1, a.Release
		if a.Progress != model.Finished {
			now[k] = min(now[k], float64(a.Release))
		}
		if a.Progress != model.NotStarted {
			start = min(start, a.ActualStart)
		}
		began[k] = min(began[k], float64(start))
	}
	for k := range now {
		if !math.IsInf(now[k], 1) {
			began[k], now[k] = m.Axis.Time(began[k]), m.Axis.Time(now[k])
		}
	}
	return began, now
}

// projectFinishes returns, by project + 1 and in the portfolio's units, the end of the critical path
// with every mean duration, before risks, multiplied by the factor.
func (m *Indexed) projectFinishes(factor float64) []float64 {
	durations := make([]model.Tick, len(m.Activities))
	for i, k := range m.DefaultModes() {
		durations[i] = model.Tick(math.Round(m.Activities[i].Modes[k].Duration.Mean() * factor))
	}
	ends := make([]float64, len(m.Projects)+1)
	for i, finish := range m.Network().CriticalPath(durations).Finishes {
		if a := &m.Activities[i]; a.Progress != model.Finished {
			ends[a.Project+1] = max(ends[a.Project+1], float64(finish))
		}
	}
	for k, end := range ends {
		ends[k] = m.Axis.Time(end)
	}
	return ends
}

// progressByProject returns standings, by project + 1, with only Done and Slip set. Work under way
// counts with the time spent on it so far, against the part of its baseline that no longer remains.
func progressByProject(p *pb.Portfolio) []Standing {
	type sums struct{ spent, earned, rest float64 }
	index, dataDates := map[string]int{}, []string{p.GetDataDate()}
	for k, project := range p.GetProjects() {
		if index[project.GetId()], dataDates = k+1, append(dataDates, project.GetDataDate()); project.GetDataDate() == "" {
			dataDates[k+1] = p.GetDataDate()
		}
	}
	standings, totals := make([]Standing, len(dataDates)), make([]sums, len(dataDates))
	if p.GetStartDate() == "" {
		return standings
	}
	calendars := CalendarsOf(p)
	for _, a := range p.GetActivities() {
		k, calendar := index[a.GetProject()], calendars[a.GetCalendar()]
		left, spent := LawOf(a.GetDuration()).Mean(), 0.0
		began, ended := actuals(a)
		switch now, err := worktime.Parse(dataDates[k]); {
		case progressOf(a) == model.Finished:
			left, spent = 0, daysBetween(calendar, began, ended)
		case progressOf(a) == model.UnderWay && err == nil && a.GetDuration() != nil:
			spent = daysBetween(calendar, began, now)
		}
		totals[k].rest += left
		if planned := BaselineDuration(a, calendar); planned > 0 && spent > 0 {
			totals[k].spent, totals[k].earned = totals[k].spent+spent, totals[k].earned+max(0, planned-left)
		} else {
			totals[k].rest += spent
		}
	}
	for k, t := range totals {
		if t.earned > 0 {
			standings[k] = Standing{Done: t.earned / (t.earned + t.rest), Slip: max(-mostSlip, min(mostSlip, portable.Log(t.spent/t.earned)))}
		}
	}
	return standings
}

// BaselineDuration returns the days that were first planned for the activity, on its calendar, or 0.
func BaselineDuration(a *pb.Activity, calendar *worktime.Calendar) float64 {
	baseline := a.GetBaseline()
	if baseline == nil || baseline.Duration != nil {
		return baseline.GetDuration()
	}
	start, noStart := worktime.Parse(baseline.GetStartDate())
	finish, noFinish := worktime.ParseEnd(baseline.GetFinishDate())
	if noStart != nil || noFinish != nil {
		return 0
	}
	return daysBetween(calendar, start, finish)
}

func daysBetween(c *worktime.Calendar, from, to worktime.Instant) float64 {
	return float64(max(0, c.Between(from, to))) / float64(c.DayLength())
}
