package combine

import (
	"fmt"
	"maps"
	"math"
	"slices"

	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"

	"github.com/tstar/tstar/internal/diag"
	"github.com/tstar/tstar/internal/format/draft"
	"github.com/tstar/tstar/internal/model/sample"
	"github.com/tstar/tstar/internal/portfolio"
	"github.com/tstar/tstar/internal/portfolio/adjust"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

const leftBehind = " have changed in the schedule and were not edited in the workbook; the schedule's values are kept"

// lay changes the portfolio by an overlay. YAML and JSON change whatever they spell out. A
// spreadsheet also repeats what the schedule says, perhaps as it was weeks ago, so it changes only
// estimates, crews, costs, levels, deadlines and risks.
func (s *settler) lay(overlay *draft.Draft) {
	s.AddFaults(&overlay.Faults)
	p, o := s.Portfolio, overlay.Portfolio
	if !overlay.Spreadsheet && len(o.GetActivities()) > 0 && overlay.Origin("activities", 0).Given == 0 {
		s.Faults.Add(overlay.File, "--with takes a spreadsheet, YAML or JSON; to plan two schedules together, give both as files")
		return
	}
	s.laySettings(overlay)
	resources, projects := len(p.GetResources()), len(p.GetProjects())
	p.Resources = layList(s, overlay, "resources", p.GetResources(), o.GetResources(), "cost", "level", "min_level", "max_level", "step")
	p.Projects = layList(s, overlay, "projects", p.GetProjects(), o.GetProjects(), "release", "release_date", "deadline", "deadline_date", "confidence")
	p.Risks = layList(s, overlay, "risks", p.GetRisks(), o.GetRisks(), "name", "probability", "activities", "delay", "factor")
	if !overlay.Spreadsheet || len(p.GetCalendars()) == 0 {
		p.Calendars = layList(s, overlay, "calendars", p.GetCalendars(), o.GetCalendars())
	}
	s.layActivities(overlay)
	exported := overlay.Origin("activities", 0).Exported
	for _, r := range p.GetResources()[resources:] {
		s.added[r] = exported
	}
	for _, project := range p.GetProjects()[projects:] {
		s.added[project] = exported
	}
}

// withoutUnused looks for items that overlays brought in and no activity refers to. In a workbook
// that tstar wrote they are left over from an earlier schedule; elsewhere they are misspelt.
func withoutUnused[T item](s *settler, list string, items []T, used map[string]bool) (kept []T) {
	var origins []draft.Origin
	known := draft.NamesOf(slices.DeleteFunc(slices.Clone(items), func(it T) bool { _, added := s.added[it]; return added }))
	for k, it := range items {
		exported, added := s.added[it]
		switch {
		case !added || used[it.GetId()]:
			kept, origins = append(kept, it), append(origins, s.Origin(list, k))
		case exported:
			s.notes.Add(list+" of the workbook are not in the schedule, and no activity has them", it.GetId())
		case s.Faults.More > 0:
			s.Faults.More++
		default:
			s.fault(list, k, it.GetId(), "is not in the schedule, and no activity has it%s", diag.Hint(it.GetId(), known.IDs))
		}
	}
	s.Origins[list] = origins
	return kept
}

// withRivals adds to the fields the other way of giving each time, which it replaces.
func withRivals(m proto.Message, fields draft.Fields) draft.Fields {
	for _, name := range []protoreflect.Name{"deadline", "release"} {
		if m.ProtoReflect().Descriptor().Fields().ByName(name) == nil {
			continue
		}
		if both := draft.FieldsOf(m, name, name+"_date"); fields&both != 0 {
			fields |= both
		}
	}
	return fields
}

func (s *settler) laySettings(overlay *draft.Draft) {
	p, o := s.Portfolio, overlay.Portfolio
	fields := draft.Populated(o) &^ draft.FieldsOf(o, "activities", "resources", "projects", "risks", "calendars", "notes")
	if overlay.Spreadsheet {
		if p.GetName() != "" {
			fields &^= draft.FieldsOf(o, "name")
		}
		editable := draft.FieldsOf(o, "name", "deadline", "deadline_date", "confidence")
		if p.GetStartDate() != "" {
			if o.GetStartDate() != "" && o.GetStartDate() != p.GetStartDate() {
				s.notes.Add("start dates in a spreadsheet give way to the schedule's", o.GetStartDate())
			}
			fields &= editable
		}
	}
	withRivals(o, fields).Copy(p, o)
	for name, origins := range overlay.Origins {
		if field := o.ProtoReflect().Descriptor().Fields().ByTextName(name); field != nil && fields&(1<<field.Number()) != 0 {
			s.Origins[name] = origins
		}
	}
	known := map[string]bool{}
	for _, note := range p.GetNotes() {
		known[note] = true
	}
	for k, note := range o.GetNotes() {
		// A workbook's rows of notes are about the schedule as it was exported.
		if isRow := overlay.Spreadsheet && overlay.Origin("notes", k).Line > 0; !isRow && !known[note] {
			p.Notes = append(p.Notes, note)
		}
	}
}

type item interface {
	proto.Message
	draft.Item
}

// layList changes the items that the overlay names and adds the others. From a spreadsheet it takes
// only the editable fields of an item that exists.
func layList[T item](s *settler, overlay *draft.Draft, list string, items, changes []T, editable ...protoreflect.Name) []T {
	known, seen := draft.NamesOf(items), map[int]bool{}
	for k, change := range changes {
		origin := overlay.Origin(list, k)
		origin.Loose = true
		i, ok := known.Find(change.GetId())
		if !ok {
			s.SetOrigin(list, len(items), origin)
			items = append(items, change)
			continue
		}
		if seen[i] {
			s.Faults.Add(placeIn(overlay, list, k, change.GetId()), "the id is repeated")
		}
		seen[i] = true
		fields := origin.Given &^ draft.FieldsOf(change, "id")
		if overlay.Spreadsheet {
			fields &= draft.FieldsOf(change, editable...)
		}
		if stale := fields & origin.Unedited; stale != 0 {
			fields &^= stale
			asExported := proto.Clone(items[i])
			if stale.Copy(asExported, change); !proto.Equal(asExported, items[i]) {
				s.notes.Add(list+leftBehind, items[i].GetId())
			}
		}
		withRivals(change, fields).Copy(items[i], change)
		s.SetOrigin(list, i, origin)
	}
	return items
}

func placeIn(d *draft.Draft, list string, index int, id string) string {
	return fmt.Sprintf("%s: %s[%d] %.80q", d.Origin(list, index), list, index, id)
}

func (s *settler) layActivities(overlay *draft.Draft) {
	known, seen := draft.NamesOf(s.Portfolio.GetActivities()), map[int]bool{}
	for k, change := range overlay.Portfolio.GetActivities() {
		origin := overlay.Origin("activities", k)
		i, ok := known.Find(change.GetId())
		switch {
		case !ok && origin.Exported:
			s.notes.Add("activities of the workbook are no longer in the schedule", change.GetId())
		case !ok && s.Faults.More > 0:
			s.Faults.More++
		case !ok:
			s.Faults.Add(placeIn(overlay, "activities", k, change.GetId()), "the schedule has no such activity%s", diag.Hint(change.GetId(), known.IDs))
		case seen[i]:
			s.Faults.Add(placeIn(overlay, "activities", k, change.GetId()), "the id is repeated")
		default:
			seen[i], origin.Loose = true, true
			a := s.Portfolio.GetActivities()[i]
			fields := origin.Given &^ draft.FieldsOf(a, "id")
			if overlay.Spreadsheet {
				fields = s.editedFields(a, change, origin, known)
			}
			if fields != 0 {
				s.SetOrigin("activities", i, origin)
				s.layActivity(i, change, fields)
			}
		}
	}
}

// editedFields returns the fields of a spreadsheet's row that are to change the activity.
func (s *settler) editedFields(a, row *pb.Activity, origin draft.Origin, known *draft.Names) draft.Fields {
	duration, demands := draft.FieldsOf(a, "duration"), draft.FieldsOf(a, "demands")
	fields := origin.Given & draft.FieldsOf(a, "duration", "demands", "rate", "modes", "project")
	if origin.Exported && origin.Unedited&demands == 0 { // the user has emptied the cell
		fields |= demands
	}
	if len(row.GetPredecessors()) > 0 && !sameLinks(a.GetPredecessors(), row.GetPredecessors(), known) {
		s.notes.Add("activities have other links in the spreadsheet; the schedule's own are kept", a.GetId())
	}
	fields &^= origin.Unedited & draft.FieldsOf(a, "project")
	if release := draft.FieldsOf(a, "release", "release_date"); !origin.Exported {
		fields |= origin.Given & release
	} else if row.GetRelease() != a.GetRelease() || row.GetReleaseDate() != a.GetReleaseDate() {
		s.notes.Add("activities have another release in the workbook; the schedule's own is kept", a.GetId())
	}
	if origin.Exported && a.GetActualStartDate() != "" && row.GetActualStartDate() == "" {
		s.notes.Add("activities began after the workbook was written; what the schedule says remains of them is kept", a.GetId())
		return fields & draft.FieldsOf(a, "project")
	}
	stale := origin.Unedited & demands
	if portfolio.LawOf(row.GetDuration()).Family == sample.Fixed {
		stale |= origin.Unedited & duration
	}
	if row.GetRate().GetWork() == nil && len(row.GetModes()) == 0 &&
		(stale&duration != 0 && !sameMean(a.GetDuration(), row.GetDuration()) || stale&demands != 0 && !maps.Equal(a.GetDemands(), row.GetDemands())) {
		s.notes.Add("activities"+leftBehind, a.GetId())
	}
	return fields &^ stale
}

func sameMean(x, y *pb.Distribution) bool {
	a, b := portfolio.LawOf(x).Mean(), portfolio.LawOf(y).Mean()
	return math.Abs(a-b) <= 1e-11*a
}

func sameLinks(own, typed []*pb.Link, known *draft.Names) bool {
	return slices.EqualFunc(own, typed, func(x, y *pb.Link) bool {
		return x.GetId() == known.ID(y.GetId()) && max(x.GetType(), pb.Link_FS) == max(y.GetType(), pb.Link_FS) && x.GetLag() == y.GetLag()
	})
}

func (s *settler) layActivity(i int, change *pb.Activity, fields draft.Fields) {
	a := s.Portfolio.GetActivities()[i]
	has := func(name protoreflect.Name) bool { return fields&draft.FieldsOf(a, name) != 0 }
	without := func(names ...protoreflect.Name) { fields &^= draft.FieldsOf(a, names...) }
	switch {
	case a.GetActualFinishDate() != "":
		without("duration", "demands", "rate", "modes")
	case a.GetActualStartDate() != "" && (has("rate") && a.GetRate() == nil || has("modes") && len(a.GetModes()) == 0):
		s.notes.Add("activities are under way and keep their crews", a.GetId())
		without("rate", "modes")
	}
	if has("rate") || has("modes") || has("duration") && !proto.Equal(a.GetDuration(), change.GetDuration()) {
		adjust.KeepStoredDuration(a, a.GetDuration())
	}
	switch {
	case has("modes"):
		a.Duration, a.Demands, a.Rate = nil, nil, nil
	case len(a.GetModes()) > 0 && (has("duration") || has("rate") || has("demands")):
		if !has("rate") && (!has("duration") || !has("demands")) {
			s.fault("activities", i, a.GetId(), "has modes, so an overlay must give modes, or both a duration and resources")
			return
		}
		a.Modes = nil
	case a.GetDuration() == nil && a.GetRate() != nil && has("duration"):
		if !has("demands") {
			s.fault("activities", i, a.GetId(), "has a rate, so an overlay must give its work, or both a duration and resources")
			return
		}
		a.Rate = nil
	}
	if has("rate") && a.GetRate() != nil {
		draft.Populated(change.GetRate()).Copy(a.GetRate(), change.GetRate())
		without("rate")
	}
	withRivals(a, fields).Copy(a, change)
}
