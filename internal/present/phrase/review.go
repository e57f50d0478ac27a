package phrase

import (
	"fmt"
	"math"
)

// OwnFinish says in a line what the forecast makes of the schedule's own date, or "" if that was not
// measured.
func (a *Answer) OwnFinish() string {
	own := a.Result.GetExplanation().GetOwnFinish()
	if own == nil {
		return ""
	}
	contingency := "none"
	if own.GetContingency() > 0 {
		contingency = a.Length(own.GetContingency())
	}
	return fmt.Sprintf("%s, %s chance; contingency to %s: %s", Finish(own.GetTime(), own.GetTimeDate()).Prose(), Chance(own.GetProbability()),
		Confidence(a.Result.GetQuestion().GetConfidence()), contingency)
}

// LevelEffect says how far the levels move the finish, and which do, or "" where they do not.
func (a *Answer) LevelEffect() string {
	const mostNamed = 3
	r := a.Result
	free, bound := r.GetUnlimitedMakespan(), r.GetMakespan()
	if free == nil {
		return ""
	}
	finish := "median finish"
	if bound.GetMin() == bound.GetMax() {
		finish = "finish"
	}
	text := fmt.Sprintf("The levels move the %s from %s, with no limits, to %s", finish,
		Finish(free.GetP50(), free.GetP50Date()).Prose(), Finish(bound.GetP50(), bound.GetP50Date()).Prose())
	if date := r.GetStoredFinishDate(); date != "" {
		text += "; the file's own date is " + Finish(0, date).String()
	}
	var causes []string
	for i, l := range r.GetBindingLevels() {
		if i == mostNamed {
			causes = append(causes, Count(len(r.GetBindingLevels())-i, "other", "others"))
			break
		}
		causes = append(causes, fmt.Sprintf("%s (level %s, needs up to %s)", a.Resource(l.GetId()), Exact(l.GetLevel()), Number(l.GetPeak())))
	}
	if len(causes) == 0 {
		return text + "."
	}
	return text + ". The difference comes from " + List(causes) + "."
}

// TodayDiffers reports whether a search did noticeably better, or worse, at today's levels than
// the default crews and order do.
func (g Goal) TodayDiffers() bool {
	const noticeable = 0.005
	return g.Today != nil && g.Dispatched != nil && math.Abs(g.Today.GetEstimate()-g.Dispatched.GetEstimate()) >= noticeable
}

// TodayInBrief is TodayBothWays in a line.
func (a *Answer) TodayInBrief() string {
	return a.todayBothWays("%s%s in the default order; %s with crews and order searched")
}

// TodayBothWays gives the two chances of today's levels and why they differ, or "" if they do not.
func (a *Answer) TodayBothWays() string {
	return a.todayBothWays("Today's levels give %s%s with the default crews and order, which tstar simulate follows, " +
		"and %s once crews and order are searched again for them.")
}

func (a *Answer) todayBothWays(format string) string {
	for _, g := range a.Goals() {
		if !g.TodayDiffers() {
			continue
		}
		var whose string
		if !g.Overall() {
			whose = g.Name + " "
		}
		return fmt.Sprintf(format, whose, Chance(g.Dispatched), Chance(g.Today))
	}
	return ""
}
