package report

import (
	"cmp"
	"fmt"
	"io"
	"math"

	"github.com/tstar/tstar/internal/present/phrase"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// WriteComparison draws what changed between two results.
func WriteComparison(w io.Writer, c *pb.Comparison) error {
	d := phrase.Difference{Comparison: c}
	content := document{Title: "Changes in " + cmp.Or(c.GetNew().GetName(), "the plan"), Decision: changeDecision(d)}
	for _, draw := range []func(phrase.Difference) *section{
		overviewSection, finishChangesSection, moneyChangesSection, driverChangesSection, soonerSection, movedSection, scopeSection, comparedSection,
	} {
		content.add(draw(d))
	}
	return content.write(w)
}

func changeDecision(d phrase.Difference) decision {
	var top decision
	top.Promise, top.Consequence = d.Headline()
	if then, now := d.GetOld().GetDataDate(), d.GetNew().GetDataDate(); then != "" && now != "" {
		top.AsOf = fmt.Sprintf("Data date %s → %s", phrase.Start(0, then), phrase.Start(0, now))
	}
	if n := len(d.GetWarnings()); n > 0 {
		top.Warnings = phrase.Count(n, "warning", "warnings")
	}
	add := func(label, before, after string) {
		if before != "" && after != "" {
			top.Tiles = append(top.Tiles, tile{label, after, "was " + before})
		}
	}
	before, after := phrase.Times(d.GetFinish().GetP80(), phrase.Finish)
	add("80% finish", before, after)
	before, after = phrase.Times(d.GetOwnFinish(), phrase.Finish)
	add("The schedule's own finish", before, after)
	chance := phrase.Chances("", d.GetFinish().GetProbability())
	add("Chance of the deadline", chance.Old, chance.New)
	cost := phrase.Values("", d.GetCost(), func(x float64) string { return phrase.InCurrency(phrase.Amount(x), d.Currency()) })
	add("Mean cost", cost.Old, cost.New)
	return top
}

func rowTable(subject, unit string, rows []phrase.Row) *table {
	return tabulate([]string{subject, withUnit("Old", unit), withUnit("New", unit), withUnit("Change", unit)}, rows, func(_ int, r phrase.Row) []cell {
		return []cell{text(r.Label, ""), figure(r.Old), figure(r.New), figure(r.Change)}
	})
}

func overviewSection(d phrase.Difference) *section {
	s := &section{ID: "finish", Link: "All work", Title: "All work"}
	s.show(rowTable("Figure", "", d.Overview()))
	before, after := d.GetOld().GetMakespan(), d.GetNew().GetMakespan()
	if !varies(before) || !varies(after) {
		return s
	}
	// The two may count working days from different starts, so they share an axis of dates.
	then, now := sCurve(before), sCurve(after)
	c := &chart{X: timeAxis([]phrase.Instant{then[0].Instant, then[len(then)-1].Instant, now[0].Instant, now[len(now)-1].Instant}, 0.02), YUnit: "Probability"}
	if c.Alt, _ = d.Headline(); !d.Dated() {
		c.XUnit = "Time, in the portfolio's units"
	}
	p, byDay := &plot{Class: "tall", Y: numberAxis(0, 1, 5, phrase.Confidence)}, func(p point) float64 { return day(p.Instant) }
	p.draw("today", c.X, traceCurve(c.X, then, byDay))
	p.draw("curve", c.X, traceCurve(c.X, now, byDay))
	if t := d.GetFinish().GetDeadline(); t != nil && t.New != nil {
		deadline := phrase.Finish(t.GetNew(), t.GetNewDate())
		c.flag("limit", day(deadline), "Deadline "+deadline.String())
	}
	c.Plots, s.Charts = []*plot{p}, []*chart{c}
	s.Lead, s.Legend = "The probability that everything is finished by each moment.", []key{{"curve", "New"}, {"today", "Old"}}
	return s
}

type named interface {
	GetId() string
	GetName() string
}

// nameCell has the id in small print, where there is a name.
func nameCell(thing named) cell {
	if thing.GetName() == "" {
		return text(thing.GetId(), "")
	}
	return text(thing.GetName(), thing.GetId())
}

// shiftAxis is centred on no shift.
func shiftAxis[M any](items []M, time func(M) *pb.TimeChange) *axis {
	var widest float64
	for _, item := range items {
		widest = max(widest, math.Abs(time(item).GetShift()))
	}
	return &axis{low: -widest, high: widest}
}

// timeCells gives a bar, the old time, the new one and the shift. Bars to the right are later.
func timeCells(d phrase.Difference, shifts *axis, t *pb.TimeChange, kind func(float64, string) phrase.Instant) []cell {
	if t == nil {
		return make([]cell, 4)
	}
	var bar cell
	if shifts.high > 0 {
		bar = track(shifts.mark("bar", 0, t.GetShift()), shifts.mark("zero", 0, 0))
	}
	return []cell{bar, instant(kind(t.GetOld(), t.GetOldDate())), instant(kind(t.GetNew(), t.GetNewDate())), figure(d.Shift(t, kind))}
}

const shiftBar = "← sooner · later →"

func finishChangesSection(d phrase.Difference) *section {
	s := &section{ID: "milestones", Link: "Milestones", Title: "Milestones and projects", Lead: "The 80% finish of each, and the chance of its date where it has one."}
	list := func(subject string, all []*pb.FinishChange) *table {
		shifts := shiftAxis(all, (*pb.FinishChange).GetP80)
		titles := []string{subject, shiftBar, "Old finish", "New finish", withUnit("Shift", d.ShiftUnit()), "Old chance", "New chance"}
		return tabulate(titles, all, func(_ int, c *pb.FinishChange) []cell {
			chance := phrase.Chances("", c.GetProbability())
			return append(append([]cell{nameCell(c)}, timeCells(d, shifts, c.GetP80(), phrase.Finish)...), figure(chance.Old), figure(chance.New))
		})
	}
	if s.show(list("Milestone", d.GetMilestones())); len(d.GetProjects()) > 1 {
		s.show(list("Project", d.GetProjects()))
	}
	return s.unlessEmpty()
}

func (s *section) unlessEmpty() *section {
	if len(s.Tables) == 0 {
		return nil
	}
	return s
}

func moneyChangesSection(d phrase.Difference) *section {
	var levels, parts []phrase.Row
	for _, c := range d.GetLevels() {
		levels = append(levels, phrase.Values(cmp.Or(c.GetName(), c.GetId()), c.GetValue(), phrase.Exact))
	}
	for _, c := range d.GetCostParts() {
		parts = append(parts, phrase.Values(phrase.Capital(c.GetName()), c.GetValue(), phrase.Amount))
	}
	s := &section{ID: "cost", Link: "Levels and cost", Title: "Levels and cost"}
	s.show(rowTable("Resource", "units", levels).titled("Levels that changed"))
	s.show(rowTable("Part", d.Currency(), parts).titled("The mean cost, by part"))
	return s.unlessEmpty()
}

func driverChangesSection(d phrase.Difference) *section {
	s := &section{ID: "drivers", Link: "Drivers", Title: "What drives the finish",
		Lead: "The causes in their new order, then those that have left the list. The gain is how much sooner the work finishes with that one cause made safe."}
	rank := func(place uint32) cell {
		if place == 0 {
			return cell{}
		}
		return figure(fmt.Sprint(place))
	}
	titles := []string{"Cause", "Old rank", "New rank", withUnit("Old gain", d.GainUnit()), withUnit("New gain", d.GainUnit())}
	s.show(tabulate(titles, d.GetDrivers(), func(_ int, c *pb.DriverChange) []cell {
		name, gain := nameCell(c), phrase.Values("", c.GetGain(), phrase.Number)
		if c.GetKind() != pb.Driver_ACTIVITY {
			name.Note = ""
		}
		if c.GetOldRank() == 0 {
			name.Text = "New: " + name.Text
		}
		return []cell{name, rank(c.GetOldRank()), rank(c.GetNewRank()), figure(gain.Old), figure(gain.New)}
	}))
	return s.unlessEmpty()
}

func activityChanges(d phrase.Difference, all []*pb.ActivityChange, figure string, kind func(float64, string) phrase.Instant) *table {
	shifts := shiftAxis(all, (*pb.ActivityChange).GetTime)
	return tabulate([]string{"Activity", shiftBar, "Old " + figure, "New " + figure, withUnit("Shift", d.ShiftUnit())}, all, func(_ int, c *pb.ActivityChange) []cell {
		return append([]cell{nameCell(c)}, timeCells(d, shifts, c.GetTime(), kind)...)
	})
}

func soonerSection(d phrase.Difference) *section {
	s := &section{ID: "sooner", Link: "Deliveries", Title: "Deliveries that must come sooner", Lead: "The activities whose latest safe delivery, t**, is now earlier."}
	s.show(activityChanges(d, d.GetSoonerDeliveries(), "t**", phrase.By))
	return s.unlessEmpty()
}

func movedSection(d phrase.Difference) *section {
	s := &section{ID: "moved", Link: "Activities", Title: "Activities that moved", Lead: "The median finish of each, the greatest slip first."}
	s.show(activityChanges(d, d.GetMovedActivities(), "finish", phrase.Finish))
	return s.unlessEmpty()
}

func scopeSection(d phrase.Difference) *section {
	s := &section{ID: "scope", Link: "Added and removed", Title: "Activities added and removed"}
	row := func(_ int, n *pb.Name) []cell { return []cell{nameCell(n)} }
	s.show(tabulate([]string{"Added activity"}, d.GetAddedActivities(), row).titled(phrase.Exact(float64(len(d.GetAddedActivities()))) + " added"))
	s.show(tabulate([]string{"Removed activity"}, d.GetRemovedActivities(), row).titled(phrase.Exact(float64(len(d.GetRemovedActivities()))) + " removed"))
	return s.unlessEmpty()
}

func comparedSection(d phrase.Difference) *section {
	return &section{ID: "assumptions", Link: "What was compared", Title: "What was compared", Warnings: d.GetWarnings(), Points: []string{
		"Old: " + phrase.Side(d.GetOld()) + ".",
		"New: " + phrase.Side(d.GetNew()) + ".",
		"Activities match by id. Each result comes from a sample, so a very small change may be noise.",
	}}
}
