package importer

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/model/worktime"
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
func (s *Schedule) settleLevels(used []*Resource, own *ownSchedule) {
	peaks, unset := own.peaks(), 0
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
		level := max(r.needed, model.Amount(own.Resources[k].UnderWay))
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
			s.Remarks.Add("resources have a limit below what the file's own schedule uses, which can move its finish of "+worktime.FormatDay(worktime.DayOf(own.end-1)),
				fmt.Sprintf("%s has %g and peaks at %g", r.ID, level, peaks[k]))
		}
	}
}

// peaks returns the most of each resource that the schedule uses at once.
func (own *ownSchedule) peaks() []float64 {
	type change struct {
		at       worktime.Instant
		resource int32
		units    model.Units
	}
	var changes []change
	for i, dates := range own.dates {
		for _, d := range own.Activities[i].Modes[0].Demands {
			if dates.Known() {
				changes = append(changes, change{dates.From, d.Resource, d.Units}, change{dates.To, d.Resource, -d.Units})
			}
		}
	}
	// At one instant, what is given back comes before what is taken.
	slices.SortFunc(changes, func(a, b change) int { return cmp.Or(cmp.Compare(a.at, b.at), cmp.Compare(a.units, b.units)) })
	inUse, peaks := make([]model.Units, len(own.Resources)), make([]float64, len(own.Resources))
	for _, c := range changes {
		inUse[c.resource] += c.units
		peaks[c.resource] = max(peaks[c.resource], tidy(model.Amount(inUse[c.resource])))
	}
	return peaks
}
