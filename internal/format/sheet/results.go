package sheet

import (
	"maps"
	"slices"
	"strings"

	"github.com/tstar/tstar/internal/format/cells"
	"github.com/tstar/tstar/internal/format/draft"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// A report lays out a result. Its portfolio, which may be nil, supplies the names.
type report struct {
	result     *pb.Result
	activities map[string]*pb.Activity
	resources  map[string]*pb.Resource
	projects   map[string]*pb.Project
	portfolio  *pb.Portfolio
}

func byID[T interface{ GetId() string }](items []T) map[string]T {
	index := make(map[string]T, len(items))
	for _, item := range items {
		index[item.GetId()] = item
	}
	return index
}

func newReport(p *pb.Portfolio, result *pb.Result) *report {
	return &report{result, byID(p.GetActivities()), byID(p.GetResources()), byID(p.GetProjects()), p}
}

// ResultTables returns a table for each part that the result has.
func ResultTables(p *pb.Portfolio, result *pb.Result) []cells.Table {
	r := newReport(p, result)
	tables := []cells.Table{
		r.summary(), r.levels(),
		r.activityTable("Plan", idsOf(result.GetPlan().GetActivities()), r.addVerdict, r.addPlan),
		r.activityTable("Windows", idsOf(result.GetWindows().GetActivities()), r.addVerdict, r.addWindows),
		r.activityTable("Calendar", idsOf(r.calendar().GetActivities()), r.addVerdict, r.addCalendar),
		r.activityTable("Forecast", idsOf(result.GetActivities()), r.addForecast),
		r.projectTable(), r.milestones(), r.risks(), r.costs(), r.spending(), r.frontier(), r.warnings(),
	}
	return slices.DeleteFunc(tables, func(t cells.Table) bool { return t.Rows == 0 })
}

// ResultTable returns the result as one table, for a CSV file. Its first column says what each row
// is, and an activity has one row for its plan, window, dates and forecast.
func ResultTable(p *pb.Portfolio, result *pb.Result) cells.Table {
	r := newReport(p, result)
	parts := []cells.Table{
		r.activityTable("activity", idsOf(result.GetPlan().GetActivities()), r.addVerdict, r.addPlan, r.addWindows, r.addCalendar, r.addForecast),
		r.levels(), r.projectTable(), r.milestones(), r.risks(), r.costs(), r.spending(), r.frontier(), r.summary(), r.warnings(),
	}
	type source struct{ part, row int }
	l := &layout[source]{}
	var headers []string
	columns := make([]map[string]cells.Column, len(parts))
	for k, part := range parts {
		columns[k] = map[string]cells.Column{}
		for c, column := range part.Columns {
			if c == 0 && column.Header != "warning" {
				column.Header = "id"
			} else if c == 0 {
				column.Header = "value"
			}
			if columns[k][column.Header] = column; part.Rows > 0 && !slices.Contains(headers, column.Header) {
				headers = append(headers, column.Header)
			}
		}
		for row := range part.Rows {
			l.items = append(l.items, source{k, row})
		}
	}
	nouns := []string{"activity", "resource", "project", "milestone", "risk", "cost", "spending", "frontier", "summary", "warning"}
	l.always("row", func(s source) cells.Cell { return textCell(nouns[s.part]) })
	for _, header := range headers {
		l.always(header, func(s source) cells.Cell {
			if column, ok := columns[s.part][header]; ok {
				return column.Cell(s.row)
			}
			return cells.Cell{}
		})
	}
	return l.table("Result")
}

func idsOf[T interface{ GetId() string }](items []T) []string {
	ids := make([]string, len(items))
	for k, item := range items {
		ids[k] = item.GetId()
	}
	return ids
}

// addTime adds a time and, where there are dates, its date. An item without one has empty cells.
func addTime[T any](l *layout[T], header string, time func(T) (x float64, date string, ok bool)) {
	l.ifUsed(header, func(item T) cells.Cell {
		if x, _, ok := time(item); ok {
			return timeCell(x)
		}
		return cells.Cell{}
	})
	l.ifUsed(header+" date", func(item T) cells.Cell {
		_, date, _ := time(item)
		return cells.Cell{Text: date, Kind: cells.Date}
	})
}

func addName[T draft.Item](l *layout[string], items map[string]T) {
	l.ifUsed("name", func(id string) cells.Cell { return textCell(items[id].GetName()) })
}

func (r *report) summary() cells.Table {
	result, question, makespan := r.result, r.result.GetQuestion(), r.result.GetMakespan()
	rows := []setting{
		{"portfolio", textCell(r.portfolio.GetName())},
		{"task", textCell(question.GetTask().String())},
		{"status", textCell(result.GetStatus().String())},
		{"promise", textCell(r.verdict())},
		{"currency", textCell(result.GetCosts().GetCurrency())},
		{"cost", moneyCell(result.GetCost())},
		{"cost bound", nonZeroMoneyCell(result.GetCostBound())},
		{"deadline date", cells.Cell{Text: question.GetDeadlineDate(), Kind: cells.Date}},
	}
	if question != nil {
		rows = append(rows, setting{"deadline", optionalCell(question.Deadline)}, setting{"confidence", shareCell(question.GetConfidence())})
	}
	if result.GetInterrupted() {
		rows = append(rows, setting{"interrupted", textCell("yes")})
	}
	if p := result.GetProbability(); p != nil {
		rows = append(rows, setting{"probability", probabilityCell(p)}, setting{"probability low", shareCell(p.GetLow())},
			setting{"probability high", shareCell(p.GetHigh())})
	}
	rows = append(rows,
		setting{"probability with all deliveries at their latest", probabilityCell(result.GetWindows().GetProbability())},
		setting{"probability with hindsight", probabilityCell(result.GetHindsightProbability())},
		setting{"replications", nonZeroCell(float64(makespan.GetReplications()))})
	addFinish := func(name string, time float64, date string) {
		rows = append(rows, setting{name, timeCell(time)}, setting{name + " date", cells.Cell{Text: date, Kind: cells.Date}})
	}
	if makespan != nil {
		addFinish("mean finish", makespan.GetMean(), makespan.GetMeanDate())
		addFinish("p50 finish", makespan.GetP50(), makespan.GetP50Date())
		addFinish("p80 finish", makespan.GetP80(), makespan.GetP80Date())
		addFinish("p90 finish", makespan.GetP90(), makespan.GetP90Date())
	}
	if calendar := r.calendar(); calendar != nil {
		addFinish("calendar finish", calendar.GetMakespan(), calendar.GetMakespanDate())
	}
	if unlimited := result.GetUnlimitedMakespan(); unlimited != nil {
		addFinish("mean finish with no limits", unlimited.GetMean(), unlimited.GetMeanDate())
	}
	for _, s := range result.GetShortfalls() {
		addFinish(strings.TrimSpace("promisable finish "+s.GetProject()+s.GetMilestone()), s.GetPromisable(), s.GetPromisableDate())
	}
	if own := result.GetExplanation().GetOwnFinish(); own != nil {
		addFinish("schedule's own finish", own.GetTime(), own.GetTimeDate())
		rows = append(rows, setting{"probability of the schedule's own finish", probabilityCell(own.GetProbability())}, setting{"contingency", timeCell(own.GetContingency())})
	}
	rows = append(rows, r.moneyFigures()...)
	return settingLayout("figure", slices.DeleteFunc(rows, func(s setting) bool { return s.value.Text == "" })).table("Summary")
}

// resourceIDs returns the plan's resources in the portfolio's order, or without one by id.
func (r *report) resourceIDs() []string {
	if r.portfolio != nil {
		return idsOf(r.portfolio.GetResources())
	}
	return slices.Sorted(maps.Keys(r.result.GetPlan().GetLevels()))
}

func (r *report) levels() cells.Table {
	levels, uses := r.result.GetPlan().GetLevels(), byID(r.result.GetExplanation().GetResources())
	l := &layout[string]{items: r.resourceIDs()}
	l.always("resource", textCell)
	addName(l, r.resources)
	l.always("level", func(id string) cells.Cell { return cells.NumberCell(levels[id]) })
	if r.portfolio != nil {
		l.ifUsed("level today", func(id string) cells.Cell { return optionalCell(r.resources[id].Level) })
		l.always("unit cost", func(id string) cells.Cell { return moneyCell(r.resources[id].GetCost()) })
		l.ifUsed("day rate", func(id string) cells.Cell { return nonZeroMoneyCell(r.resources[id].GetDayRate()) })
	}
	if costs := byID(r.result.GetCosts().GetResources()); len(costs) > 0 {
		l.always("cost", func(id string) cells.Cell { return moneyCell(costs[id].GetCost()) })
		l.ifUsed("cost of work", func(id string) cells.Cell { return nonZeroMoneyCell(costs[id].GetWork()) })
		l.ifUsed("cost of idle time", func(id string) cells.Cell { return nonZeroMoneyCell(costs[id].GetIdle()) })
	} else if r.portfolio != nil {
		l.always("cost", func(id string) cells.Cell { return moneyCell(r.resources[id].GetCost() * levels[id]) })
	}
	if len(uses) > 0 {
		l.always("utilisation", func(id string) cells.Cell { return shareCell(uses[id].GetUtilisation()) })
	}
	return l.table("Levels")
}

func (r *report) activityTable(name string, ids []string, groups ...func(*layout[string])) cells.Table {
	l := &layout[string]{items: ids}
	l.always("id", textCell)
	addName(l, r.activities)
	l.ifUsed("project", func(id string) cells.Cell { return textCell(r.activities[id].GetProject()) })
	for _, add := range groups {
		add(l)
	}
	return l.table(name)
}

func (r *report) addPlan(l *layout[string]) {
	planned, priority := byID(r.result.GetPlan().GetActivities()), map[string]int{}
	for k, a := range r.result.GetPlan().GetActivities() {
		priority[a.GetId()] = k + 1
	}
	l.always("priority", func(id string) cells.Cell { return cells.NumberCell(float64(priority[id])) })
	l.ifUsed("crew", func(id string) cells.Cell { return nonZeroCell(planned[id].GetRate()) })
	l.ifUsed("mode", func(id string) cells.Cell {
		if len(r.activities[id].GetModes()) == 0 {
			return nonZeroCell(float64(planned[id].GetMode()))
		}
		return cells.NumberCell(float64(planned[id].GetMode()))
	})
	l.ifUsed("resources", func(id string) cells.Cell {
		return textCell(strings.Join(draft.DemandTexts(r.demands(planned[id])), "; "))
	})
	addTime(l, "release", func(id string) (float64, string, bool) {
		return planned[id].GetRelease(), planned[id].GetReleaseDate(), planned[id].GetRelease() != 0
	})
	l.ifUsed("waits for", func(id string) cells.Cell {
		held := &pb.Activity{}
		for _, hold := range planned[id].GetHolds() {
			held.Predecessors = append(held.Predecessors, &pb.Link{Id: hold.GetId(), Type: hold.GetType(), Lag: hold.GetLag(), Calendar: hold.GetCalendar()})
		}
		return textCell(strings.Join(linkTexts(held), "; "))
	})
}

// demands returns what an activity holds under the plan.
func (r *report) demands(planned *pb.PlannedActivity) map[string]float64 {
	a := r.activities[planned.GetId()]
	if mode := int(planned.GetMode()); mode < len(a.GetModes()) {
		return a.GetModes()[mode].GetDemands()
	}
	if a.GetRate() == nil {
		return a.GetDemands()
	}
	demands := map[string]float64{a.GetRate().GetResource(): planned.GetRate()}
	for id, units := range a.GetDemands() {
		demands[id] += units
	}
	return demands
}

func (r *report) addWindows(l *layout[string]) {
	windows := byID(r.result.GetWindows().GetActivities())
	addTime(l, "earliest delivery", func(id string) (float64, string, bool) {
		return floorTenth(windows[id].GetEarliest()), floorMinute(windows[id].GetEarliestDate()), windows[id] != nil
	})
	addTime(l, "latest delivery", func(id string) (float64, string, bool) {
		return floorTenth(windows[id].GetLatest()), floorMinute(windows[id].GetLatestDate()), windows[id] != nil
	})
	addTime(l, "reserve", func(id string) (float64, string, bool) {
		return floorTenth(windows[id].GetReserve()), "", windows[id] != nil
	})
}

func (r *report) addCalendar(l *layout[string]) {
	entries := byID(r.calendar().GetActivities())
	addTime(l, "start", func(id string) (float64, string, bool) {
		return entries[id].GetStart(), entries[id].GetStartDate(), entries[id] != nil
	})
	addTime(l, "finish", func(id string) (float64, string, bool) {
		return entries[id].GetFinish(), entries[id].GetFinishDate(), entries[id] != nil
	})
}

func addSeries[T any](l *layout[T], what string, series func(T) *pb.Series) {
	addTime(l, "p50 "+what, func(item T) (float64, string, bool) {
		s := series(item)
		return s.GetP50(), s.GetP50Date(), s != nil
	})
	addTime(l, "p90 "+what, func(item T) (float64, string, bool) {
		s := series(item)
		return s.GetP90(), s.GetP90Date(), s != nil
	})
}

func (r *report) addForecast(l *layout[string]) {
	forecasts := byID(r.result.GetActivities())
	addSeries(l, "start", func(id string) *pb.Series { return forecasts[id].GetStart() })
	addSeries(l, "finish", func(id string) *pb.Series { return forecasts[id].GetFinish() })
	l.ifUsed("criticality", func(id string) cells.Cell {
		if f := forecasts[id]; f != nil && f.Criticality != nil {
			return shareCell(f.GetCriticality())
		}
		return cells.Cell{}
	})
}

func (r *report) frontier() cells.Table {
	points := r.result.GetFrontier()
	l := &layout[*pb.FrontierPoint]{items: points}
	l.always("point", func(p *pb.FrontierPoint) cells.Cell { return cells.NumberCell(float64(slices.Index(points, p))) })
	addTime(l, "deadline", func(p *pb.FrontierPoint) (float64, string, bool) { return p.GetDeadline(), p.GetDeadlineDate(), true })
	l.always("status", func(p *pb.FrontierPoint) cells.Cell { return textCell(p.GetStatus().String()) })
	l.always("cost", func(p *pb.FrontierPoint) cells.Cell { return moneyCell(p.GetCost()) })
	l.ifUsed("least cost", func(p *pb.FrontierPoint) cells.Cell { return yesCell(p.GetLeastCost()) })
	l.always("probability", func(p *pb.FrontierPoint) cells.Cell { return probabilityCell(p.GetProbability()) })
	for _, id := range r.resourceIDs() {
		l.always("level of "+id, func(p *pb.FrontierPoint) cells.Cell { return cells.NumberCell(p.GetPlan().GetLevels()[id]) })
	}
	return l.table("Frontier")
}

func (r *report) warnings() cells.Table {
	l := &layout[string]{items: r.result.GetWarnings()}
	l.always("warning", textCell)
	return l.table("Warnings")
}
