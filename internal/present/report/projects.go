package report

import (
	"cmp"
	"slices"

	"github.com/tstar/tstar/internal/present/phrase"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

func projectsSection(a *phrase.Answer) *section {
	projects := slices.DeleteFunc(a.Goals(), func(g phrase.Goal) bool { return g.Project == "" })
	s := &section{ID: "projects", Link: "Projects", Title: "Projects", Lead: "When each project finishes."}
	if len(projects) > 0 {
		s.Lead = "Each deadline must hold on its own. The one in most danger comes first."
	}
	projects = append(projects, slices.DeleteFunc(a.Projects(), func(g phrase.Goal) bool { return g.HasDeadline })...)
	if len(projects) == 0 || len(projects) == 1 && !projects[0].HasDeadline && varies(a.Result.GetMakespan()) { // the finish says it all
		return nil
	}
	s.show(goalTable(a, "Project", projects))
	return s
}

func milestonesSection(a *phrase.Answer) *section {
	milestones := a.Milestones()
	if len(milestones) == 0 {
		return nil
	}
	undated := func(g phrase.Goal) int {
		if g.HasDeadline {
			return 0
		}
		return 1
	}
	slices.SortStableFunc(milestones, func(x, y phrase.Goal) int {
		return cmp.Or(undated(x)-undated(y), cmp.Compare(x.Finish.GetP50(), y.Finish.GetP50()))
	})
	s := &section{ID: "milestones", Link: "Milestones", Title: "Milestones", Lead: "When each open milestone is reached."}
	if milestones[0].HasDeadline {
		s.Lead += " Those with a date to meet come first."
	}
	if slices.ContainsFunc(milestones, func(g phrase.Goal) bool { return g.HasDeadline && !g.Promised() }) {
		s.Note = "A date with no confidence asked is only reported on. --promise makes it part of the promise."
	}
	s.show(goalTable(a, "Milestone", milestones))
	return s
}

func goalTable(a *phrase.Answer, subject string, goals []phrase.Goal) *table {
	titles := []string{
		subject, asTime(a, "Deadline"), "Asked", "Probability", "Today", "Today, default order", "All at t**", "Hindsight",
		asTime(a, "Median finish"), asTime(a, "80% finish"), asTime(a, "90% finish"),
	}
	return tabulate(titles, goals, func(_ int, g phrase.Goal) []cell {
		name := text(g.Name, "")
		if g.Milestone != "" {
			name = activity(a, g.Milestone, true)
		}
		var deadline, asked, dispatched cell
		if g.HasDeadline {
			deadline = instant(g.Deadline)
		}
		if g.Promised() {
			if asked = figure(phrase.Confidence(g.Confidence)); !g.Kept() {
				name.Note = joined(name.Note, "✕ not met"+shortfall(a, g.Shortfall))
			}
		}
		if g.TodayDiffers() {
			dispatched = chance(g.Dispatched)
		}
		return []cell{
			name, deadline, asked, chance(g.Chance), chance(g.Today), dispatched, chance(g.AtLatest), chance(g.Hindsight),
			finishAt(g.Finish, 0.5), finishAt(g.Finish, 0.8), finishAt(g.Finish, 0.9),
		}
	})
}

func shortfall(a *phrase.Answer, s *pb.Shortfall) string {
	if s == nil {
		return ""
	}
	return ": could promise " + phrase.Finish(s.GetPromisable(), s.GetPromisableDate()).Prose() + ", bound by " + a.Binding(s)
}
