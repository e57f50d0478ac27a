package combine

import (
	"cmp"
	"fmt"
	"math"
	"path/filepath"
	"strings"

	"google.golang.org/protobuf/proto"

	"github.com/tstar/tstar/internal/diag"
	"github.com/tstar/tstar/internal/format/draft"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// A part is one of the files being merged.
type part struct {
	*draft.Draft
	stem string // its file's name, made unique
}

// merge joins files. Where several have activities, each keeps its own deadline, dates and progress
// by handing them to its projects. A file with none, such as a table of resources, serves them all.
func merge(files []*draft.Draft) *draft.Draft {
	if len(files) == 1 {
		return files[0]
	}
	parts, taken := make([]part, len(files)), map[string]bool{}
	var schedules []part
	for k, d := range files {
		parts[k] = part{d, unique(strings.TrimSuffix(filepath.Base(d.File), filepath.Ext(d.File)), taken)}
		if len(d.Portfolio.GetActivities()) > 0 {
			schedules = append(schedules, parts[k])
		}
	}
	m := &merger{Draft: draft.New(files[0].File, &pb.Portfolio{}), resources: map[string]int{}, projects: map[string]int{}}
	if len(schedules) > 1 {
		for _, s := range schedules {
			s.pickOwn()
			s.handDown(&m.notes)
		}
		m.alignDates(schedules)
		m.separateIDs(schedules)
		m.addUpMoney(schedules)
		for _, s := range schedules {
			s.confineRanges()
		}
	}
	for _, p := range parts {
		m.add(p, len(schedules) > 1 && len(p.Portfolio.GetActivities()) > 0)
	}
	if len(schedules) > 1 && m.Portfolio.GetName() == "" {
		var stems []string
		for _, s := range schedules {
			stems = append(stems, s.stem)
		}
		m.Portfolio.Name = strings.Join(stems, " + ")
	}
	m.Portfolio.Notes = append(m.Portfolio.Notes, m.notes.Lines()...)
	return m.Draft
}

// unique returns the name, numbered if it is taken, and takes it.
func unique(name string, taken map[string]bool) string {
	free := name
	for n := 2; taken[free]; n++ {
		free = fmt.Sprintf("%s %d", name, n)
	}
	taken[free] = true
	return free
}

type merger struct {
	*draft.Draft
	notes               diag.Notes
	resources, projects map[string]int // positions by id, of those from earlier files
}

// handDown puts every activity of the file in a project, and moves to its projects what the file
// says of the whole.
func (s part) handDown(notes *diag.Notes) {
	p := s.Portfolio
	var own *pb.Project
	for _, a := range p.GetActivities() {
		if a.GetProject() != "" {
			continue
		}
		if own == nil {
			taken := map[string]bool{}
			for _, project := range p.GetProjects() {
				taken[project.GetId()] = true
			}
			own = &pb.Project{Id: unique(s.stem, taken), Name: p.GetName()}
			p.Projects = append(p.Projects, own)
		}
		a.Project = own.GetId()
	}
	hasDeadline := p.Deadline != nil || p.GetDeadlineDate() != ""
	for _, project := range p.GetProjects() {
		if project.Deadline == nil && project.GetDeadlineDate() == "" {
			project.Deadline, project.DeadlineDate, project.Penalty = p.Deadline, p.GetDeadlineDate(), cmp.Or(project.GetPenalty(), p.GetPenalty())
		}
		project.Confidence = cmp.Or(project.Confidence, p.Confidence)
		project.DataDate = cmp.Or(project.GetDataDate(), p.GetDataDate())
		project.ProgressRule = cmp.Or(project.GetProgressRule(), p.GetProgressRule())
	}
	if hasDeadline && len(p.GetProjects()) > 1 {
		notes.Add("files have a deadline that now holds singly for each of their projects with none of its own", s.stem)
	}
	if p.GetOverhead() != 0 { // it runs for as long as the file's own work does
		span := &pb.Span{Id: s.stem + " overhead", DayCost: p.GetOverhead()}
		eachID(p.GetActivities(), func(id string) { span.Activities = append(span.Activities, id) })
		p.Spans, p.Overhead = append(p.Spans, span), 0
		notes.Add("files have an overhead that now runs from their own first start to their own last finish", s.stem)
	}
	if hasDeadline {
		p.Penalty = 0
	}
	p.Name, p.Deadline, p.DeadlineDate, p.Confidence, p.DataDate, p.ProgressRule = "", nil, "", nil, "", 0
}

// shared returns the names that more than one file uses.
func shared(parts []part, names func(p *pb.Portfolio, yield func(string))) map[string]bool {
	first, several := map[string]int{}, map[string]bool{}
	for k, s := range parts {
		names(s.Portfolio, func(name string) {
			if at, ok := first[name]; !ok {
				first[name] = k
			} else if at != k && name != "" {
				several[name] = true
			}
		})
	}
	return several
}

func eachID[T draft.Item](items []T, yield func(string)) {
	for _, item := range items {
		yield(item.GetId())
	}
}

// separateIDs puts the file's name before ids that two files use. If any two activities clash, all
// are renamed, so that their ids stay of one form.
func (m *merger) separateIDs(parts []part) {
	activities := shared(parts, func(p *pb.Portfolio, yield func(string)) { eachID(p.GetActivities(), yield) })
	projects := shared(parts, func(p *pb.Portfolio, yield func(string)) { eachID(p.GetProjects(), yield) })
	risks := shared(parts, func(p *pb.Portfolio, yield func(string)) { eachID(p.GetRisks(), yield) })
	spans := shared(parts, func(p *pb.Portfolio, yield func(string)) { eachID(p.GetSpans(), yield) })
	events := shared(parts, func(p *pb.Portfolio, yield func(string)) {
		for _, a := range p.GetActivities() {
			yield(a.GetFromEvent())
			yield(a.GetToEvent())
		}
	})
	for _, s := range parts {
		p, own := s.Portfolio, map[string]bool{}
		if len(activities) > 0 {
			eachID(p.GetActivities(), func(id string) { own[id] = id != "" })
			m.notes.Add("files share activity ids, so each id now begins with its file's name", s.stem+"/"+p.GetActivities()[0].GetId())
		}
		rename := func(id *string, clashing map[string]bool) {
			if clashing[*id] {
				*id = s.stem + "/" + *id
			}
		}
		for _, a := range p.GetActivities() {
			rename(&a.Id, own)
			rename(&a.Project, projects)
			rename(&a.FromEvent, events)
			rename(&a.ToEvent, events)
			for _, l := range a.GetPredecessors() {
				rename(&l.Id, own)
			}
		}
		for _, project := range p.GetProjects() {
			rename(&project.Id, projects)
		}
		for _, risk := range p.GetRisks() {
			rename(&risk.Id, risks)
			for n := range risk.GetActivities() {
				rename(&risk.Activities[n], own)
			}
		}
		for _, span := range p.GetSpans() {
			rename(&span.Id, spans)
			for _, ids := range [...][]string{span.GetActivities(), span.GetStartsWith(), span.GetFinishesWith()} {
				for n := range ids {
					rename(&ids[n], own)
				}
			}
		}
		for _, line := range p.GetRanges() {
			if id, ok := line.GetWhere()["id"]; ok && len(activities) > 0 {
				line.Where["id"] = s.stem + "/" + id
			}
			if id, ok := line.GetWhere()["project"]; ok && projects[id] {
				line.Where["project"] = s.stem + "/" + id
			}
		}
	}
}

// add takes in a file whose ids and dates are ready.
func (m *merger) add(s part, labelNotes bool) {
	to, p := m.Portfolio, s.Portfolio
	m.AddFaults(&s.Faults)
	m.Spreadsheet = m.Spreadsheet || s.Spreadsheet
	withRivals(p, settingsOf(p)).Copy(to, p)
	for _, note := range p.GetNotes() {
		if labelNotes {
			note = s.stem + ": " + note
		}
		to.Notes = append(to.Notes, note)
	}
	to.Activities = appendAll(m, s, "activities", to.GetActivities(), p.GetActivities())
	to.Risks = appendAll(m, s, "risks", to.GetRisks(), p.GetRisks())
	to.Ranges = appendAll(m, s, "ranges", to.GetRanges(), p.GetRanges())
	to.Spans = appendAll(m, s, "spans", to.GetSpans(), p.GetSpans())
	to.Calendars = appendAll(m, s, "calendars", to.GetCalendars(), p.GetCalendars())
	to.Projects = share(m, s, "projects", m.projects, to.GetProjects(), p.GetProjects(), func(kept, other *pb.Project) {
		withRivals(other, draft.Populated(other)).Copy(kept, other)
	})
	to.Resources = share(m, s, "resources", m.resources, to.GetResources(), p.GetResources(), m.joinResources)
}

func appendAll[T any](m *merger, s part, list string, items, more []T) []T {
	for k := range more {
		m.SetOrigin(list, len(items)+k, s.Origin(list, k))
	}
	return append(items, more...)
}

// share adds a file's items, and joins each that an earlier file has too with that one.
func share[T item](m *merger, s part, list string, earlier map[string]int, items, more []T, join func(kept, other T)) []T {
	before := len(items)
	for k, other := range more {
		if i, ok := earlier[other.GetId()]; ok {
			join(items[i], other)
			continue
		}
		m.SetOrigin(list, len(items), s.Origin(list, k))
		items = append(items, other)
	}
	for i := before; i < len(items); i++ {
		earlier[items[i].GetId()] = i
	}
	return items
}

// joinResources makes one pool of two descriptions of it. It takes the higher of each level and the
// higher cost, so that the activities of both files fit and the cost is not understated.
func (m *merger) joinResources(kept, other *pb.Resource) {
	differ := false
	higher := func(x, y *float64) *float64 {
		if x == nil || y == nil {
			return cmp.Or(x, y)
		}
		differ = differ || *x != *y
		return new(math.Max(*x, *y))
	}
	before := proto.CloneOf(kept)
	kept.Level, kept.MinLevel, kept.MaxLevel = higher(kept.Level, other.Level), higher(kept.MinLevel, other.MinLevel), higher(kept.MaxLevel, other.MaxLevel)
	// A fixed level is its own file's highest.
	for _, r := range []*pb.Resource{before, other} {
		if kept.MaxLevel != nil && r.MinLevel == nil && r.MaxLevel == nil && r.GetLevel() > kept.GetMaxLevel() {
			kept.MaxLevel, differ = r.Level, true
		}
	}
	differ = differ || kept.GetCost() != other.GetCost() && kept.GetCost() != 0 && other.GetCost() != 0
	differ = differ || kept.GetDayRate() != other.GetDayRate() && kept.GetDayRate() != 0 && other.GetDayRate() != 0
	kept.DayRate, kept.IdleRate = math.Max(kept.GetDayRate(), other.GetDayRate()), higher(kept.IdleRate, other.IdleRate)
	kept.PaidThroughout = kept.GetPaidThroughout() || other.GetPaidThroughout()
	kept.Cost, kept.Name = math.Max(kept.GetCost(), other.GetCost()), cmp.Or(kept.GetName(), other.GetName())
	kept.Step, kept.StoredLevel = cmp.Or(kept.Step, other.Step), cmp.Or(kept.StoredLevel, other.StoredLevel)
	if differ {
		m.notes.Add("shared resources differ between the files in level or cost; the higher is taken", kept.GetId())
	}
	if other.GetName() != "" && !strings.EqualFold(kept.GetName(), other.GetName()) {
		m.notes.Add("resources are shared by their ids although their names differ", kept.GetId())
	}
}
