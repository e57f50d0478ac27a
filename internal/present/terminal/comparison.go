package terminal

import (
	"cmp"
	"io"
	"strings"

	"github.com/tstar/tstar/internal/present/phrase"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// mostChanges is the most rows, or names, that each list of a comparison shows.
const mostChanges = 6

// WriteComparison prints what changed between two results.
func WriteComparison(w io.Writer, c *pb.Comparison) error {
	d, s := phrase.Difference{Comparison: c}, &screen{}
	finish, rest := d.Headline()
	s.paragraph("", finish+" "+rest)
	s.gap()
	s.fact("Old", phrase.Side(c.GetOld()))
	s.fact("New", phrase.Side(c.GetNew()))
	overview := d.Overview()
	s.table(changes("All work", overview), len(overview))
	if len(c.GetProjects()) > 1 {
		s.table(finishChanges(d, "Project, 80% finish", c.GetProjects()), mostChanges)
	}
	s.table(finishChanges(d, "Milestone, 80% finish", c.GetMilestones()), mostChanges)
	s.table(namedChanges("Level", c.GetLevels(), phrase.Exact), mostChanges)
	s.table(activityChanges(d, "Sooner delivery (t**)", c.GetSoonerDeliveries(), phrase.By), mostChanges)
	s.table(activityChanges(d, "Activity, median finish", c.GetMovedActivities(), phrase.Finish), mostChanges)
	s.fact("Drivers", prefixed("new: ", names(d.NewDrivers())))
	s.fact("Added", names(c.GetAddedActivities()))
	s.fact("Removed", names(c.GetRemovedActivities()))
	s.gap()
	for _, warning := range c.GetWarnings() {
		s.fact("Warning", warning)
	}
	return s.writeTo(w)
}

func prefixed(prefix, text string) string {
	if text == "" {
		return ""
	}
	return prefix + text
}

type named interface {
	GetId() string
	GetName() string
}

func nameOf(thing named) string { return cmp.Or(thing.GetName(), thing.GetId()) }

func names[M named](things []M) string {
	var parts []string
	for _, thing := range first(things, mostChanges) {
		parts = append(parts, Clip(nameOf(thing), longestName))
	}
	if hidden := len(things) - len(parts); hidden > 0 {
		parts = append(parts, andMore(hidden))
	}
	return strings.Join(parts, "; ")
}

func changes(title string, rows []phrase.Row) table {
	t := table{header: []string{title, "Old", "New", "Change"}}
	for _, r := range rows {
		t.add(r.Label, r.Old, r.New, r.Change)
	}
	return t
}

func namedChanges(title string, all []*pb.NamedChange, write func(float64) string) table {
	var rows []phrase.Row
	for _, c := range all {
		rows = append(rows, phrase.Values(nameOf(c), c.GetValue(), write))
	}
	return changes(title, rows)
}

func shiftTitle(d phrase.Difference) string {
	if d.Dated() {
		return "Days"
	}
	return "Shift"
}

func finishChanges(d phrase.Difference, title string, all []*pb.FinishChange) table {
	t := table{header: []string{title, "Old", "New", shiftTitle(d), "Chance"}}
	for _, c := range all {
		before, after := phrase.Times(c.GetP80(), phrase.Finish)
		chance := phrase.Chances("", c.GetProbability())
		if chance.Change != "" {
			chance.New = chance.Old + " → " + chance.New
		}
		t.add(nameOf(c), before, after, d.Shift(c.GetP80(), phrase.Finish), chance.New)
	}
	return t
}

func activityChanges(d phrase.Difference, title string, all []*pb.ActivityChange, kind func(float64, string) phrase.Instant) table {
	t := table{header: []string{title, "Old", "New", shiftTitle(d)}}
	for _, c := range all {
		before, after := phrase.Times(c.GetTime(), kind)
		t.add(nameOf(c), before, after, d.Shift(c.GetTime(), kind))
	}
	return t
}
