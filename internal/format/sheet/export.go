package sheet

import (
	"maps"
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

// columnHints explain the sheets of any workbook that tstar writes.
var columnHints = []string{
	"crew min and crew max let the largest demand vary.",
	"The work stays the same: twice the crew, half the time.",
	"Resources: day rate is for one unit and one day; cost is paid once a unit.",
	"level is what you have today; tstar chooses within min and max.",
	"Projects and Portfolio: a deadline is a date or a time.",
	"Risks: list the activities like A; B, and give a delay, a factor or a cost.",
	"Ranges: a line widens many single durations: wbs=Plant, 0.9, 1, 1.4.",
	"A correlation of 0.5 there makes them tend to run late together.",
}

func guide(before, after []string) cells.Table {
	l := layout[string]{items: slices.Concat(before, columnHints, after)}
	l.always("How to edit this workbook", textCell)
	return l.table(guideName)
}

// Guide returns a sheet that tells the reader of an exported workbook what to do with it.
func Guide() cells.Table {
	return guide([]string{
		"Edit, save, then run: tstar plan SCHEDULE --with THIS.xlsx",
		"Activities: widen optimistic and pessimistic around likely.",
		"For work under way, estimate what remains.",
	}, []string{"Links, names, calendars and progress come from SCHEDULE.", "Without a SCHEDULE, this workbook is a whole portfolio."})
}

// StarterGuide is the same for a workbook that is to become the user's own portfolio.
func StarterGuide() cells.Table {
	return guide([]string{
		"Replace the rows with your own, save, then run: tstar plan THIS.xlsx",
		"Activities: give three durations in days, or only the likely one.",
		"predecessors are written like A; B or A SS+2.",
		"resources are written like masons:4; crane.",
	}, []string{"Add any columns of your own: they become tags.", "tstar check THIS.xlsx shows how it is understood."})
}

// StarterTables lays out a portfolio with no hidden columns, since there is no schedule behind it.
func StarterTables(p *pb.Portfolio) []cells.Table {
	tables := Tables(p)
	for k := range tables {
		tables[k].Columns = slices.DeleteFunc(tables[k].Columns, func(c cells.Column) bool { return c.Hidden })
	}
	return tables
}

// Tables lays out a portfolio so that it reads back the same, and as an overlay changes nothing.
func Tables(p *pb.Portfolio) []cells.Table {
	tables := []cells.Table{activityTable(p), resourceTable(p), projectTable(p), riskTable(p), rangeTable(p), settingTable(p)}
	if len(p.GetSpans()) > 0 {
		tables = append(tables, spanTable(p))
	}
	if len(p.GetCalendars()) > 0 {
		tables = append(tables, calendarTable(p))
	}
	return tables
}

func newTable[T any](k kind, l *layout[T]) cells.Table {
	return l.table(k.sheetName())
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
	cost     *pb.Distribution // of the mode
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
			rows = append(rows, activityRow{id: a.GetId(), mode: new(float64(k)), duration: mode.GetDuration(), demands: mode.GetDemands(), cost: mode.GetCost()})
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
	l.list("resources", func(r activityRow) []string { return draft.DemandTexts(r.demands) })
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
	l.ifUsed("deadline", func(r activityRow) cells.Cell {
		if r.own == nil {
			return cells.Cell{}
		}
		return momentCell(r.own.Deadline, r.own.GetDeadlineDate())
	})
	l.ifUsed("confidence", func(r activityRow) cells.Cell { return nonZeroCell(r.own.GetConfidence()) })
	l.ifUsed("priority", func(r activityRow) cells.Cell { return nonZeroCell(float64(r.own.GetPriority())) })
	addLaw(l, "fixed cost ", threePoints, false, func(r activityRow) *pb.Distribution { return r.own.GetCost() })
	addLaw(l, "mode cost ", threePoints, false, func(r activityRow) *pb.Distribution { return r.cost })
	tags := tagColumns(p)
	for _, key := range tags {
		l.always("tag: "+key, func(r activityRow) cells.Cell { return textCell(r.own.GetTags()[key]) })
	}
	l.ifUsed("more", func(r activityRow) cells.Cell {
		inColumns := []protoreflect.Name{
			"id", "name", "project", "release", "release_date", "from_event", "to_event", "duration", "rate", "modes",
			"deadline", "deadline_date", "confidence", "priority", "cost",
		}
		if tags != nil {
			inColumns = append(inColumns, "tags")
		}
		if hasPlainLinks(r.own) {
			inColumns = append(inColumns, "predecessors")
		}
		if hasPlainDemands(r.own) {
			inColumns = append(inColumns, "demands")
		}
		return moreCell(r.own, inColumns...)
	})
	l.hidden("as exported", func(r activityRow) cells.Cell { return textCell(draft.Mark(r.own)) })
	return newTable(activities, l)
}

func linkTexts(a *pb.Activity) (texts []string) {
	if !hasPlainLinks(a) {
		return nil
	}
	for _, l := range a.GetPredecessors() {
		text := draft.QuotedID(l.GetId())
		if l.GetType() > pb.Link_FS || l.GetLag() != 0 {
			text += " " + max(l.GetType(), pb.Link_FS).String()
		}
		if l.GetLag() > 0 {
			text += "+"
		}
		if text += nonZeroCell(l.GetLag()).Text; l.GetCalendar() != "" {
			text += " @" + draft.QuotedID(l.GetCalendar())
		}
		texts = append(texts, text)
	}
	return texts
}

// tagColumns returns the keys of all tags, or nil if they are too many for a column each, or if some
// tag would not come back the same from a cell.
func tagColumns(p *pb.Portfolio) []string {
	const most = 100
	keys := map[string]bool{}
	for _, a := range p.GetActivities() {
		for key, value := range a.GetTags() {
			if keys[key] = true; len(keys) > most || !cells.Survives(value) || value != idIn(textCell(value)) || !cells.Survives(key) || key != strings.Join(strings.Fields(key), " ") {
				return nil
			}
		}
	}
	return slices.Sorted(maps.Keys(keys))
}
