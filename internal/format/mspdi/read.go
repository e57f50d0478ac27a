// Package mspdi reads and writes MS Project XML.
package mspdi

import (
	"cmp"
	"strings"

	"github.com/tstar/tstar/internal/diag"
	"github.com/tstar/tstar/internal/format/importer"
	"github.com/tstar/tstar/internal/format/xmltree"
	"github.com/tstar/tstar/internal/model/worktime"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

type reader struct {
	*importer.Schedule
	dayLength        int64
	calendarElements map[string]*element
	calendars        map[string]*calendar
	usual            *importer.Calendar
	idField          string // the custom field in which Write keeps ids, if it wrote the file
	honour           bool   // whether constraints win over links

	ids         importer.IDs
	rows        []*task // summaries and tasks, in outline order
	tasks       []*task // the rows that are activities
	byUID       map[string]*task
	inactive    map[string]*element
	bridgeSteps int // how many links of inactive tasks have been followed
	linksSpare  int // how many more links the summaries may expand into
}

// Detect reports whether the data begins as MS Project XML does, in any encoding.
func Detect(data []byte) bool { return xmltree.Root(data) == "Project" }

// Read returns the project in the file as a portfolio.
func Read(name string, data []byte, o importer.Options) (*pb.Portfolio, error) {
	r := &reader{Schedule: importer.NewSchedule(o), calendarElements: map[string]*element{}, calendars: map[string]*calendar{}, ids: importer.IDs{}}
	root, note, err := xmltree.Parse(name, data, o.Encoding, kept, &r.Faults)
	if err != nil {
		return nil, err
	}
	if root.Name != "Project" {
		return nil, diag.NewFault(name, "this XML is not MS Project's: its root is <%.40s>", root.Name)
	}
	if note != "" {
		r.Notes = append(r.Notes, note)
	}
	r.readHeader(root)
	r.readOutline(root.All("Tasks", "Task"))
	r.readAssignments(root)
	for _, t := range r.tasks {
		r.readTask(t)
	}
	r.readWorkAndCosts()
	r.readLabels(root)
	r.readSummaries()
	r.readLinks()
	r.readSummaryDeadlines()
	r.readStart(root)
	return r.Finish(name, r.usual)
}

func (r *reader) readHeader(root *element) {
	r.Name = importer.Text(cmp.Or(root.Text("Title"), strings.TrimSuffix(root.Text("Name"), ".xml")))
	r.honour = root.Flag("HonorConstraints", true)
	if r.dayLength = root.Integer("MinutesPerDay", 0) * worktime.Minute; r.dayLength <= 0 || r.dayLength > worktime.Day {
		r.dayLength = 8 * worktime.Hour
	}
	r.Currency = currencyOf(root)
	fields := map[string]string{} // by alias
	for _, field := range root.All("ExtendedAttributes", "ExtendedAttribute") {
		fields[field.Text("Alias")] = field.Text("FieldID")
	}
	// The first release had no field for a resource's cost, and wrote it as the hourly rate.
	if r.idField = fields[idField.Alias]; r.idField != "" && fields[unitCostField.Alias] == "" {
		r.TakeRatesAsCosts()
	}
	first := ""
	for _, c := range root.All("Calendars", "Calendar") {
		if uid := c.Text("UID"); uid != "" && uid != "-1" {
			r.calendarElements[uid], first = c, cmp.Or(first, uid)
		}
	}
	c := r.calendar(root.Text("CalendarUID"), 0)
	if c == nil {
		c = r.calendar(first, 0)
	}
	if c != nil {
		r.usual = c.Calendar
		return
	}
	r.usual = r.NewCalendar("Standard", worktime.Pattern{Week: worktime.Office().Week, DayLength: r.dayLength})
	r.Notes = append(r.Notes, "the file has no calendar; it is taken as Monday to Friday, 08:00 to 12:00 and 13:00 to 17:00")
}

// readStart sets time 0. The status date is no data date: MS Project leaves work where it is.
func (r *reader) readStart(root *element) {
	start, ok := root.Date("StartDate")
	if !ok {
		start = worktime.Latest
		for _, t := range r.tasks {
			if t.dated {
				start = min(start, t.start)
			}
		}
	}
	r.Begin(nil, r.Activities, start)
	if !root.Flag("ScheduleFromStart", true) {
		r.Notes = append(r.Notes, "the project is scheduled back from its finish; it is planned forward from the start that this gave")
	}
	if status, ok := root.Date("StatusDate"); ok {
		for _, t := range r.tasks {
			if t.dated && !t.finished() && t.calendar.Between(t.resume, status) > 0 {
				r.Remarks.Add("activities have remaining work before the status date, where the file leaves it; "+
					"to forecast from that date, reschedule uncompleted work in MS Project", t.GetId())
			}
		}
	}
}
