package combine

import (
	"cmp"
	"math"
	"slices"

	"google.golang.org/protobuf/proto"

	"github.com/tstar/tstar/internal/model/worktime"
	"github.com/tstar/tstar/internal/portfolio"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// farthestDay is the greatest time that is turned into a date, about 250 years of weekdays.
const farthestDay = 65_000

// alignDates puts the files on one axis: it begins at the earliest start, and the calendar of the
// file that has it is the default. Every other file's calendars and times are spelt out, so that
// they mean what they did alone.
func (m *merger) alignDates(parts []part) {
	var dated []part
	starts := map[*pb.Portfolio]worktime.Instant{}
	for _, s := range parts {
		if s.Portfolio.GetStartDate() == "" {
			continue
		}
		start, err := worktime.Parse(s.Portfolio.GetStartDate())
		if err != nil {
			m.Faults.Add(s.Origin("start_date", 0).String()+": start_date", "%v", err)
		}
		dated, starts[s.Portfolio] = append(dated, s), start
	}
	if len(dated) == 0 {
		return
	}
	lead := slices.MinFunc(dated, func(x, y part) int { return cmp.Compare(starts[x.Portfolio], starts[y.Portfolio]) })
	to := m.Portfolio
	to.StartDate = lead.Portfolio.GetStartDate()
	ownCalendars := slices.ContainsFunc(dated, func(s part) bool { return len(s.Portfolio.GetCalendars()) > 0 || s.Portfolio.GetCalendar() != "" })
	taken := map[string]bool{}
	for _, s := range slices.Concat([]part{lead}, slices.DeleteFunc(slices.Clone(dated), func(s part) bool { return s == lead })) {
		p := s.Portfolio
		usual := usualCalendar(s)
		if ownCalendars {
			m.adoptCalendars(s, taken, s == lead)
		}
		if start := starts[p]; usual != nil && (start != starts[lead.Portfolio] || p.GetCalendar() != to.GetCalendar()) {
			spellOutTimes(p, start, usual)
		}
		p.StartDate, p.Calendar = "", ""
	}
	for _, s := range parts {
		if !slices.Contains(dated, s) {
			m.notes.Add("files have no start date, so their times are working days from the earliest start", s.stem)
		}
	}
}

// usualCalendar returns the file's default calendar, or nil if validation is going to refuse it.
func usualCalendar(s part) *worktime.Calendar {
	valid := true
	for _, c := range s.Portfolio.GetCalendars() {
		portfolio.ReadPattern(c, func(string, error) { valid = false })
	}
	if !valid {
		return nil
	}
	return portfolio.CalendarsOf(s.Portfolio)[""]
}

// adoptCalendars moves the file's calendars to the merged portfolio. Equal ones are shared, and
// others whose ids clash are renamed. Activities name their calendar unless it is the new default.
func (m *merger) adoptCalendars(s part, taken map[string]bool, leads bool) {
	to, p := m.Portfolio, s.Portfolio
	if len(p.GetCalendars()) == 0 && p.GetCalendar() == "" {
		p.Calendars = []*pb.WorkCalendar{standardCalendar()}
	}
	if p.GetCalendar() == "" {
		p.Calendar = p.GetCalendars()[0].GetId()
	}
	earlier, renamed := byID(to.GetCalendars()), map[string]string{}
	for k, c := range p.GetCalendars() {
		other, clashes := earlier[c.GetId()]
		if clashes && proto.Equal(c, other) {
			continue
		}
		if clashes || c.GetId() == worktime.ElapsedID {
			id := unique(s.stem+"/"+c.GetId(), taken)
			renamed[c.GetId()], c.Id = id, id
		}
		m.SetOrigin("calendars", len(to.Calendars), s.Origin("calendars", k))
		to.Calendars = append(to.Calendars, c)
	}
	rename := func(id *string) {
		if name, ok := renamed[*id]; ok {
			*id = name
		}
	}
	if rename(&p.Calendar); leads {
		to.Calendar = p.GetCalendar()
	}
	for _, a := range p.GetActivities() {
		if rename(&a.Calendar); a.GetCalendar() == "" && p.GetCalendar() != to.GetCalendar() {
			a.Calendar = p.GetCalendar()
		}
		for _, l := range a.GetPredecessors() {
			rename(&l.Calendar)
		}
		if a.GetStored() != nil {
			rename(&a.Stored.Calendar)
		}
	}
	p.Calendars = nil
}

func byID(calendars []*pb.WorkCalendar) map[string]*pb.WorkCalendar {
	index := map[string]*pb.WorkCalendar{}
	for _, c := range calendars {
		index[c.GetId()] = c
	}
	return index
}

// spellOutTimes turns the times that count from a file's own start into dates, and keeps its
// projects from beginning before that start. Times that are out of range are left to validation.
func spellOutTimes(p *pb.Portfolio, start worktime.Instant, usual *worktime.Calendar) {
	inRange := func(days float64) bool { return 0 <= days && days <= farthestDay }
	after := func(days float64) worktime.Instant {
		return usual.Add(start, int64(math.Round(days*float64(usual.DayLength()))))
	}
	release := func(days *float64, date *string) {
		if *days > 0 && inRange(*days) && *date == "" {
			*days, *date = 0, worktime.Format(usual.Next(after(*days)))
		}
	}
	deadline := func(days **float64, date *string) {
		if *days != nil && inRange(**days) && *date == "" {
			*days, *date = nil, worktime.Format(after(**days))
		}
	}
	for _, project := range p.GetProjects() {
		release(&project.Release, &project.ReleaseDate)
		if at, err := worktime.Parse(project.GetReleaseDate()); project.GetRelease() == 0 && (project.GetReleaseDate() == "" || err == nil && at < start) {
			project.ReleaseDate = worktime.Format(start)
		}
		deadline(&project.Deadline, &project.DeadlineDate)
	}
	for _, a := range p.GetActivities() {
		release(&a.Release, &a.ReleaseDate)
		deadline(&a.Deadline, &a.DeadlineDate)
	}
}
