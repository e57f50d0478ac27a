package report

import (
	"slices"

	"github.com/tstar/tstar/internal/present/phrase"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

func projectsSection(a *phrase.Answer) *section {
	projects := slices.DeleteFunc(a.Goals(), func(g phrase.Goal) bool { return g.Project == "" })
	withDeadlines := len(projects)
	for _, p := range a.Result.GetProjects() {
		if p.Deadline == nil {
			projects = append(projects, phrase.Goal{Project: p.GetId(), Name: a.Project(p.GetId()), Finish: p.GetFinish()})
		}
	}
	if len(projects) == 0 {
		return nil
	}
	s := &section{ID: "projects", Link: "Projects", Title: "Projects", Lead: "When each project finishes."}
	if withDeadlines > 0 {
		s.Lead = "Each deadline must hold on its own. The one in most danger comes first."
	}
	titles := []string{"Project", "Deadline", "Asked", "Probability", "Today", "All at t**", "Hindsight", "Median finish", "90% finish"}
	s.Table = tabulate(titles, projects, func(i int, g phrase.Goal) []cell {
		name := text(g.Name, "")
		var deadline, asked, median, late cell
		if i < withDeadlines {
			deadline, asked = instant(g.Deadline), figure(phrase.Confidence(g.Confidence))
			if !g.Kept() {
				name.Note = "✕ not met" + shortfall(a, g.Shortfall)
			}
		}
		if f := g.Finish; f != nil {
			median, late = instant(phrase.Finish(f.GetP50(), f.GetP50Date())), instant(phrase.Finish(f.GetP90(), f.GetP90Date()))
		}
		return []cell{name, deadline, asked, chance(g.Chance), chance(g.Today), chance(g.AtLatest), chance(g.Hindsight), median, late}
	})
	return s
}

func shortfall(a *phrase.Answer, s *pb.Shortfall) string {
	if s == nil {
		return ""
	}
	return ": could promise " + phrase.Finish(s.GetPromisable(), s.GetPromisableDate()).Prose() + ", bound by " + a.Binding(s)
}
