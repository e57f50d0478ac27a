package importer

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/model/worktime"
	"github.com/tstar/tstar/internal/portfolio"
)

// All of a file's limits are taken for placeholders where at least fewestPlaceholders of them, and
// one in placeholdersOneIn, plainly are. Lower values distrust more limits that were really meant.
const (
	fewestPlaceholders = 5
	placeholdersOneIn  = 5
)

// plainlyUnset reports whether no planner can have meant the limit: it is 0, or one assignment exceeds it.
func (r *Resource) plainlyUnset() bool { return r.Limit <= 0 || r.largest > r.highestLimit() }

// settleLevels gives each resource in use today's level: its limit, or for a placeholder the peak
// of the file's own schedule. No level is below one demand or the work under way.
func (s *Schedule) settleLevels(used []*Resource) {
	if len(used) == 0 {
		return
	}
	m := s.model()
	if m == nil {
		return
	}
	peaks, finish := ownPeaks(m)
	unset := 0
	for _, r := range used {
		if r.plainlyUnset() {
			unset++
		}
	}
	allUnset := unset >= fewestPlaceholders && unset*placeholdersOneIn >= len(used) && !s.options.StoredLimits
	if allUnset {
		s.Notes = append(s.Notes, fmt.Sprintf("the resource limits were never set: %d of %d are 0 or below a single assignment, so all are taken as placeholders. "+
			"Today's level of each resource is the peak of the file's own schedule. To use the stored limits, pass --stored-limits", unset, len(used)))
	}
	for k, r := range used {
		resource, limit := s.Resources[k], max(0, tidy(r.Limit))
		level := max(r.needed, model.Amount(m.Resources[k].UnderWay))
		switch peak := max(level, peaks[k]); {
		case allUnset:
			level = peak
		case r.plainlyUnset() && !s.options.StoredLimits:
			level = max(peak, limit)
			s.Remarks.Add("resource limits are 0 or below a single assignment, so they were never set; today's level is the peak of the file's own schedule, "+
				"unless you pass --stored-limits", fmt.Sprintf("%s from %g to %g", r.ID, limit, level))
		case level > limit:
			s.Remarks.Add("resource limits were below a single assignment or the work under way, and are raised", fmt.Sprintf("%s from %g to %g", r.ID, limit, level))
		default:
			level = limit
		}
		if *resource.Level = level; level != limit {
			resource.StoredLevel = &limit
		}
		if peaks[k] > level {
			s.Remarks.Add("resources have a limit below what the file's own schedule uses, which can move its finish of "+worktime.FormatDay(worktime.DayOf(finish-1)),
				fmt.Sprintf("%s has %g and peaks at %g", r.ID, level, peaks[k]))
		}
	}
}

// ownPeaks returns the most of each resource that the file's schedule uses at once, and when that
// schedule ends. Activities with no stored dates take those of the critical path.
func ownPeaks(m *portfolio.Indexed) (peaks []float64, end worktime.Instant) {
	type change struct {
		at       worktime.Instant
		resource int32
		units    model.Units
	}
	var changes []change
	starts, finishes := m.CriticalPath(m.MeanDurations(m.DefaultModes()))
	end = worktime.Earliest
	for i, source := range m.Source.GetActivities() {
		if m.Activities[i].Progress == model.Finished {
			continue
		}
		from, to := m.Instants(int32(i), starts[i], finishes[i])
		if stored, err := worktime.Parse(source.GetStored().GetStartDate()); err == nil {
			from = stored
		}
		if stored, err := worktime.ParseEnd(source.GetStored().GetFinishDate()); err == nil {
			to = stored
		}
		end = max(end, to)
		for _, d := range m.Activities[i].Modes[0].Demands {
			if from < to {
				changes = append(changes, change{from, d.Resource, d.Units}, change{to, d.Resource, -d.Units})
			}
		}
	}
	// At one instant, what is given back comes before what is taken.
	slices.SortFunc(changes, func(a, b change) int { return cmp.Or(cmp.Compare(a.at, b.at), cmp.Compare(a.units, b.units)) })
	inUse, peaks := make([]model.Units, len(m.Resources)), make([]float64, len(m.Resources))
	for _, c := range changes {
		inUse[c.resource] += c.units
		peaks[c.resource] = max(peaks[c.resource], tidy(model.Amount(inUse[c.resource])))
	}
	return peaks, end
}
