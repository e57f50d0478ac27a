package portfolio

import (
	"fmt"
	"slices"

	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/model/worktime"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

func (b *builder) noteLostLeads() {
	hasLead := func(a model.Activity) bool {
		return slices.ContainsFunc(a.In, func(l model.Link) bool { return l.Lag < 0 })
	}
	if !slices.ContainsFunc(b.Activities, hasLead) {
		return
	}
	for _, l := range b.LostLeads(b.MeanDurations(b.DefaultModes())) {
		b.notes.Add("links have leads that reach before the predecessor's start, and are cut short there", b.LinkName(l))
	}
}

func (b *builder) noteOverloads() {
	for s := range b.Resources {
		if r := &b.Resources[s]; r.UnderWay > r.Given {
			b.notes.Add("resources have a level below what work under way holds, so some of that work must pause",
				fmt.Sprintf("%s needs %g", r.ID, model.Amount(r.UnderWay)))
		}
	}
}

// noteStoredFinish says so where a portfolio with nothing random cannot finish on the date that its
// planning tool stored, and names the activities at which the two first part.
func (b *builder) noteStoredFinish() {
	if b.Random || !slices.ContainsFunc(b.Source.GetActivities(), func(a *pb.Activity) bool { return a.GetStored() != nil }) || !b.Axis.Dated() {
		return
	}
	unscheduled := func(c *pb.WorkCalendar) bool {
		return slices.ContainsFunc(c.GetExceptions(), (*pb.CalendarException).GetUnscheduled)
	}
	if slices.ContainsFunc(b.Source.GetCalendars(), unscheduled) {
		return // the importer has said that the stored dates run through holidays
	}
	_, finishes := b.CriticalPath(b.MeanDurations(b.DefaultModes()))
	differs, last := make([]bool, len(finishes)), worktime.Earliest
	usual := CalendarsOf(b.Source)[""]
	apart := func(tick model.Tick, t worktime.Instant) bool {
		work := usual.Between(b.Axis.Instant(tick), t)
		return max(work, -work) >= worktime.Minute
	}
	var first []string
	for _, i := range b.Order {
		a := &b.Activities[i]
		if stored, err := worktime.ParseEnd(b.Source.GetActivities()[i].GetStored().GetFinishDate()); err == nil && a.Progress != model.Finished {
			last, differs[i] = max(last, stored), apart(finishes[i], stored)
		}
		if differs[i] && !slices.ContainsFunc(a.In, func(l model.Link) bool { return differs[l.From] }) {
			first = append(first, a.ID)
		}
	}
	if end := slices.Max(finishes); len(first) > 0 && apart(end, last) {
		remark := fmt.Sprintf("activities have links, constraints, durations or calendars that do not give their stored dates, so the critical path ends on %s, not on the file's %s",
			b.Axis.FinishDate(end), worktime.Format(last))
		for _, id := range first {
			b.notes.Add(remark, id)
		}
	}
}
