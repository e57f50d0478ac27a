package sheet

import (
	"slices"

	"github.com/tstar/tstar/internal/format/draft"
	"github.com/tstar/tstar/internal/model/worktime"
	"github.com/tstar/tstar/internal/portfolio"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// surroundings is what a spreadsheet's meaning takes from the other files of its portfolio.
type surroundings struct {
	dated     bool
	calendars map[string]worktime.Pattern // by id; "" is the default
	schedule  pb.Portfolio                // the lists of the files that overlays are laid over
	names     [kinds]*draft.Names         // of those lists, once asked for
}

// Learn takes note of a file that has been read, whatever its format.
func (r *Reader) Learn(p *pb.Portfolio) {
	r.learnDates(p)
	if s := &r.known.schedule; !r.Overlay {
		s.Activities = append(s.Activities, p.GetActivities()...)
		s.Resources = append(s.Resources, p.GetResources()...)
		s.Projects = append(s.Projects, p.GetProjects()...)
	}
}

func (r *Reader) learnDates(p *pb.Portfolio) {
	k := &r.known
	if p.GetStartDate() != "" && !k.dated {
		k.dated, r.stale = true, r.stale || r.unit != unit{} && r.unit != day
	}
	for n, c := range p.GetCalendars() {
		if _, known := k.calendars[c.GetId()]; known {
			continue
		}
		valid := true
		pattern := portfolio.ReadPattern(c, func(string, error) { valid = false })
		if !valid || !pattern.Week.Works() {
			continue // validation names the fault
		}
		if k.calendars == nil {
			k.calendars = map[string]worktime.Pattern{}
		}
		k.calendars[c.GetId()], r.stale = pattern.Calendar().Pattern(), r.stale || r.converted && !r.Overlay
		if _, known := k.calendars[""]; !known && (c.GetId() == p.GetCalendar() || p.GetCalendar() == "" && n == 0) {
			k.calendars[""] = k.calendars[c.GetId()]
		}
	}
}

// Rewind reports whether a later file has changed what the times of an earlier one mean, by giving a
// start date or a calendar. If so, it readies the reader to read all the files again.
func (r *Reader) Rewind() bool {
	if !r.stale {
		return false
	}
	r.stale, r.converted, r.unit = false, false, unit{}
	r.known = surroundings{dated: r.known.dated, calendars: r.known.calendars}
	return true
}

// pattern returns a calendar's working time, or the default calendar's if it is unknown.
func (s *surroundings) pattern(id string) worktime.Pattern {
	for _, id := range [...]string{id, ""} {
		if pattern, ok := s.calendars[id]; ok {
			return pattern
		}
	}
	return office
}

var office = worktime.Office().Calendar().Pattern()

// find returns the position of an activity, a resource or a project of the schedule.
func (s *surroundings) find(k kind, reference string) (int, bool) {
	if s.names[activities] == nil {
		s.names[activities] = draft.NamesOf(s.schedule.GetActivities())
		s.names[resources], s.names[projects] = draft.NamesOf(s.schedule.GetResources()), draft.NamesOf(s.schedule.GetProjects())
	}
	if !slices.Contains([]kind{activities, resources, projects}, k) {
		return 0, false
	}
	return s.names[k].Find(reference)
}

// scheduled returns the activity that the row of an overlay is about, or nil.
func (r record) scheduled() *pb.Activity {
	if !r.Overlay || r.table.kind != activities {
		return nil
	}
	i, ok := r.known.find(activities, r.id("id"))
	if byName, named := r.known.find(activities, r.cell("name").Text); named && r.given("name") {
		i, ok = byName, true
	}
	if !ok {
		return nil
	}
	return r.known.schedule.GetActivities()[i]
}
