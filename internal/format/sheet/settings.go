package sheet

import (
	"cmp"
	"slices"
	"strings"

	"github.com/tstar/tstar/internal/diag"
	"github.com/tstar/tstar/internal/format/draft"
	"github.com/tstar/tstar/internal/portfolio/validate"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

var settingNames = [...]string{
	"name", "start date", "data date", "deadline", "deadline date", "confidence", "calendar",
	"currency", "overhead", "penalty", "budget", "spent", "note", "more",
}

// readSettings reads the tables of settings and calendars, which the times in all others depend on.
func (r *reader) readSettings(tables []*table) {
	// The start date comes first, since it decides whether a number can be a date.
	r.eachRow(tables, settings, validate.MostProjects, func(rec record) {
		if rec.setting() == "start date" || rec.setting() == "calendar" {
			rec.readSetting()
		}
	})
	byID := map[string]*pb.WorkCalendar{}
	r.eachRow(tables, calendars, validate.MostLinks, func(rec record) { rec.readCalendarRow(byID) })
	r.learnDates(r.Portfolio)
}

// readOtherSettings reads those that are in the portfolio's unit of time, and all the rest.
func (r *reader) readOtherSettings(tables []*table) {
	r.eachRow(tables, settings, validate.MostProjects, func(rec record) {
		if rec.setting() != "start date" && rec.setting() != "calendar" {
			rec.readSetting()
		}
	})
}

func (r record) setting() string {
	name := strings.Join(wordsOf(r.id("id")), " ")
	return cmp.Or(map[string]string{"start": "start date", "project start": "start date", "project start date": "start date", "status date": "data date"}[name], name)
}

func (r record) readSetting() {
	p, name := r.Portfolio, r.setting()
	if r.raw("value").Text == "" || !r.given("value") && name != "note" && name != "name" {
		return
	}
	switch text := r.raw("value").Text; name {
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
	case "currency":
		p.Currency = text
	case "overhead":
		p.Overhead = valueOf(r.rate("value"))
	case "penalty":
		p.Penalty = valueOf(r.rate("value"))
	case "budget":
		p.Budget = r.amount("value")
	case "spent":
		p.Spent = valueOf(r.amount("value"))
	case "note":
		r.SetOrigin("notes", len(p.GetNotes()), r.table.origin(r.row))
		p.Notes = append(p.Notes, text)
		return
	case "more":
		r.more("value", p)
	default:
		nearest, _ := diag.Nearest(name, slices.Values(settingNames[:]))
		r.fault("id", "unknown setting %.60q; the nearest is %q", r.id("id"), nearest)
		return
	}
	r.SetOrigin(strings.ReplaceAll(name, " ", "_"), 0, r.table.origin(r.row))
	if name == "deadline" {
		r.SetOrigin("deadline_date", 0, r.table.origin(r.row))
	}
}

// readCalendarRow reads a calendar's own row, or one for some weekdays or a run of dates. A holiday
// that names no calendar is for all of them.
func (r record) readCalendarRow(byID map[string]*pb.WorkCalendar) {
	shifts := splitList(r.cell("shifts").Text, neverDecimal)
	name, date := r.cell("name").Text, field("date")
	if r.given("holiday") && (isDate(r.cell("holiday")) || isSerial(r.cell("holiday"))) {
		date = "holiday"
	} else {
		name = cmp.Or(name, r.cell("holiday").Text)
	}
	var exception *pb.CalendarException
	if r.given(date) {
		exception = &pb.CalendarException{Date: r.date(date), LastDate: r.date("last date"), Shifts: shifts, Name: name}
	}
	if !r.given("id") && r.table.has("holiday") {
		if exception != nil {
			r.Holidays = append(r.Holidays, exception)
		}
		return
	}
	c := r.calendarOfRow(byID)
	if exception != nil {
		r.more("more", exception)
		c.Exceptions = append(c.Exceptions, exception)
		return
	}
	r.more("more", c)
	if c.Name = cmp.Or(name, c.GetName()); r.given("days", "shifts") {
		c.Week = append(c.Week, &pb.WorkDays{Shifts: shifts, Days: r.weekdays()})
	}
}

func (r record) calendarOfRow(byID map[string]*pb.WorkCalendar) *pb.WorkCalendar {
	c := byID[r.id("id")]
	if c == nil {
		c = &pb.WorkCalendar{Id: r.id("id")}
		byID[c.GetId()] = c
		r.add("calendars", c, 0).Exported = r.table.has("more")
		r.Portfolio.Calendars = append(r.Portfolio.Calendars, c)
	}
	if r.given("hours per day") {
		c.HoursPerDay = r.number("hours per day")
	}
	return c
}

// weekdays reads a list such as MON; TUE or Mon-Thu.
func (r record) weekdays() (days []pb.WorkDays_Day) {
	number := func(word string) int32 {
		word = strings.ToUpper(strings.TrimSpace(word))
		return pb.WorkDays_Day_value[word[:min(len(word), len("MON"))]]
	}
	text := strings.ReplaceAll(plain(r.cell("days").Text), " - ", "-")
	for word := range strings.FieldsFuncSeq(text, func(c rune) bool { return strings.ContainsRune(" ,;|/", c) }) {
		from, to, _ := strings.Cut(word, "-")
		first, last := number(from), number(cmp.Or(to, from))
		if first == 0 || last == 0 {
			r.fault("days", "%.60q is not a list of days such as MON; TUE or MON-THU", text)
			return nil
		}
		for days = append(days, pb.WorkDays_Day(first)); first != last; days = append(days, pb.WorkDays_Day(first)) {
			first = first%int32(pb.WorkDays_SUN) + 1
		}
	}
	return days
}

// compareMark notes in an item's origin which of its fields are as tstar exported them.
func (r record) compareMark(origin *draft.Origin, item draft.Marked) {
	origin.Mark = r.cell("as exported").Text
	if origin.Exported = origin.Mark != ""; origin.Exported && (r.Overlay || r.table.kind == resources) { // nothing else asks
		origin.Unedited = draft.Unchanged(item, origin.Mark)
	}
}
