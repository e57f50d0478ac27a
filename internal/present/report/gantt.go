package report

import (
	"cmp"
	"fmt"
	"html/template"
	"slices"
	"strings"

	"github.com/tstar/tstar/internal/present/phrase"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

const (
	// mostUnfolded is the size past which each group starts as a single row.
	mostUnfolded = 100
	mostLanes    = 20000
	// oftenCritical is the criticality from which a bar is singled out.
	oftenCritical = 0.5
)

type gantt struct {
	X      *axis
	Grid   template.CSS
	Open   bool
	Groups []*group
}

// A group is a branch: one lane that sums it up, above those of its activities.
type group struct {
	Summary  lane
	Deadline *percent
	Lanes    []lane
}

type lane struct {
	Name        cell
	Dates, Hint string
	Marks       []mark
}

// A span is an activity's bar, with the bracket under it if it has one.
type span struct {
	id            string
	start, finish phrase.Instant
	bracket       []phrase.Instant // none, or both ends
	bracketClass  string
}

func ganttSection(a *phrase.Answer) *section {
	s := &section{ID: "calendar", Link: "Calendar", Title: "Calendar", Legend: []key{{"bar", "Work"}},
		Lead: "Each activity on its mean duration, within every link and level."}
	spans, bracket := calendarSpans(a.Result), key{"window", "Delivery window, t* to t**"}
	if len(spans) == 0 {
		spans, bracket = forecastSpans(a.Result), key{"band", "10% start to 90% finish"}
		s.Link, s.Title = "Timeline", "Forecast timeline"
		s.Lead = "Each activity from its median start to its median finish. This is a forecast, not a calendar: the bars may not fit together."
	}
	if len(spans) == 0 {
		return nil
	}
	slices.SortStableFunc(spans, func(x, y span) int { return cmp.Compare(day(x.start), day(y.start)) })
	s.Gantt = drawGantt(a, spans)
	if !a.Dated() {
		s.Lead += " Times are in the portfolio's units."
	}
	if slices.ContainsFunc(spans, span.isMilestone) {
		s.Legend = append(s.Legend, key{"milestone", "Milestone"})
	}
	if a.Result.GetExplanation() != nil {
		s.Legend = append(s.Legend, key{"critical", "Critical at least half the time"})
	}
	if slices.ContainsFunc(spans, func(s span) bool { return a.Finished(s.id) }) {
		s.Legend = append(s.Legend, key{"done", "Finished"})
	}
	if slices.ContainsFunc(spans, func(s span) bool { return s.bracket != nil }) {
		s.Legend = append(s.Legend, bracket)
	}
	if a.Result.GetWindows() != nil && a.Result.GetCalendar() != nil {
		s.Lead += " A window is for delivering its resources; the work may start later, when its predecessors allow."
	}
	if slices.ContainsFunc(s.Gantt.Groups, func(g *group) bool { return g.Deadline != nil }) {
		s.Legend = append(s.Legend, deadlineKey)
	}
	if len(spans) > mostLanes {
		s.Note = "The chart has the first " + phrase.Exact(mostLanes) + " of " + phrase.Count(len(spans), "activity", "activities") + " to start" + elsewhere
	}
	return s
}

func calendarSpans(r *pb.Result) []span {
	windows := phrase.ByID(r.GetWindows().GetActivities())
	var spans []span
	for _, e := range r.GetCalendar().GetActivities() {
		s := span{id: e.GetId(), start: phrase.Start(e.GetStart(), e.GetStartDate()), finish: phrase.Finish(e.GetFinish(), e.GetFinishDate())}
		if w := windows[s.id]; w != nil {
			s.bracket, s.bracketClass = []phrase.Instant{phrase.By(w.GetEarliest(), w.GetEarliestDate()), phrase.By(w.GetLatest(), w.GetLatestDate())}, "window"
		}
		spans = append(spans, s)
	}
	return spans
}

func forecastSpans(r *pb.Result) []span {
	var spans []span
	for _, forecast := range r.GetActivities() {
		start, finish := forecast.GetStart(), forecast.GetFinish()
		if start == nil || finish == nil {
			continue
		}
		spans = append(spans, span{
			forecast.GetId(), phrase.Start(start.GetP50(), start.GetP50Date()), phrase.Finish(finish.GetP50(), finish.GetP50Date()),
			[]phrase.Instant{phrase.Start(start.GetP10(), start.GetP10Date()), phrase.Finish(finish.GetP90(), finish.GetP90Date())}, "band",
		})
	}
	return spans
}

// drawGantt groups the spans, which come in order of their starts, by project and work breakdown.
func drawGantt(a *phrase.Answer, spans []span) *gantt {
	var instants []phrase.Instant
	var ids []string
	for _, s := range spans {
		instants, ids = append(append(instants, s.start, s.finish), s.bracket...), append(ids, s.id)
	}
	work, deadlines := timeAxis(instants, 0), map[string]phrase.Instant{}
	for _, g := range a.Goals() {
		if g.Milestone == "" && day(g.Deadline) < work.high+(work.high-work.low) && day(g.Deadline) >= work.low {
			instants, deadlines[g.Project] = append(instants, g.Deadline), g.Deadline
		}
	}
	chart := &gantt{X: timeAxis(instants, 0.01)}
	chart.Grid = grid(chart.X)
	forecasts := phrase.ByID(a.Result.GetActivities())
	branches, groups, wholes := branchesOf(a, ids), map[branch]*group{}, map[branch]span{}
	for i, s := range spans {
		b := branches[s.id]
		if groups[b] == nil {
			groups[b], wholes[b] = &group{}, span{start: s.start, finish: s.finish}
			chart.Groups = append(chart.Groups, groups[b])
		}
		if whole := wholes[b]; day(s.finish) > day(whole.finish) {
			wholes[b] = span{start: whole.start, finish: s.finish}
		}
		class := "bar"
		if a.Finished(s.id) {
			class = "done"
		} else if forecasts[s.id].GetCriticality() >= oftenCritical {
			class = "critical"
		}
		if i < mostLanes {
			groups[b].Lanes = append(groups[b].Lanes, s.lane(chart.X, activity(a, s.id, false), class))
		}
	}
	for b, g := range groups {
		g.Summary = wholes[b].lane(chart.X, b.name(a, len(groups) == 1), "whole")
		for _, owner := range []string{b.project, ""} {
			if deadline, ok := deadlines[owner]; ok && (g.Deadline == nil || chart.X.at(day(deadline)) < *g.Deadline) {
				at := chart.X.at(day(deadline))
				g.Deadline = &at
			}
		}
	}
	chart.Open = len(spans) <= mostUnfolded
	return chart
}

func (s span) isMilestone() bool { return day(s.start) >= day(s.finish) }

func (s span) lane(x *axis, name cell, class string) lane {
	from, to := s.start.String(), s.finish.String()
	if s.start.Date != "" {
		from = strings.TrimSuffix(from, to[strings.LastIndex(to, " ")+1:]) // the year, where both have the same
	}
	l := lane{Name: name, Dates: strings.TrimSpace(from) + " – " + to}
	if s.isMilestone() {
		l.Dates, class = s.finish.String(), "milestone"
	}
	l.Marks = []mark{x.mark(class, day(s.start), day(s.finish))}
	if s.bracket != nil {
		l.Hint = s.bracket[0].String() + " to " + s.bracket[1].String()
		l.Marks = append(l.Marks, x.mark(s.bracketClass, day(s.bracket[0]), day(s.bracket[1])))
	}
	return l
}

// grid returns the ticks as a background for every track, which is far smaller than lines in each.
func grid(x *axis) template.CSS {
	layers := []string{}
	for _, t := range x.Ticks {
		layers = append(layers, fmt.Sprintf("var(--gridline) %s%% 0/1px 100%% no-repeat", t.At))
	}
	return template.CSS("--grid:" + strings.Join(append(layers, "none"), ","))
}
