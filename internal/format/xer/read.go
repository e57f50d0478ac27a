// Package xer reads Primavera P6 exports.
package xer

import (
	"bytes"
	"strings"

	"github.com/tstar/tstar/internal/diag"
	"github.com/tstar/tstar/internal/format/importer"
	"github.com/tstar/tstar/internal/model/worktime"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

type reader struct {
	*importer.Schedule
	*file
	calendarRows map[string]row
	calendars    map[string]*calendar
	projects     []*project
	projectByID  map[string]*project
	tasks        []*task
	taskByID     map[string]*task // nil for a row that is left out
	// earliestPlanned is the first planned start of any task, for projects that give no start.
	earliestPlanned worktime.Instant
}

// Detect reports whether the data begins as an XER file does, in any encoding.
func Detect(data []byte) bool {
	head := bytes.ReplaceAll(data[:min(len(data), 256)], []byte{0}, nil)
	return strings.HasPrefix(strings.TrimLeft(string(head), "\uFEFF\uFFFD \t\r\n"), "ERMHDR")
}

// Read returns the projects of an XER file as one portfolio.
func Read(name string, data []byte, o importer.Options) (*pb.Portfolio, error) {
	content, encoding, err := unwrap(data, o.Encoding)
	if err != nil {
		return nil, diag.NewFault(name, "%v", err)
	}
	r := &reader{Schedule: importer.NewSchedule(o), calendars: map[string]*calendar{}, earliestPlanned: worktime.Latest}
	r.file = readTables(name, content, &r.Faults)
	if err := r.Faults.Err(); err != nil {
		return nil, err
	}
	note, err := r.decodeNames(encoding)
	if err != nil {
		return nil, err
	}
	if note != "" {
		r.Notes = append(r.Notes, note)
	}
	r.calendarRows = r.index("CALENDAR", "clndr_id")
	r.readProjects()
	r.readTasks()
	r.readAssignments()
	r.measureTasks()
	r.readLinks()
	r.addProjects()
	r.findEditedDurations()
	r.findLevelled()
	return r.Finish(name, r.usualCalendar())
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
