package sheet

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/tstar/tstar/internal/format/cells"
	"github.com/tstar/tstar/internal/format/draft"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

func addKeys[T draft.Item](l *layout[T], noun string) {
	l.always(noun, func(item T) cells.Cell { return textCell(item.GetId()) })
	l.always("name", func(item T) cells.Cell { return textCell(item.GetName()) })
}

func resourceTable(p *pb.Portfolio) cells.Table {
	l := &layout[*pb.Resource]{items: p.GetResources()}
	addKeys(l, "resource")
	l.always("cost", func(r *pb.Resource) cells.Cell { return cells.NumberCell(r.GetCost()) })
	l.always("day rate", func(r *pb.Resource) cells.Cell { return nonZeroCell(r.GetDayRate()) })
	l.ifUsed("idle rate", func(r *pb.Resource) cells.Cell { return optionalCell(r.IdleRate) })
	l.ifUsed("paid throughout", func(r *pb.Resource) cells.Cell { return yesCell(r.GetPaidThroughout()) })
	l.always("level", func(r *pb.Resource) cells.Cell { return optionalCell(r.Level) })
	l.always("min level", func(r *pb.Resource) cells.Cell { return optionalCell(r.MinLevel) })
	l.always("max level", func(r *pb.Resource) cells.Cell { return optionalCell(r.MaxLevel) })
	l.always("step", func(r *pb.Resource) cells.Cell { return optionalCell(r.Step) })
	l.ifUsed("more", func(r *pb.Resource) cells.Cell {
		return moreCell(r, "id", "name", "cost", "level", "min_level", "max_level", "step", "day_rate", "idle_rate", "paid_throughout")
	})
	l.hidden("as exported", func(r *pb.Resource) cells.Cell { return textCell(draft.Mark(r)) })
	return newTable(resources, l)
}

func projectTable(p *pb.Portfolio) cells.Table {
	l := &layout[*pb.Project]{items: p.GetProjects()}
	addKeys(l, "project")
	l.always("release", func(p *pb.Project) cells.Cell { return releaseCell(p.GetRelease(), p.GetReleaseDate()) })
	l.always("deadline", func(p *pb.Project) cells.Cell { return momentCell(p.Deadline, p.GetDeadlineDate()) })
	l.always("confidence", func(p *pb.Project) cells.Cell { return optionalCell(p.Confidence) })
	l.ifUsed("penalty", func(p *pb.Project) cells.Cell { return nonZeroCell(p.GetPenalty()) })
	l.ifUsed("more", func(p *pb.Project) cells.Cell {
		return moreCell(p, "id", "name", "release", "release_date", "deadline", "deadline_date", "confidence", "penalty")
	})
	return newTable(projects, l)
}

func quotedIDs(ids []string) (texts []string) {
	for _, id := range ids {
		texts = append(texts, draft.QuotedID(id))
	}
	return texts
}

func whereCell(where map[string]string) cells.Cell {
	var pairs []string
	for _, key := range slices.Sorted(maps.Keys(where)) {
		pairs = append(pairs, draft.QuotedID(key)+"="+draft.QuotedID(where[key]))
	}
	return textCell(strings.Join(pairs, "; "))
}

func riskTable(p *pb.Portfolio) cells.Table {
	l := &layout[*pb.Risk]{items: p.GetRisks()}
	addKeys(l, "risk")
	l.always("probability", func(r *pb.Risk) cells.Cell { return optionalCell(r.Probability) })
	l.list("activities", func(r *pb.Risk) []string { return quotedIDs(r.GetActivities()) })
	l.always("where", func(r *pb.Risk) cells.Cell { return whereCell(r.GetWhere()) })
	addLaw(l, "delay ", threePoints, true, (*pb.Risk).GetDelay)
	addLaw(l, "factor ", threePoints, true, (*pb.Risk).GetFactor)
	addLaw(l, "cost ", threePoints, true, (*pb.Risk).GetCost)
	l.ifUsed("mitigated probability", func(r *pb.Risk) cells.Cell {
		return optionalCell(cmp.Or(r.GetMitigated(), &pb.Mitigation{}).Probability)
	})
	addLaw(l, "mitigated delay ", threePoints, false, func(r *pb.Risk) *pb.Distribution { return r.GetMitigated().GetDelay() })
	addLaw(l, "mitigated factor ", threePoints, false, func(r *pb.Risk) *pb.Distribution { return r.GetMitigated().GetFactor() })
	addLaw(l, "mitigated cost ", threePoints, false, func(r *pb.Risk) *pb.Distribution { return r.GetMitigated().GetCost() })
	l.ifUsed("mitigation price", func(r *pb.Risk) cells.Cell { return nonZeroCell(r.GetMitigated().GetPrice()) })
	l.ifUsed("more", func(r *pb.Risk) cells.Cell {
		if !r.GetMitigated().GetTaken() {
			return cells.Cell{}
		}
		return moreCell(&pb.Risk{Mitigated: &pb.Mitigation{Taken: true}})
	})
	return newTable(risks, l)
}

func rangeTable(p *pb.Portfolio) cells.Table {
	l := &layout[*pb.Range]{items: p.GetRanges()}
	l.always("where", func(r *pb.Range) cells.Cell { return textCell(cmp.Or(whereCell(r.GetWhere()).Text, "all")) })
	addLaw(l, "factor ", threePoints, true, (*pb.Range).GetFactor)
	l.always("correlation", func(r *pb.Range) cells.Cell { return cells.NumberCell(r.GetCorrelation()) })
	return newTable(ranges, l)
}

func spanTable(p *pb.Portfolio) cells.Table {
	l := &layout[*pb.Span]{items: p.GetSpans()}
	addKeys(l, "span")
	l.always("day cost", func(s *pb.Span) cells.Cell { return cells.NumberCell(s.GetDayCost()) })
	l.list("activities", func(s *pb.Span) []string { return quotedIDs(s.GetActivities()) })
	l.list("starts with", func(s *pb.Span) []string { return quotedIDs(s.GetStartsWith()) })
	l.list("finishes with", func(s *pb.Span) []string { return quotedIDs(s.GetFinishesWith()) })
	l.hidden("as exported", func(s *pb.Span) cells.Cell { return textCell(draft.Mark(s)) })
	return newTable(spans, l)
}

// A setting is a row of a table of names and values.
type setting struct {
	name  string
	value cells.Cell
}

func settingLayout(header string, rows []setting) *layout[setting] {
	l := &layout[setting]{items: rows}
	l.always(header, func(s setting) cells.Cell { return textCell(s.name) })
	l.always("value", func(s setting) cells.Cell { return s.value })
	return l
}

func settingTable(p *pb.Portfolio) cells.Table {
	rows := []setting{
		{"name", textCell(p.GetName())},
		{"deadline", momentCell(p.Deadline, p.GetDeadlineDate())},
		{"confidence", optionalCell(p.Confidence)},
		{"start date", dateCell(p.GetStartDate())},
		{"currency", textCell(p.GetCurrency())},
		{"overhead", nonZeroCell(p.GetOverhead())},
		{"penalty", nonZeroCell(p.GetPenalty())},
		{"budget", optionalCell(p.Budget)},
	}
	for _, s := range []setting{
		{"spent", nonZeroCell(p.GetSpent())},
		{"data date", dateCell(p.GetDataDate())},
		{"calendar", textCell(p.GetCalendar())},
		{"more", moreCell(p, "name", "deadline", "deadline_date", "confidence", "start_date", "data_date", "calendar",
			"currency", "overhead", "penalty", "budget", "spent", "notes", "activities", "resources", "projects", "risks", "ranges", "spans", "calendars")},
	} {
		if s.value.Text != "" {
			rows = append(rows, s)
		}
	}
	for _, note := range p.GetNotes() {
		rows = append(rows, setting{"note", textCell(note)})
	}
	return newTable(settings, settingLayout("setting", rows))
}

func calendarTable(p *pb.Portfolio) cells.Table {
	var rows [][8]cells.Cell
	shifts := func(list []string) cells.Cell { return textCell(strings.Join(list, "; ")) }
	for _, c := range p.GetCalendars() {
		id := textCell(c.GetId())
		rows = append(rows, [8]cells.Cell{id, textCell(c.GetName()), optionalCell(c.HoursPerDay),
			7: moreCell(c, "id", "name", "hours_per_day", "week", "exceptions")})
		for _, week := range c.GetWeek() {
			var days []string
			for _, weekday := range week.GetDays() {
				days = append(days, weekday.String())
			}
			rows = append(rows, [8]cells.Cell{0: id, 3: textCell(strings.Join(days, "; ")), 6: shifts(week.GetShifts())})
		}
		for _, e := range c.GetExceptions() {
			rows = append(rows, [8]cells.Cell{0: id, 1: textCell(e.GetName()), 4: dateCell(e.GetDate()), 5: dateCell(e.GetLastDate()), 6: shifts(e.GetShifts()),
				7: moreCell(e, "name", "date", "last_date", "shifts")})
		}
	}
	l := &layout[[8]cells.Cell]{items: rows}
	for c, header := range []string{"calendar", "name", "hours per day", "weekdays", "date", "last date", "shifts", "more"} {
		l.always(header, func(row [8]cells.Cell) cells.Cell { return row[c] })
	}
	return newTable(calendars, l)
}
