package portfolio

import (
	"cmp"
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
	// Volatility is 1 at the start. It rises as whole length / length left, since the end of a random
	// walk varies more for its length than the whole does. It falls by the share Done where that work
	// slipped evenly, and by less where it did not.
	Volatility float64
}

// These were chosen on finished projects; docs/uncertainty.md has the figures.
const (
	// referenceSlip is the overrun at which leverage is measured, near the 90th percentile of real ones.
	referenceSlip = 1.3
	// mostLeverage stops durations from varying absurdly where a fixed date sets the finish.
	mostLeverage = 3
	// mostStretch bounds what multiplies the profile's deviations, which would grow without end in a project's last days.
	mostStretch = 4
	// halvingScatter is the scatter at which finished work tells half of what even work would. The
	// scatter is how far its durations lie from their common slip, as a share of their sum.
	halvingScatter = 0.25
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
		if own[k] > now[k] {
			standings[k].Volatility *= (own[k] - began[k]) / (own[k] - now[k])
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

// progressByProject returns standings, by project + 1, with only what baselines tell.
func progressByProject(p *pb.Portfolio) []Standing {
	index, dataDates := map[string]int{}, []string{p.GetDataDate()}
	for k, project := range p.GetProjects() {
		index[project.GetId()], dataDates = k+1, append(dataDates, cmp.Or(project.GetDataDate(), p.GetDataDate()))
	}
	records := make([]record, len(dataDates))
	if p.GetStartDate() != "" {
		calendars := CalendarsOf(p)
		for _, a := range p.GetActivities() {
			k := index[a.GetProject()]
			records[k].add(a, calendars[a.GetCalendar()], dataDates[k])
		}
	}
	standings := make([]Standing, len(records))
	for k := range records {
		standings[k] = records[k].standing()
	}
	return standings
}

// A record sums up the work of a project, in days.
type record struct {
	// For each activity that has begun and has a baseline: the time spent on it, and the part of its
	// baseline that no longer remains.
	spent, earned []float64
	rest          float64 // all other work, done or not
}

func (r *record) add(a *pb.Activity, calendar *worktime.Calendar, dataDate string) {
	left, spent := LawOf(a.GetDuration()).Mean(), 0.0
	switch progressOf(a) {
	case model.Finished:
		began, ended := actuals(a)
		left, spent = 0, DaysBetween(calendar, began, ended)
	case model.UnderWay:
		if now, err := worktime.Parse(dataDate); err == nil && a.GetDuration() != nil {
			began, _ := actuals(a)
			spent = DaysBetween(calendar, began, now)
		}
	case model.NotStarted:
	}
	if planned := BaselineDuration(a, calendar); planned > 0 && spent > 0 {
		r.spent, r.earned = append(r.spent, spent), append(r.earned, max(0, planned-left))
		spent = 0
	}
	r.rest += left + spent
}

func (r *record) standing() Standing {
	var spent, earned, scatter float64
	for k := range r.spent {
		spent, earned = spent+r.spent[k], earned+r.earned[k]
	}
	if earned == 0 {
		return Standing{Volatility: 1}
	}
	ratio, done := spent/earned, earned/(earned+r.rest)
	for k := range r.spent {
		scatter += math.Abs(r.spent[k]-float64(ratio*r.earned[k])) / spent
	}
	known := done / (1 + float64(scatter/halvingScatter))
	return Standing{Done: done, Slip: max(-mostSlip, min(mostSlip, portable.Log(ratio))), Volatility: 1 - known}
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
	return DaysBetween(calendar, start, finish)
}

// DaysBetween returns the working days of the calendar between two instants, or 0 if they are out of order.
func DaysBetween(c *worktime.Calendar, from, to worktime.Instant) float64 {
	return float64(max(0, c.Between(from, to))) / float64(c.DayLength())
}
