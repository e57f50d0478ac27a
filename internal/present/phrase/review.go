package phrase

import (
	"fmt"
	"math"

	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// OwnFinish says what the forecast makes of the schedule's own date, or "" if that was not measured.
func (a *Answer) OwnFinish() string {
	own := a.Result.GetExplanation().GetOwnFinish()
	if own == nil {
		return ""
	}
	text := fmt.Sprintf("%s, the schedule's own finish, has a chance of %s", Finish(own.GetTime(), own.GetTimeDate()).Prose(), Chance(own.GetProbability()))
	confidence := Confidence(a.Result.GetQuestion().GetConfidence())
	if own.GetContingency() <= 0 {
		return text + ", and needs no contingency for " + confidence
	}
	return fmt.Sprintf("%s; %s takes a contingency of %s, to %s", text, confidence, a.Length(own.GetContingency()),
		Finish(own.GetAtConfidence(), own.GetAtConfidenceDate()).Prose())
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

// TodayBothWays gives the two chances of today's levels and why they differ, or "" if they do not.
func (a *Answer) TodayBothWays() string {
	for _, g := range a.Goals() {
		if !g.TodayDiffers() {
			continue
		}
		var whose string
		if !g.Overall() {
			whose = g.Name + " "
		}
		return fmt.Sprintf("Today's levels give %s%s with the default crews and order, which tstar simulate follows, and %s once crews and order are searched again for them.",
			whose, Chance(g.Dispatched), Chance(g.Today))
	}
	return ""
}

// Measure says whether a measure against a risk is worth its price.
func (a *Answer) Measure(m *pb.Measure) string {
	switch {
	case m == nil:
		return ""
	case m.GetPrice() == 0 && m.GetMeanCostSaved() == 0:
		return "buys " + a.Length(m.GetSaving().GetTime()) + " at no price"
	case m.Pays == nil:
		return fmt.Sprintf("buys %s for %s", a.Length(m.GetSaving().GetTime()), a.Money(m.GetPrice()))
	case m.GetPays():
		return fmt.Sprintf("pays for itself: it saves %s on average for %s", a.Money(m.GetMeanCostSaved()), a.Money(m.GetPrice()))
	}
	return fmt.Sprintf("does not pay for itself: it saves %s on average for %s", a.Money(m.GetMeanCostSaved()), a.Money(m.GetPrice()))
}
