package sheet

import (
	"slices"
	"strings"

	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"

	"github.com/tstar/tstar/internal/format/cells"
	"github.com/tstar/tstar/internal/format/draft"
	"github.com/tstar/tstar/internal/format/jsonyaml"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

const guideName = "How to edit"

// Guide returns a sheet that tells the reader of an exported workbook what to do with it.
func Guide() cells.Table {
	l := layout[string]{items: []string{
		"Edit, save, then run: tstar plan SCHEDULE --with THIS.xlsx",
		"Activities: widen optimistic and pessimistic around likely.",
		"For work under way, estimate what remains.",
		"crew min and crew max let the largest demand vary.",
		"The work stays the same: twice the crew, half the time.",
		"Resources: cost is for one unit, for the whole portfolio.",
		"level is what you have today; tstar chooses within min and max.",
		"Projects and Portfolio: a deadline is a date or a time.",
		"Risks: list the activities like A; B, and give a delay or a factor.",
		"Links, names, calendars and progress come from SCHEDULE.",
		"Without a SCHEDULE, this workbook is a whole portfolio.",
	}}
	l.always("How to edit this workbook", textCell)
	return l.table(guideName)
}

// Tables lays out a portfolio so that it reads back the same, and as an overlay changes nothing.
func Tables(p *pb.Portfolio) []cells.Table {
	tables := []cells.Table{activityTable(p), resourceTable(p), projectTable(p), riskTable(p), settingTable(p)}
	if len(p.GetCalendars()) > 0 {
		tables = append(tables, calendarTable(p))
	}
	return tables
}

func newTable[T any](k kind, l *layout[T]) cells.Table {
	name, _, _ := strings.Cut(sheetNames[k], "|")
	return l.table(name)
}

// moreCell holds as YAML all the fields of a message but those that have columns.
func moreCell(m proto.Message, inColumns ...protoreflect.Name) cells.Cell {
	others := draft.Populated(m) &^ draft.FieldsOf(m, inColumns...)
	if others == 0 {
		return cells.Cell{}
	}
	rest := m.ProtoReflect().New().Interface()
	others.Copy(rest, m)
	return textCell(jsonyaml.OneLine(rest))
}

func momentCell(time *float64, date string) cells.Cell {
	if date != "" {
		return dateCell(date)
	}
	return optionalCell(time)
}

func releaseCell(time float64, date string) cells.Cell {
	if date != "" {
		return dateCell(date)
	}
	return nonZeroCell(time)
}

// addLaw adds the columns of a distribution under the prefix. The three points have the given
// headers, and are there even if empty where the user may want to fill them.
func addLaw[T any](l *layout[T], prefix string, points [3]string, toFill bool, law func(T) *pb.Distribution) {
	column := func(add func(string, func(T) cells.Cell), header string, cell func(*pb.Distribution) cells.Cell) {
		add(prefix+header, func(item T) cells.Cell {
			if d := law(item); d != nil {
				return cell(d)
			}
			return cells.Cell{}
		})
	}
	bounded := func(d *pb.Distribution, x *float64) cells.Cell {
		if d.GetLaw() == pb.Distribution_EXPONENTIAL || d.GetLaw() == pb.Distribution_LOGNORMAL {
			return cells.Cell{}
		}
		return optionalCell(x)
	}
	add := l.ifUsed
	if toFill {
		add = l.always
	}
	column(add, points[0], func(d *pb.Distribution) cells.Cell { return bounded(d, &d.Min) })
	column(add, points[1], func(d *pb.Distribution) cells.Cell {
		if d.GetLaw() == pb.Distribution_UNSPECIFIED && d.GetMin() == d.GetMax() {
			return cells.NumberCell(d.GetMin())
		}
		return optionalCell(d.Likely)
	})
	column(add, points[2], func(d *pb.Distribution) cells.Cell { return bounded(d, &d.Max) })
	column(l.ifUsed, "law", func(d *pb.Distribution) cells.Cell {
		return textCell(strings.TrimPrefix(d.GetLaw().String(), "UNSPECIFIED"))
	})
	column(l.ifUsed, "alpha", func(d *pb.Distribution) cells.Cell { return nonZeroCell(d.GetAlpha()) })
	column(l.ifUsed, "beta", func(d *pb.Distribution) cells.Cell { return nonZeroCell(d.GetBeta()) })
	column(l.ifUsed, "mean", func(d *pb.Distribution) cells.Cell {
		if bounded(d, &d.Mean).Text != "" {
			return cells.Cell{}
		}
		return cells.NumberCell(d.GetMean())
	})
	column(l.ifUsed, "deviation", func(d *pb.Distribution) cells.Cell { return nonZeroCell(d.GetDeviation()) })
}

var threePoints = [3]string{"min", "likely", "max"}

// An activityRow is an activity, or one of its modes.
type activityRow struct {
	id       string
	own      *pb.Activity // nil in the rows of later modes
	mode     *float64     // from 0, as in a plan
	duration *pb.Distribution
	demands  map[string]float64
}

// hasPlainLinks reports whether a list in a cell can say all of the activity's links.
func hasPlainLinks(a *pb.Activity) bool {
	return !slices.ContainsFunc(a.GetPredecessors(), (*pb.Link).GetFromRestart)
}

// hasPlainDemands reports whether its demands can be told from the crew of its rate.
func hasPlainDemands(a *pb.Activity) bool {
	_, shared := a.GetDemands()[a.GetRate().GetResource()]
	return !shared
}

func activityRows(p *pb.Portfolio) (rows []activityRow) {
	for _, a := range p.GetActivities() {
		first := len(rows)
		for k, mode := range a.GetModes() {
			rows = append(rows, activityRow{id: a.GetId(), mode: new(float64(k)), duration: mode.GetDuration(), demands: mode.GetDemands()})
		}
		if len(a.GetModes()) == 0 {
			rows = append(rows, activityRow{id: a.GetId(), duration: a.GetDuration()})
			if hasPlainDemands(a) {
				rows[first].demands = a.GetDemands()
			}
		}
		rows[first].own = a
	}
	return rows
}

func activityTable(p *pb.Portfolio) cells.Table {
	l := &layout[activityRow]{items: activityRows(p)}
	l.always("id", func(r activityRow) cells.Cell { return textCell(r.id) })
	l.always("name", func(r activityRow) cells.Cell { return textCell(r.own.GetName()) })
	l.ifUsed("mode", func(r activityRow) cells.Cell { return optionalCell(r.mode) })
	addLaw(l, "", [3]string{"optimistic", "likely", "pessimistic"}, true, func(r activityRow) *pb.Distribution { return r.duration })
	l.list("resources", func(r activityRow) []string { return demandTexts(r.demands) })
	l.always("crew", func(r activityRow) cells.Cell { return textCell(r.own.GetRate().GetResource()) })
	l.always("crew min", func(r activityRow) cells.Cell { return nonZeroCell(r.own.GetRate().GetMin()) })
	l.always("crew max", func(r activityRow) cells.Cell { return nonZeroCell(r.own.GetRate().GetMax()) })
	addLaw(l, "work ", threePoints, false, func(r activityRow) *pb.Distribution { return r.own.GetRate().GetWork() })
	l.ifUsed("exponent", func(r activityRow) cells.Cell { return nonZeroCell(r.own.GetRate().GetExponent()) })
	l.ifUsed("fixed time", func(r activityRow) cells.Cell { return nonZeroCell(r.own.GetRate().GetFixedTime()) })
	l.always("project", func(r activityRow) cells.Cell { return textCell(r.own.GetProject()) })
	l.list("predecessors", func(r activityRow) []string { return linkTexts(r.own) })
	if slices.ContainsFunc(p.GetActivities(), func(a *pb.Activity) bool { return a.GetFromEvent()+a.GetToEvent() != "" }) {
		l.always("from event", func(r activityRow) cells.Cell { return textCell(r.own.GetFromEvent()) })
		l.always("to event", func(r activityRow) cells.Cell { return textCell(r.own.GetToEvent()) })
	}
	l.ifUsed("release", func(r activityRow) cells.Cell { return releaseCell(r.own.GetRelease(), r.own.GetReleaseDate()) })
	l.ifUsed("more", func(r activityRow) cells.Cell {
		inColumns := []protoreflect.Name{"id", "name", "project", "release", "release_date", "from_event", "to_event", "duration", "rate", "modes"}
		if hasPlainLinks(r.own) {
			inColumns = append(inColumns, "predecessors")
		}
		if hasPlainDemands(r.own) {
			inColumns = append(inColumns, "demands")
		}
		return moreCell(r.own, inColumns...)
	})
	l.hidden("as exported", func(r activityRow) cells.Cell { return textCell(activityMark(r.own)) })
	return newTable(activities, l)
}

func linkTexts(a *pb.Activity) (texts []string) {
	if !hasPlainLinks(a) {
		return nil
	}
	for _, l := range a.GetPredecessors() {
		text := quotedID(l.GetId())
		if l.GetType() > pb.Link_FS || l.GetLag() != 0 {
			text += " " + max(l.GetType(), pb.Link_FS).String()
		}
		if l.GetLag() > 0 {
			text += "+"
		}
		if text += nonZeroCell(l.GetLag()).Text; l.GetCalendar() != "" {
			text += " @" + quotedID(l.GetCalendar())
		}
		texts = append(texts, text)
	}
	return texts
}

func addKeys[T draft.Item](l *layout[T], noun string) {
	l.always(noun, func(item T) cells.Cell { return textCell(item.GetId()) })
	l.always("name", func(item T) cells.Cell { return textCell(item.GetName()) })
}

func resourceTable(p *pb.Portfolio) cells.Table {
	l := &layout[*pb.Resource]{items: p.GetResources()}
	addKeys(l, "resource")
	l.always("cost", func(r *pb.Resource) cells.Cell { return cells.NumberCell(r.GetCost()) })
	l.always("level", func(r *pb.Resource) cells.Cell { return optionalCell(r.Level) })
	l.always("min level", func(r *pb.Resource) cells.Cell { return optionalCell(r.MinLevel) })
	l.always("max level", func(r *pb.Resource) cells.Cell { return optionalCell(r.MaxLevel) })
	l.always("step", func(r *pb.Resource) cells.Cell { return optionalCell(r.Step) })
	l.ifUsed("more", func(r *pb.Resource) cells.Cell {
		return moreCell(r, "id", "name", "cost", "level", "min_level", "max_level", "step")
	})
	l.hidden("as exported", func(r *pb.Resource) cells.Cell { return textCell(resourceMark(r)) })
	return newTable(resources, l)
}

func projectTable(p *pb.Portfolio) cells.Table {
	l := &layout[*pb.Project]{items: p.GetProjects()}
	addKeys(l, "project")
	l.always("release", func(p *pb.Project) cells.Cell { return releaseCell(p.GetRelease(), p.GetReleaseDate()) })
	l.always("deadline", func(p *pb.Project) cells.Cell { return momentCell(p.Deadline, p.GetDeadlineDate()) })
	l.always("confidence", func(p *pb.Project) cells.Cell { return optionalCell(p.Confidence) })
	l.ifUsed("more", func(p *pb.Project) cells.Cell {
		return moreCell(p, "id", "name", "release", "release_date", "deadline", "deadline_date", "confidence")
	})
	return newTable(projects, l)
}

func riskTable(p *pb.Portfolio) cells.Table {
	l := &layout[*pb.Risk]{items: p.GetRisks()}
	addKeys(l, "risk")
	l.always("probability", func(r *pb.Risk) cells.Cell { return optionalCell(r.Probability) })
	l.list("activities", func(r *pb.Risk) (ids []string) {
		for _, id := range r.GetActivities() {
			ids = append(ids, quotedID(id))
		}
		return ids
	})
	addLaw(l, "delay ", threePoints, true, (*pb.Risk).GetDelay)
	addLaw(l, "factor ", threePoints, true, (*pb.Risk).GetFactor)
	return newTable(risks, l)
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
	}
	for _, s := range []setting{
		{"data date", dateCell(p.GetDataDate())},
		{"calendar", textCell(p.GetCalendar())},
		{"more", moreCell(p, "name", "deadline", "deadline_date", "confidence", "start_date", "data_date", "calendar",
			"notes", "activities", "resources", "projects", "risks", "calendars")},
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
			rows = append(rows, [8]cells.Cell{0: id, 1: textCell(e.GetName()), 4: dateCell(e.GetDate()), 5: dateCell(e.GetLastDate()), 6: shifts(e.GetShifts())})
		}
	}
	l := &layout[[8]cells.Cell]{items: rows}
	for c, header := range []string{"calendar", "name", "hours per day", "weekdays", "date", "last date", "shifts", "more"} {
		l.always(header, func(row [8]cells.Cell) cells.Cell { return row[c] })
	}
	return newTable(calendars, l)
}
