package report

import (
	"fmt"
	"slices"
	"strings"

	"github.com/tstar/tstar/internal/present/phrase"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

const mostProjectCurves = 6

func finishSection(a *phrase.Answer) *section {
	r := a.Result
	makespan, explanation := r.GetMakespan(), r.GetExplanation()
	if !varies(makespan) {
		return nil
	}
	s := &section{
		ID: "finish", Link: "Finish", Title: "When the work will finish",
		Lead: "The curve is the probability that everything is finished by each moment. The bars below it show where " +
			phrase.Count(makespan.GetReplications(), "simulated finish", "simulated finishes") + " fell.",
	}
	var overall *phrase.Goal
	for _, g := range a.Goals() {
		alone := g.Project != "" && len(r.GetProjects()) == 1
		switch {
		case g.Overall(), alone && overall == nil && g.Finish.GetMean() == makespan.GetMean():
			overall = &g
		case !alone && varies(g.Finish) && len(s.Panels) < mostProjectCurves:
			panel, _ := finishLaw(a, g.Finish, &g).draw()
			panel.Title, panel.Note, panel.YUnit = g.Name, phrase.Chance(g.Chance)+" by "+g.Deadline.Prose(), ""
			panel.Alt = describeFinish(g.Finish)
			s.Panels = append(s.Panels, panel)
		}
	}
	whole := finishLaw(a, makespan, overall)
	whole.rivals = finishRivals(r)
	if own := explanation.GetOwnFinish(); own != nil {
		at := phrase.Finish(own.GetTime(), own.GetTimeDate())
		whole.own = &landmark{key{"own", "The schedule's own finish"}, at, "Own finish " + at.String() + ": " + phrase.Chance(own.GetProbability()), own.GetProbability()}
	}
	c, keys := whole.draw()
	c.Alt, s.Charts, s.Legend = describeFinish(makespan), []*chart{c}, append([]key{{"curve", "Plan"}}, keys...)
	if overall == nil && len(s.Panels) > 0 {
		s.Legend = append(s.Legend, deadlineKey)
	}
	if overall != nil || len(s.Panels) > 0 {
		s.Legend = append(s.Legend, key{"late", "After the deadline"})
	}
	notes := []string{a.TodayBothWays()}
	if overall != nil && !slices.Contains(keys, deadlineKey) {
		notes = append(notes, "The deadline of "+overall.Deadline.String()+" lies far outside this chart.")
	}
	if len(s.Panels) == mostProjectCurves {
		notes = append(notes, "The small charts show the deadlines in most danger.")
	}
	s.Note = strings.TrimSpace(strings.Join(notes, " "))
	for _, q := range phrase.Quantiles(makespan) {
		s.Tiles = append(s.Tiles, tile{Label: phrase.Confidence(q.Share) + " chance by", Value: q.Prose()})
	}
	return s
}

var deadlineKey = key{"limit", "Deadline"}

// finishLaw takes nil for no goal.
func finishLaw(a *phrase.Answer, finish *pb.Series, goal *phrase.Goal) *law {
	l := &law{series: finish, asked: " asked", unit: timeUnit(a)}
	if goal != nil {
		l.limit, l.confidence = &landmark{deadlineKey, goal.Deadline, "Deadline " + goal.Deadline.String(), goal.Chance}, goal.Confidence
	}
	return l
}

func finishRivals(r *pb.Result) []rival {
	searched, dispatched := r.GetExplanation().GetToday().GetMakespan(), r.GetExplanation().GetTodayAsDispatched().GetMakespan()
	rivals := []rival{{key{"today", "Today's levels"}, searched}, {key{"free", "With no limits"}, r.GetUnlimitedMakespan()}}
	if dispatched != nil && dispatched.GetMean() != searched.GetMean() {
		rivals[0].Text += ", crews and order searched"
		rivals = slices.Insert(rivals, 1, rival{key{"default", "Today's levels, default crews and order"}, dispatched})
	}
	return rivals
}

func describeFinish(s *pb.Series) string {
	return fmt.Sprintf("The finish: 50%% by %s, 90%% by %s.", phrase.Finish(s.GetP50(), s.GetP50Date()), phrase.Finish(s.GetP90(), s.GetP90Date()))
}
