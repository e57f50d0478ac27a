package primavera

import (
	"cmp"
	"slices"

	"github.com/tstar/tstar/internal/format/importer"
	"github.com/tstar/tstar/internal/model/worktime"
	"github.com/tstar/tstar/internal/portfolio"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

type project struct {
	*pb.Project
	row, options row
	// An outside project is in the file only as the far ends of links, with the dates they then had.
	outside    bool
	baseline   bool
	activities []*pb.Activity
	begins     worktime.Instant // the earliest that work which has not begun may start
}

// byActualDates reports P6's third rule, the only one under which an actual date in the future holds work back.
func (p *project) byActualDates() bool {
	return p.options.is("sched_retained_logic", "N") && !p.options.is("sched_progress_override", "Y")
}

func (r *reader) readProjects() {
	options, titles, ids := r.index("SCHEDOPTIONS", "proj_id"), map[string]string{}, importer.IDs{}
	for _, node := range r.rows("PROJWBS") {
		if node.is("proj_node_flag", "Y") {
			titles[node.text("proj_id")] = node.text("wbs_name")
		}
	}
	rows := r.index("PROJECT", "proj_id")
	anyExported := slices.ContainsFunc(r.rows("PROJECT"), func(p row) bool { return p.is("export_flag", "Y") })
	r.projectByID = map[string]*project{}
	for _, source := range r.rows("PROJECT") {
		key, original := source.text("proj_id"), source.text("orig_proj_id")
		if r.projectByID[key] != nil {
			source.fault("proj_id", "%.40q is repeated", key)
		}
		p := &project{
			Project: &pb.Project{Id: ids.Claim(cmp.Or(source.text("proj_short_name"), "project")), Name: titles[key], DataDate: source.isoDate("last_recalc_date")},
			row:     source, options: options[key],
			outside:  anyExported && !source.is("export_flag", "Y"),
			baseline: original != "" && original != key && rows[original].table != nil || source.element != nil && source.element.Name == "BaselineProject",
		}
		if p.baseline {
			r.Remarks.Add("projects are baselines of others in the file, and give only what was first planned", p.GetId())
		} else if p.options.is("sched_progress_override", "Y") {
			p.ProgressRule = pb.Portfolio_PROGRESS_OVERRIDE
		} else if p.byActualDates() {
			r.Remarks.Add("projects are scheduled by actual dates, which is taken as retained logic", p.GetId())
		}
		r.projects, r.projectByID[key] = append(r.projects, p), p
	}
}

// projectOf returns a task's project, which other programs may not list.
func (r *reader) projectOf(source row) *project {
	key := source.text("proj_id")
	if key == "" && len(r.projects) > 0 {
		return r.projects[0]
	}
	if r.projectByID[key] == nil {
		p := &project{Project: &pb.Project{Id: "project " + source.label("proj_id")}}
		r.projects, r.projectByID[key] = append(r.projects, p), p
	}
	return r.projectByID[key]
}

// findToday finds the date whose limits and prices are in force: the latest at which a project's work goes on.
func (r *reader) findToday() {
	for _, p := range r.projects {
		if !p.outside && len(p.activities) > 0 {
			r.findBeginning(p)
			r.Today = max(r.Today, p.begins)
		}
	}
}

// addProjects sets the start, the data dates and the releases. A lone project is the portfolio itself.
func (r *reader) addProjects() {
	projects := slices.DeleteFunc(r.projects, func(p *project) bool { return len(p.activities) == 0 })
	for _, p := range projects {
		r.findBeginning(p)
	}
	slices.SortStableFunc(projects, func(a, b *project) int { return cmp.Compare(a.begins, b.begins) })
	var exported []*project
	for _, p := range projects {
		message := p.Project
		if len(projects) == 1 {
			message = nil
		}
		if dataDate, _ := worktime.Parse(p.GetDataDate()); p.begins > dataDate || p.GetDataDate() == "" {
			r.Begin(message, p.activities, p.begins)
		}
		if !p.outside {
			exported = append(exported, p)
		}
	}
	r.readFinishDates(exported)
	if len(exported) == 1 {
		r.Name = cmp.Or(exported[0].GetName(), exported[0].GetId())
	}
	if len(projects) == 1 {
		r.DataDate, r.ProgressRule = projects[0].GetDataDate(), projects[0].GetProgressRule()
		return
	}
	for _, p := range projects {
		r.Projects = append(r.Projects, p.Project)
		for _, a := range p.activities {
			a.Project = p.GetId()
		}
	}
}

// findBeginning sets p.begins, and makes time 0 early enough for work that resumes at the data date.
func (r *reader) findBeginning(p *project) {
	planned, hasStart := p.row.date("plan_start_date")
	dataDate, hasDataDate := p.row.date("last_recalc_date")
	switch {
	case hasDataDate && (!hasStart || dataDate >= planned):
		p.begins = dataDate
		r.Reach(dataDate)
	case hasStart:
		p.begins = planned
	default:
		p.begins = r.earliestPlanned
	}
}

// readFinishDates makes a lone project's must-finish-by date the deadline, which --deadline can
// replace. Those of several projects would all stay in force beside it, so they become dates to
// report on, at the activities that end each project.
func (r *reader) readFinishDates(exported []*project) {
	for _, p := range exported {
		due, err := worktime.Parse(p.row.isoEnd("plan_end_date"))
		switch {
		case err != nil:
		case len(exported) == 1 && due > p.begins:
			r.DeadlineDate = worktime.Format(due)
		default:
			for _, a := range p.lastActivities() {
				a.Constraints = append(a.Constraints, &pb.Constraint{Type: pb.Constraint_FINISH_ON_OR_BEFORE, Date: worktime.Format(due)})
			}
			r.Remarks.Add("projects have a must-finish-by date, which is reported on at their last activities; --promise makes it a deadline", p.GetId()+" "+worktime.Format(due))
		}
	}
}

// lastActivities returns the open activities whose finish nothing in the project waits for.
func (p *project) lastActivities() []*pb.Activity {
	awaited := map[string]bool{}
	for _, a := range p.activities {
		for _, l := range a.GetPredecessors() {
			awaited[l.GetId()] = awaited[l.GetId()] || a.GetActualFinishDate() == "" && !portfolio.TypeOf(l.GetType()).FromStart()
		}
	}
	return slices.DeleteFunc(slices.Clone(p.activities), func(a *pb.Activity) bool { return awaited[a.GetId()] || a.GetActualFinishDate() != "" })
}
