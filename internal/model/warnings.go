package model

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/tstar/tstar/internal/model/worktime"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// LostLeads returns the links whose negative lag, on the given durations, would move their
// successor earlier if it could reach before the predecessor's start.
func (m *Model) LostLeads(durations []Tick) (lost []Link) {
	starts, finishes := m.CriticalPath(durations)
	for i := range m.Activities {
		a := &m.Activities[i]
		for _, l := range a.In {
			source, due := finishes[l.From], starts[l.From]
			if l.Type.FromStart() {
				source = due
			}
			if l.Lag >= 0 || After(l.Clock, source, l.Lag) >= due {
				continue
			}
			if l.Type.ToFinish() {
				due = After(a.Clock, due, -durations[i])
			}
			earliest, _ := a.Work(a.Release, durations[i])
			if due, _ = a.Work(due, durations[i]); due >= starts[i] && due > earliest {
				lost = append(lost, l)
			}
		}
	}
	return lost
}

// LinkName names a link for people.
func (m *Model) LinkName(l Link) string {
	return m.Activities[l.From].ID + " → " + m.Activities[l.To].ID
}

func (b *builder) noteLostLeads() {
	hasLead := func(a Activity) bool { return slices.ContainsFunc(a.In, func(l Link) bool { return l.Lag < 0 }) }
	if !slices.ContainsFunc(b.Activities, hasLead) {
		return
	}
	for _, l := range b.LostLeads(b.MeanDurations(b.DefaultModes())) {
		b.notes.Add("links have leads that reach before the predecessor's start, and are cut short there", b.LinkName(l))
	}
}

// heldUnderWay returns, by resource, the most units that work under way holds at once on mean
// durations. Work that waits for a predecessor before it resumes is left out.
func (m *Model) heldUnderWay() []Units {
	type change struct {
		time Tick
		Demand
	}
	var changes []change
	for i := range m.Activities {
		a := &m.Activities[i]
		if a.Progress != UnderWay || slices.ContainsFunc(a.In, func(l Link) bool { return l.Type == FS }) {
			continue
		}
		start, end := a.Work(a.Release, a.Modes[0].Mean)
		for _, d := range a.Modes[0].Demands {
			changes = append(changes, change{start, d}, change{end, Demand{d.Resource, -d.Units}})
		}
	}
	slices.SortFunc(changes, func(x, y change) int { return cmp.Or(cmp.Compare(x.time, y.time), cmp.Compare(x.Units, y.Units)) })
	held, most := make([]Units, len(m.Resources)), make([]Units, len(m.Resources))
	for _, c := range changes {
		held[c.Resource] = min(plenty, held[c.Resource]+c.Units)
		most[c.Resource] = max(most[c.Resource], held[c.Resource])
	}
	return most
}

func (b *builder) noteOverloads() {
	for s := range b.Resources {
		if r := &b.Resources[s]; r.UnderWay > r.Given {
			b.notes.Add("resources have a level below what work under way holds, so some of that work must pause",
				fmt.Sprintf("%s needs %g", r.ID, Amount(r.UnderWay)))
		}
	}
}

// noteStoredFinish says so where a portfolio with nothing random cannot finish on the date that its
// planning tool stored, and names the activities at which the two first part.
func (b *builder) noteStoredFinish() {
	if b.Random || !slices.ContainsFunc(b.Source.GetActivities(), func(a *pb.Activity) bool { return a.GetStored() != nil }) || b.Axis.dates == nil {
		return
	}
	_, finishes := b.CriticalPath(b.MeanDurations(b.DefaultModes()))
	differs, last := make([]bool, len(finishes)), worktime.Earliest
	apart := func(tick Tick, t worktime.Instant) bool {
		work := b.Axis.dates.usual.Between(b.Axis.Instant(tick), t)
		return max(work, -work) >= worktime.Minute
	}
	var first []string
	for _, i := range b.Order {
		a := &b.Activities[i]
		if stored, err := worktime.ParseEnd(b.Source.GetActivities()[i].GetStored().GetFinishDate()); err == nil && a.Progress != Finished {
			last, differs[i] = max(last, stored), apart(finishes[i], stored)
		}
		if differs[i] && !slices.ContainsFunc(a.In, func(l Link) bool { return differs[l.From] }) {
			first = append(first, a.ID)
		}
	}
	if end := b.Axis.dates.end; len(first) > 0 && apart(end, last) {
		remark := fmt.Sprintf("activities have links, constraints, durations or calendars that do not give their stored dates, so the critical path ends on %s, not on the file's %s",
			b.Axis.FinishDate(end), worktime.Format(last))
		for _, id := range first {
			b.notes.Add(remark, id)
		}
	}
}
