package sheet

import (
	"slices"
	"strings"

	"github.com/tstar/tstar/internal/diag"
	"github.com/tstar/tstar/internal/format/draft"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

func neverDecimal(_, _ string) bool { return false }

func (r record) readResource() {
	cost := r.number("cost")
	resource := &pb.Resource{
		Id: r.id("id"), Name: r.cell("name").Text, Cost: valueOf(cost),
		Level: r.number("level"), MinLevel: r.number("min level"), MaxLevel: r.number("max level"), Step: r.number("step"),
	}
	r.more("more", resource)
	var zeros draft.Fields
	if cost != nil {
		zeros = draft.FieldsOf(resource, "cost")
	}
	r.add("resources", resource, zeros)
	r.compareMark("resources", resource, func() string { return resourceMark(resource) }, "level")
	r.Portfolio.Resources = append(r.Portfolio.Resources, resource)
}

func (r record) readProject() {
	project := &pb.Project{Id: r.id("id"), Name: r.cell("name").Text, Confidence: r.number("confidence")}
	release, date := r.moment("release")
	project.Release, project.ReleaseDate = valueOf(release), date
	project.Deadline, project.DeadlineDate = r.moment("deadline")
	r.more("more", project)
	var zeros draft.Fields
	if release != nil {
		zeros = draft.FieldsOf(project, "release")
	}
	r.add("projects", project, zeros)
	r.Portfolio.Projects = append(r.Portfolio.Projects, project)
}

func (r record) readRisk(known *draft.Names) {
	risk := &pb.Risk{Id: r.id("id"), Name: r.cell("name").Text, Probability: r.number("probability")}
	for _, item := range r.items("activities", known, neverDecimal) {
		if id, rest, ok := cutQuoted(item); ok && rest == "" {
			item = id
		}
		risk.Activities = append(risk.Activities, item)
	}
	var elapsed bool
	if risk.Delay, elapsed = r.distribution("delay"); elapsed {
		r.fault("delay", "a delay cannot be elapsed time")
	}
	risk.Factor, _ = r.distribution("factor")
	r.more("more", risk)
	r.add("risks", risk, 0)
	r.Portfolio.Risks = append(r.Portfolio.Risks, risk)
}

var settingNames = [...]string{"name", "start date", "data date", "deadline", "deadline date", "confidence", "calendar", "note", "more"}

func (r record) setting() string { return strings.Join(wordsOf(r.id("id")), " ") }

func (r record) readSetting() {
	p, name := r.Portfolio, r.setting()
	if !r.given("value") {
		return
	}
	switch text := r.cell("value").Text; name {
	case "name":
		p.Name = text
	case "start date":
		p.StartDate = r.date("value")
	case "data date":
		p.DataDate = r.date("value")
	case "deadline":
		p.Deadline, p.DeadlineDate = r.moment("value")
	case "deadline date":
		p.DeadlineDate = r.date("value")
	case "confidence":
		p.Confidence = r.number("value")
	case "calendar":
		p.Calendar = text
	case "note":
		r.SetOrigin("notes", len(p.GetNotes()), r.table.origin(r.row))
		p.Notes = append(p.Notes, text)
	case "more":
		r.more("value", p)
	default:
		nearest, _ := diag.Nearest(name, slices.Values(settingNames[:]))
		r.fault("id", "unknown setting %.60q; the nearest is %q", r.id("id"), nearest)
	}
	r.SetOrigin(strings.ReplaceAll(name, " ", "_"), 0, r.table.origin(r.row))
	if name == "deadline" {
		r.SetOrigin("deadline_date", 0, r.table.origin(r.row))
	}
}

// readCalendarRow reads a calendar's own row, or one for some weekdays or a run of dates.
func (r record) readCalendarRow(byID map[string]*pb.WorkCalendar) {
	c := byID[r.id("id")]
	if c == nil {
		c = &pb.WorkCalendar{Id: r.id("id")}
		byID[c.GetId()] = c
		r.add("calendars", c, 0)
		r.Portfolio.Calendars = append(r.Portfolio.Calendars, c)
	}
	if r.given("hours per day") {
		c.HoursPerDay = r.number("hours per day")
	}
	r.more("more", c)
	shifts := splitList(r.cell("shifts").Text, neverDecimal)
	if r.given("date") {
		c.Exceptions = append(c.Exceptions, &pb.CalendarException{Date: r.date("date"), LastDate: r.date("last date"), Shifts: shifts, Name: r.cell("name").Text})
		return
	}
	if r.given("name") {
		c.Name = r.cell("name").Text
	}
	if !r.given("days", "shifts") {
		return
	}
	week := &pb.WorkDays{Shifts: shifts}
	for _, word := range wordsOf(r.cell("days").Text) {
		weekday, ok := pb.WorkDays_Day_value[strings.ToUpper(word[:min(len(word), 3)])]
		if !ok || strings.ContainsAny(r.cell("days").Text, "-–") {
			r.fault("days", "%.60q is not a list of days such as MON; TUE; WED", r.cell("days").Text)
			return
		}
		week.Days = append(week.Days, pb.WorkDays_Day(weekday))
	}
	c.Week = append(c.Week, week)
}
