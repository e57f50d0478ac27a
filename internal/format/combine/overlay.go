package combine

import (
	"fmt"
	"maps"
	"slices"

	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"

	"github.com/tstar/tstar/internal/diag"
	"github.com/tstar/tstar/internal/format/draft"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

const leftBehind = " have changed in the schedule and were not edited in the workbook; the schedule's values are kept"

// lay changes the portfolio by an overlay. YAML and JSON change whatever they spell out. A
// spreadsheet also repeats what the schedule says, perhaps as it was weeks ago, so it changes only
// estimates, crews, money, levels, deadlines, priorities, ranges and risks.
func (s *settler) lay(overlay *draft.Draft) {
	s.AddFaults(&overlay.Faults)
	p, o := s.Portfolio, overlay.Portfolio
	if !overlay.Spreadsheet && len(o.GetActivities()) > 0 && overlay.Origin("activities", 0).Given == 0 {
		s.Faults.Add(overlay.File, "--with takes a spreadsheet, YAML or JSON; to plan two schedules together, give both as files")
		return
	}
	s.laySettings(overlay)
	resources, projects := len(p.GetResources()), len(p.GetProjects())
	s.layResources(overlay)
	p.Projects = layList(s, overlay, "projects", p.GetProjects(), o.GetProjects(), "release", "release_date", "deadline", "deadline_date", "confidence", "penalty")
	p.Risks = layList(s, overlay, "risks", p.GetRisks(), o.GetRisks(), "name", "probability", "activities", "where", "delay", "factor", "cost", "mitigated")
	p.Spans = layList(s, overlay, "spans", p.GetSpans(), o.GetSpans(), "day_cost")
	s.layRanges(overlay)
	s.layCalendars(overlay)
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
	fields := settingsOf(o)
	if overlay.Spreadsheet {
		if p.GetName() != "" {
			fields &^= draft.FieldsOf(o, "name")
		}
		if p.GetCurrency() != "" && o.GetCurrency() != "" {
			if fields &^= draft.FieldsOf(o, "currency"); o.GetCurrency() != p.GetCurrency() {
				s.notes.Add("overlays name another currency than the schedule's "+p.GetCurrency()+"; nothing is converted", o.GetCurrency())
			}
		}
		editable := draft.FieldsOf(o, "name", "deadline", "deadline_date", "confidence", "currency", "overhead", "penalty", "budget")
		if overlay.Origin("spent", 0).Line > 0 && !overlay.Origin("activities", 0).Exported {
			editable |= draft.FieldsOf(o, "spent")
		}
		if p.GetStartDate() != "" {
			if o.GetStartDate() != "" && o.GetStartDate() != p.GetStartDate() {
				s.notes.Add("start dates in a spreadsheet give way to the schedule's", o.GetStartDate())
			}
			fields &= editable
		}
	}
	for _, name := range [...]protoreflect.Name{"overhead", "penalty"} { // a zero that is spelt out takes the amount away
		if len(overlay.Origins[string(name)]) > 0 {
			fields |= draft.FieldsOf(o, name)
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
		if !ok && list == "spans" && origin.Exported {
			s.notes.Add("spans of the workbook are no longer in the schedule", change.GetId())
			continue
		}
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

// settingsOf returns the fields that a portfolio has, other than its lists.
func settingsOf(p *pb.Portfolio) draft.Fields {
	return draft.Populated(p) &^ draft.FieldsOf(p, "activities", "resources", "projects", "risks", "ranges", "spans", "calendars", "notes")
}

// layResources also forgets that an importer raised a level, once the user has given another.
func (s *settler) layResources(overlay *draft.Draft) {
	p := s.Portfolio
	var levels []float64
	for _, r := range p.GetResources() {
		levels = append(levels, r.GetLevel())
	}
	p.Resources = layList(s, overlay, "resources", p.GetResources(), overlay.Portfolio.GetResources(),
		"cost", "level", "min_level", "max_level", "step", "day_rate", "idle_rate", "paid_throughout")
	for k, level := range levels {
		if r := p.GetResources()[k]; r.GetLevel() != level {
			r.StoredLevel = nil
		}
	}
}

// layRanges puts an overlay's ranges last, where they win. Each replaces those that pick the same.
func (s *settler) layRanges(overlay *draft.Draft) {
	p, added := s.Portfolio, overlay.Portfolio.GetRanges()
	var kept []*pb.Range
	var origins []draft.Origin
	for k, line := range p.GetRanges() {
		if !slices.ContainsFunc(added, func(other *pb.Range) bool { return maps.Equal(other.GetWhere(), line.GetWhere()) }) {
			kept, origins = append(kept, line), append(origins, s.Origin("ranges", k))
		}
	}
	for k := range added {
		origins = append(origins, overlay.Origin("ranges", k))
	}
	p.Ranges, s.Origins["ranges"] = append(kept, added...), origins
}
