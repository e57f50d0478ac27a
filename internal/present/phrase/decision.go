package phrase

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// Decision returns the answer in two sentences: what can be promised, and what follows from that.
func (a *Answer) Decision() (promise, consequence string) {
	goals := a.Goals()
	switch {
	case len(a.Result.GetFrontier()) > 0:
		return a.frontierDecision()
	case a.Task() == pb.Question_SCHEDULE:
		return a.scheduleDecision(goals)
	case len(goals) == 0:
		return a.openDecision()
	case a.Result.GetStatus() == pb.Result_MET:
		return a.kept(goals), a.price(goals)
	case a.Result.GetStatus() == pb.Result_MET_WITH_HINDSIGHT:
		g := goals[0]
		return fmt.Sprintf("Knowing every duration beforehand, %s is met with %s probability (%s asked)%s.",
				g.title(), Percent(g.Hindsight.GetEstimate()), Confidence(g.Confidence), a.atCost()),
			fmt.Sprintf("No manager knows that: following the plan gives %s.", Percent(g.Chance.GetEstimate()))
	}
	return a.missed(goals), a.remedy(goals[0])
}

func (g Goal) title() string {
	if g.Overall() {
		return "the deadline of " + g.Deadline.String()
	}
	return fmt.Sprintf("the deadline of %s for %s", g.Deadline, g.Name)
}

func (g Goal) odds() string {
	return fmt.Sprintf("%s probability (%s asked)", Percent(g.Chance.GetEstimate()), Confidence(g.Confidence))
}

func (a *Answer) atCost() string {
	switch {
	case a.Unlimited() && a.Priced():
		return " at a mean cost of " + a.Money(a.Result.GetCost()) + ", ignoring resource levels"
	case a.Unlimited():
		return ", ignoring resource levels"
	case a.CostVaries():
		return " at a mean cost of " + a.Money(a.Result.GetCost())
	case a.Result.GetCost() == 0:
		return ""
	}
	return " at a cost of " + a.Money(a.Result.GetCost())
}

func (a *Answer) kept(goals []Goal) string {
	g := goals[0]
	switch {
	case len(goals) > 1:
		all := fmt.Sprintf("All %d deadlines", len(goals))
		if len(goals) == 2 {
			all = "Both deadlines"
		}
		return fmt.Sprintf("%s are met%s; the closest call is %s, with %s.", all, a.atCost(), cmp.Or(g.Name, "the overall one"), g.odds())
	case g.Chance.GetLow() == 1:
		return fmt.Sprintf("With nothing uncertain, %s is met%s.", g.title(), a.atCost())
	}
	return fmt.Sprintf("The plan meets %s with %s%s.", g.title(), g.odds(), a.atCost())
}

// price compares a kept promise with today's levels, or else with the best that is possible.
func (a *Answer) price(goals []Goal) string {
	r := a.Result
	if changes := a.changes(); changes != "" && !a.Unlimited() {
		today := r.GetExplanation().GetToday()
		if today == nil {
			return fmt.Sprintf("From today's levels, %s.", changes)
		}
		return fmt.Sprintf("%s%s: %s.", a.compareCosts(r.GetCost(), today.GetCost()), todaysOdds(goals), changes)
	}
	switch bound := r.GetCostBound(); {
	case bound > 0 && bound >= r.GetCost():
		return "No plan that keeps the promise costs less" + a.BoundCaveat() + "."
	case bound > 0:
		return fmt.Sprintf("No plan that keeps the promise can cost less than %s%s.", a.Money(bound), a.BoundCaveat())
	}
	return a.typicalFinish()
}

// BoundCaveat says, in brackets, how sure the cost bound is where it rests on sampling.
func (a *Answer) BoundCaveat() string {
	if c := a.Result.GetCostBoundConfidence(); c > 0 && c < 1 {
		return " (at " + Confidence(c) + " confidence)"
	}
	return ""
}

func (a *Answer) compareCosts(plan, today float64) string {
	switch {
	case plan < today:
		return "That is " + a.Money(today-plan) + " less than today's levels"
	case plan > today:
		return "That is " + a.Money(plan-today) + " more than today's levels"
	}
	return "That is the same as today's levels"
}

func todaysOdds(goals []Goal) string {
	g := slices.MinFunc(goals, func(x, y Goal) int {
		return cmp.Compare(x.Today.GetEstimate()-x.Confidence, y.Today.GetEstimate()-y.Confidence)
	})
	var searched string
	if g.TodayDiffers() {
		searched = " with crews and order searched again"
	}
	switch {
	case g.Today == nil:
		return ""
	case len(goals) > 1 && g.Today.GetLow() >= g.Confidence:
		return ", which meet them too" + searched
	case len(goals) > 1 && !g.Overall():
		return fmt.Sprintf(", which give %s only %s%s", g.Name, Percent(g.Today.GetEstimate()), searched)
	}
	return ", which give " + Percent(g.Today.GetEstimate()) + searched
}

// changes names the dearest differences from today's levels: a rise and a cut, if there are both.
func (a *Answer) changes() string {
	changed := slices.DeleteFunc(a.Levels(), func(l Level) bool { return l.Change() == 0 })
	slices.SortStableFunc(changed, func(x, y Level) int {
		return cmp.Compare(y.Weight(), x.Weight())
	})
	if i := slices.IndexFunc(changed, func(l Level) bool { return l.Change()*changed[0].Change() < 0 }); i > 1 {
		changed[1], changed[i] = changed[i], changed[1]
	}
	var parts []string
	for i, l := range changed {
		if i == 2 && len(changed) > 3 {
			parts = append(parts, fmt.Sprintf("change %d other levels", len(changed)-i))
			break
		}
		verb := "raise"
		if l.Change() < 0 {
			verb = "cut"
		}
		parts = append(parts, fmt.Sprintf("%s %s to %s", verb, l.Name, Exact(l.Plan)))
	}
	return List(parts)
}

func (a *Answer) typicalFinish() string {
	s := a.Result.GetMakespan()
	if s.GetMin() == s.GetMax() {
		return "The work finishes by " + Finish(s.GetMax(), s.GetMaxDate()).Prose() + "."
	}
	return fmt.Sprintf("The work has an even chance of finishing by %s, and a 90%% chance by %s.",
		Finish(s.GetP50(), s.GetP50Date()).Prose(), Finish(s.GetP90(), s.GetP90Date()).Prose())
}

func (a *Answer) openDecision() (string, string) {
	finish := a.typicalFinish()
	if a.Priced() {
		finish = strings.TrimSuffix(finish, ".") + "," + a.atCost() + "."
	}
	return finish, "There is no deadline to measure that against; give one with --deadline."
}

func (a *Answer) missed(goals []Goal) string {
	plan := "The best plan found"
	if a.Task() == pb.Question_SIMULATE {
		plan = "The plan"
	}
	g := goals[0]
	sentence := fmt.Sprintf("%s meets %s with only %s", plan, g.title(), g.odds())
	switch {
	case g.Chance.GetHigh() == 0:
		sentence = fmt.Sprintf("%s misses %s", plan, g.title())
	case g.Chance.GetEstimate() == 0:
		sentence = fmt.Sprintf("%s missed %s in every replication", plan, g.title())
	case g.margin() >= 0:
		sentence = fmt.Sprintf("%s meets %s with %s, too close to call on %s", plan, g.title(), g.odds(),
			Count(g.Chance.GetReplications(), "replication", "replications"))
	}
	if others := len(slices.DeleteFunc(slices.Clone(goals[1:]), Goal.Kept)); others > 0 {
		sentence += ", and falls short on " + Count(others, "other deadline", "other deadlines")
	}
	return sentence + "."
}

func (a *Answer) remedy(g Goal) string {
	if g.Shortfall == nil {
		return a.typicalFinish()
	}
	return fmt.Sprintf("It could promise %s; what binds is %s.",
		Finish(g.Shortfall.GetPromisable(), g.Shortfall.GetPromisableDate()).Prose(), a.Binding(g.Shortfall))
}

// Binding names what stands in the way of a deadline.
func (a *Answer) Binding(s *pb.Shortfall) string {
	if s.GetBindingResource() == "" {
		return "the critical path"
	}
	return "the level of " + a.Resource(s.GetBindingResource())
}

func (a *Answer) scheduleDecision(goals []Goal) (string, string) {
	calendar := a.Result.GetCalendar()
	promise := "On mean durations, the shortest schedule found finishes by " + Finish(calendar.GetMakespan(), calendar.GetMakespanDate()).Prose()
	overall := slices.IndexFunc(goals, Goal.Overall)
	switch status := a.Result.GetStatus(); {
	case status == pb.Result_MET && overall >= 0:
		promise += ", within " + goals[overall].title()
	case status == pb.Result_MET:
		promise += ", within every deadline"
	case status == pb.Result_NOT_MET && overall >= 0 && calendar.GetMakespan() > goals[overall].Deadline.Time:
		promise += " and misses " + goals[overall].title()
	case status == pb.Result_NOT_MET:
		promise += " and misses the deadline of a project or milestone"
	}
	return promise + ".", "That is one schedule, not a promise: tstar rates gives the probability."
}

func (a *Answer) frontierDecision() (string, string) {
	r := a.Result
	met := slices.DeleteFunc(slices.Clone(r.GetFrontier()), func(p *pb.FrontierPoint) bool { return p.GetStatus() != pb.Result_MET })
	confidence := Confidence(r.GetQuestion().GetConfidence())
	if len(met) == 0 {
		return "No plan was found that keeps the promise at " + confidence + " confidence, for any of the deadlines tried.", a.typicalFinish()
	}
	when := func(p *pb.FrontierPoint) string { return Finish(p.GetDeadline(), p.GetDeadlineDate()).Prose() }
	first, cheapest := met[0], slices.MinFunc(met, byCost)
	promise := fmt.Sprintf("At %s confidence, finishing by %s costs %s, and waiting until %s brings that down to %s.",
		confidence, when(first), a.Money(first.GetCost()), when(cheapest), a.Money(cheapest.GetCost()))
	if first == cheapest {
		promise = fmt.Sprintf("At %s confidence, finishing by %s costs %s, and no later deadline was found to cost less.",
			confidence, when(first), a.Money(first.GetCost()))
	}
	deadline, ok := a.OwnDeadline()
	if !ok {
		return promise, "Each point is a plan of its own, to be taken out with --plan and --point."
	}
	inTime := slices.DeleteFunc(met, func(p *pb.FrontierPoint) bool { return Finish(p.GetDeadline(), p.GetDeadlineDate()).after(deadline) })
	if len(inTime) > 0 {
		return promise, fmt.Sprintf("The cheapest point that meets your deadline of %s costs %s.", deadline, a.Money(slices.MinFunc(inTime, byCost).GetCost()))
	}
	if r.GetStatus() == pb.Result_MET {
		return promise, fmt.Sprintf("The plan of the first point also meets your deadline of %s.", deadline)
	}
	return promise, fmt.Sprintf("Your deadline of %s is sooner than any that could be promised.", deadline)
}

func byCost(p, q *pb.FrontierPoint) int { return cmp.Compare(p.GetCost(), q.GetCost()) }
