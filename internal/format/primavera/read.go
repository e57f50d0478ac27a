// Package primavera reads Primavera P6 exports, as XER or as XML. Both hold the same tables, so each
// is first read into those, under XER's names, and one reader gives them their meaning.
package primavera

import (
	"bytes"
	"strings"

	"github.com/tstar/tstar/internal/diag"
	"github.com/tstar/tstar/internal/format/importer"
	"github.com/tstar/tstar/internal/format/xmltree"
	"github.com/tstar/tstar/internal/model/worktime"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

type reader struct {
	*importer.Schedule
	*file
	calendarRows map[string]row
	calendars    map[string]*calendar
	shiftRows    map[string]row // nil until a resource has shifts
	wbs          map[string]*wbsNode
	projects     []*project
	projectByID  map[string]*project
	tasks        []*task          // the rows that are activities
	efforts      []*task          // the level-of-effort and WBS summary rows
	taskByID     map[string]*task // nil for a row of a baseline
	// earliestPlanned is the first planned start of any task, for projects that give no start.
	earliestPlanned worktime.Instant
}

// IsXER reports whether the data begins as an XER file does, in any encoding.
func IsXER(data []byte) bool {
	head := bytes.ReplaceAll(data[:min(len(data), 256)], []byte{0}, nil)
	return strings.HasPrefix(strings.TrimLeft(string(head), "\uFEFF\uFFFD \t\r\n\""), "ERMHDR")
}

// IsXML reports whether the data begins as P6 XML does, in any encoding.
func IsXML(data []byte) bool { return xmltree.Root(data) == "APIBusinessObjects" }

// ReadXER returns the projects of an XER file as one portfolio.
func ReadXER(name string, data []byte, o importer.Options) (*pb.Portfolio, error) {
	content, encoding, err := unwrap(data, o.Encoding)
	if err != nil {
		return nil, diag.NewFault(name, "%v", err)
	}
	r := newReader(name, o)
	r.readXER(content)
	r.rewriteDates(o.Dates, &r.Remarks)
	if err := r.Faults.Err(); err != nil {
		return nil, err
	}
	note, err := r.decodeNames(encoding)
	if err != nil {
		return nil, err
	}
	return r.read(note)
}

// ReadXML returns the projects of a P6 XML file as one portfolio.
func ReadXML(name string, data []byte, o importer.Options) (*pb.Portfolio, error) {
	r := newReader(name, o)
	root, note, err := xmltree.Parse(name, data, o.Encoding, keptElements, &r.Faults)
	if err != nil {
		return nil, err
	}
	r.readXML(root)
	if err := r.Faults.Err(); err != nil {
		return nil, err
	}
	return r.read(note)
}

func newReader(name string, o importer.Options) *reader {
	r := &reader{Schedule: importer.NewSchedule(o), calendars: map[string]*calendar{}, earliestPlanned: worktime.Latest}
	r.file = &file{name: name, faults: &r.Faults, tables: map[string]*table{}}
	return r
}

func (r *reader) read(encodingNote string) (*pb.Portfolio, error) {
	if encodingNote != "" {
		r.Notes = append(r.Notes, encodingNote)
	}
	r.Currency = importer.Text(strings.ToValidUTF8(r.currency, ""))
	r.calendarRows = r.index("CALENDAR", "clndr_id")
	r.readProjects()
	r.readTasks()
	r.findToday()
	r.readAssignments()
	r.readExpenses()
	r.measureTasks()
	r.readLinks()
	r.addProjects()
	r.findEditedDurations()
	r.findLevelled()
	r.addDemands()
	r.readTags()
	r.addEfforts()
	r.readBaselines()
	r.readPriorities()
	return r.Finish(r.name, r.usualCalendar())
}

// usualCalendar returns the calendar of the most unfinished activities. A project's own default
// only says what new activities get, and may be in use nowhere.
func (r *reader) usualCalendar() (usual *importer.Calendar) {
	uses := map[*importer.Calendar]int{}
	for _, t := range r.tasks {
		if !t.finished() {
			uses[t.calendar]++
		}
		if usual == nil || uses[t.calendar] > uses[usual] {
			usual = t.calendar
		}
	}
	return usual
}
