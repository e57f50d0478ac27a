// Package combine makes one portfolio of several files and their overlays.
package combine

import (
	"slices"

	"github.com/tstar/tstar/internal/format/draft"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// Drafts joins the files on shared resources, and lays the overlays over them in order. It uses up
// its arguments. Faults are in the draft that it returns.
func Drafts(files, overlays []*draft.Draft) *draft.Draft {
	if len(files) == 1 && len(overlays) == 0 && !files[0].Spreadsheet {
		dropMendedNotes(files[0].Portfolio)
		return files[0]
	}
	s := &settler{
		added:          map[item]bool{},
		listsResources: slices.ContainsFunc(files, func(d *draft.Draft) bool { return len(d.Portfolio.GetResources()) > 0 }),
	}
	var holidays []*pb.CalendarException
	for _, d := range slices.Concat(files, overlays) {
		holidays = append(holidays, d.Holidays...)
	}
	for _, d := range files {
		forgetOriginal(d)
		if d.Spreadsheet && len(d.Portfolio.GetProjects()) == 0 {
			addNamedProjects(d)
		}
	}
	s.Draft = merge(files)
	if s.Spreadsheet && len(s.Portfolio.GetActivities()) == 0 && len(s.Faults.Faults) == 0 {
		s.Faults.Add(s.File, "no activities were found; if its headers were not recognised, name them with --columns id=HEADER,duration=HEADER")
	}
	for _, overlay := range overlays {
		s.lay(overlay)
	}
	s.addHolidays(holidays)
	s.settle()
	dropMendedNotes(s.Portfolio)
	s.Portfolio.Notes = append(s.Portfolio.Notes, s.notes.Lines()...)
	return s.Draft
}

// addNamedProjects makes a project of each name in a spreadsheet's column of projects.
func addNamedProjects(d *draft.Draft) {
	p, known := d.Portfolio, draft.NamesOf(d.Portfolio.GetProjects())
	for i, a := range p.GetActivities() {
		if _, ok := known.Find(a.GetProject()); !ok && a.GetProject() != "" {
			project := &pb.Project{Id: a.GetProject()}
			d.SetOrigin("projects", len(p.Projects), draft.Origin{File: d.Origin("activities", i).File, Line: d.Origin("activities", i).Line})
			p.Projects = append(p.Projects, project)
			known.Add(project)
		}
	}
}
