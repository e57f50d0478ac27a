// Package mspdi reads and writes MS Project XML.
package mspdi

import (
	"bytes"
	"cmp"
	"regexp"
	"strings"

	"github.com/tstar/tstar/internal/diag"
	"github.com/tstar/tstar/internal/format/importer"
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

	ids        importer.IDs
	rows       []*task // summaries and tasks, in outline order
	tasks      []*task // the rows that are activities
	byUID      map[string]*task
	inactive   map[string]*element
	linksSpare int // how many more links the summaries may expand into
}

var rootElement = regexp.MustCompile(`(?s)^[\x{FEFF}\x{FFFD}\s]*(?:<\?.*?\?>\s*|<!.*?>\s*)*<(?:[\w.-]+:)?(?:Project|APIBusinessObjects)[\s>/]`)

// Detect reports whether the data begins as MS Project XML does, in any encoding. It also claims
// Primavera's XML, so that Read can say what to do about it.
func Detect(data []byte) bool {
	return rootElement.Match(bytes.ReplaceAll(data[:min(len(data), 8192)], []byte{0}, nil))
}

// Read returns the project in the file as a portfolio.
func Read(name string, data []byte, o importer.Options) (*pb.Portfolio, error) {
	content, note, err := decode(data, o.Encoding)
	if err != nil {
		return nil, diag.NewFault(name, "%v", err)
	}
	r := &reader{Schedule: importer.NewSchedule(o), calendarElements: map[string]*element{}, calendars: map[string]*calendar{}, ids: importer.IDs{}}
	root, err := (&document{name, &r.Faults}).parse(content)
	if err != nil {
		return nil, err
	}
	if root.name != "Project" {
		return nil, diag.NewFault(name, "this XML is not MS Project's: its root is <%.40s>; from Primavera, export XER", root.name)
	}
	if note != "" {
		r.Notes = append(r.Notes, note)
	}
	r.readHeader(root)
	r.readOutline(root.all("Tasks", "Task"))
	r.readAssignments(root)
	for _, t := range r.tasks {
		r.readTask(t)
	}
	r.readSummaries()
	r.readLinks()
	r.readStart(root)
	return r.Finish(name, r.usual)
}

func (r *reader) readHeader(root *element) {
	r.Name = importer.Text(cmp.Or(root.text("Title"), strings.TrimSuffix(root.text("Name"), ".xml")))
	r.honour = root.flag("HonorConstraints", true)
	if r.dayLength = root.integer("MinutesPerDay", 0) * worktime.Minute; r.dayLength <= 0 || r.dayLength > worktime.Day {
		r.dayLength = 8 * worktime.Hour
	}
	for _, field := range root.all("ExtendedAttributes", "ExtendedAttribute") {
		if field.text("Alias") == idAlias {
			r.idField = field.text("FieldID")
		}
	}
	first := ""
	for _, c := range root.all("Calendars", "Calendar") {
		if uid := c.text("UID"); uid != "" && uid != "-1" {
			r.calendarElements[uid], first = c, cmp.Or(first, uid)
		}
	}
	c := r.calendar(root.text("CalendarUID"), 0)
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
	start, ok := root.date("StartDate")
	if !ok {
		start = worktime.Latest
		for _, t := range r.tasks {
			if t.dated {
				start = min(start, t.start)
			}
		}
	}
	r.Begin(nil, r.Activities, start)
	if !root.flag("ScheduleFromStart", true) {
		r.Notes = append(r.Notes, "the project is scheduled back from its finish; it is planned forward from the start that this gave")
	}
	if status, ok := root.date("StatusDate"); ok {
		for _, t := range r.tasks {
			if t.dated && !t.finished() && t.calendar.Between(t.resume, status) > 0 {
				r.Remarks.Add("activities have remaining work before the status date, where the file leaves it; "+
					"to forecast from that date, reschedule uncompleted work in MS Project", t.GetId())
			}
		}
	}
}
