package mspdi

import (
	"cmp"
	"encoding/xml"
	"fmt"
	"io"
	"math"
	"regexp"
	"slices"
	"strconv"

	"github.com/tstar/tstar/internal/format/importer"
	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/model/worktime"
	"github.com/tstar/tstar/internal/portfolio"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// The custom fields that carry what MS Project has no place for.
var (
	idField       = fieldXML{FieldID: "188744016", FieldName: "Text30", Alias: "tstar id"}
	projectField  = fieldXML{FieldID: "188744015", FieldName: "Text29", Alias: "tstar project"}
	earliestField = fieldXML{FieldID: "188743945", FieldName: "Date1", Alias: "Deliver from"}
	latestField   = fieldXML{FieldID: "188743946", FieldName: "Date2", Alias: "Deliver by"}
	unitCostField = fieldXML{FieldID: "205521019", FieldName: "Cost1", Alias: "tstar cost of a unit"}
	ownFields     = []fieldXML{idField, projectField, earliestField, latestField, unitCostField}
)

type writer struct {
	*timetable
	projectXML
	calendarUIDs map[*worktime.Calendar]int
	goals        [][]model.Goal // by activity, once asked for
}

// Write writes a valid portfolio with the result's levels, crews, windows and calendar. Each task
// is held at its start in that calendar, which includes waits that MS Project would not know of.
// A result with no calendar gives its levelled schedule. With neither, or with no result, the dates
// are those of the critical path.
func Write(out io.Writer, p *pb.Portfolio, result *pb.Result) error {
	t, err := newTimetable(p, result)
	if err != nil {
		return err
	}
	w := &writer{timetable: t, calendarUIDs: map[*worktime.Calendar]int{}}
	w.addHeader()
	for i := range int32(len(t.Activities)) {
		w.addTask(i)
		if result == nil {
			w.addEstimates(i)
		}
	}
	w.addWindows(result.GetWindows())
	w.addResources()
	w.addFinishes()
	w.addStatus(result)

	if _, err := io.WriteString(out, xml.Header); err != nil {
		return err
	}
	encoder := xml.NewEncoder(out)
	encoder.Indent("", "\t")
	if err := encoder.Encode(&w.projectXML); err != nil {
		return err
	}
	_, err = io.WriteString(out, "\n")
	return err
}

var currencyCode = regexp.MustCompile(`^[A-Z]{3}$`)

func (w *writer) addHeader() {
	usual := w.calendars[""]
	w.projectXML = projectXML{
		SaveVersion: 14, Title: w.Source.GetName(), ScheduleFromStart: 1, CalendarUID: 1,
		StartDate: worktime.Format(dateOr(w.Source.GetStartDate(), 0)), FinishDate: worktime.Format(slices.Max(w.finishes)),
		MinutesPerDay: usual.DayLength() / worktime.Minute, MinutesPerWeek: usual.WeekLength() / worktime.Minute,
		Fields: ownFields,
	}
	if dataDate, err := worktime.Parse(w.Source.GetDataDate()); err == nil {
		w.StatusDate = worktime.Format(dataDate)
	}
	if w.CurrencySymbol = w.Source.GetCurrency(); currencyCode.MatchString(w.CurrencySymbol) {
		w.CurrencyCode = w.CurrencySymbol
	}
	name := "Standard"
	for _, c := range w.Source.GetCalendars() {
		if w.calendars[c.GetId()] == usual {
			name = c.GetId()
		}
	}
	w.calendarUID(usual, name)
}

// calendarUID adds the calendar, unless it is there already.
func (w *writer) calendarUID(c *worktime.Calendar, name string) int {
	if uid := w.calendarUIDs[c]; uid > 0 {
		return uid
	}
	x, pattern := calendarXML{UID: len(w.Calendars) + 1, Name: name, IsBaseCalendar: 1, BaseCalendarUID: -1}, c.Pattern()
	for number := 1; number <= 7; number++ {
		x.WeekDays = append(x.WeekDays, weekDayXML{number, hoursOf(pattern.Week[(number+5)%7])})
	}
	for _, e := range pattern.Exceptions {
		x.Exceptions = append(x.Exceptions, exceptionXML{
			FromDate: worktime.Format(e.First * worktime.Day), ToDate: worktime.Format((e.Last+1)*worktime.Day - worktime.Minute),
			Occurrences: e.Last - e.First + 1, Name: e.Name, Type: daily, hoursXML: hoursOf(e.Shifts),
		})
	}
	w.Calendars, w.calendarUIDs[c] = append(w.Calendars, x), x.UID
	return x.UID
}

func hoursOf(shifts worktime.Shifts) hoursXML {
	if len(shifts) == 0 {
		return hoursXML{}
	}
	times := &workingTimesXML{}
	for _, s := range shifts {
		times.WorkingTime = append(times.WorkingTime, workingTimeXML{worktime.Time(s.From).Format("15:04:05"), worktime.Time(s.To).Format("15:04:05")})
	}
	return hoursXML{1, times}
}

func isoHours(seconds int64) string {
	return fmt.Sprintf("PT%dH%dM%dS", seconds/worktime.Hour, seconds%worktime.Hour/worktime.Minute, seconds%worktime.Minute)
}

func decimal(x float64) string { return strconv.FormatFloat(x, 'f', -1, 64) }

// began returns an activity's actual start, or else its planned one.
func (w *writer) began(i int32) worktime.Instant {
	return min(w.starts[i], dateOr(w.Source.GetActivities()[i].GetActualStartDate(), w.starts[i]))
}

// addTask gives each task a fixed duration that spans its dates, so that MS Project moves nothing.
func (w *writer) addTask(i int32) {
	source, calendar, uid := w.Source.GetActivities()[i], w.calendarOf(i), int(i)+1
	start, finish := worktime.Format(w.began(i)), worktime.Format(w.workEnds[i])
	x := taskXML{
		UID: uid, ID: uid, Name: cmp.Or(source.GetName(), source.GetId()), Active: 1, Type: fixedDuration, OutlineLevel: 1,
		Start: start, Finish: finish, EarlyStart: start, EarlyFinish: finish, DurationFormat: inDays, CalendarUID: -1,
		Priority: int(min(max(usualPriority+int64(source.GetPriority()), 0), highestPriority)), Deadline: w.deadlineOf(i),
		Fields: []fieldXML{{FieldID: idField.FieldID, Value: source.GetId()}},
	}
	if source.GetProject() != "" {
		x.Fields = append(x.Fields, fieldXML{FieldID: projectField.FieldID, Value: source.GetProject()})
	}
	lagCalendar := w.calendars[""]
	if calendar == worktime.Elapsed {
		x.DurationFormat = inElapsedDays
	} else if calendar != lagCalendar {
		x.CalendarUID, x.IgnoreResourceCalendar, lagCalendar = w.calendarUID(calendar, source.GetCalendar()), 1, calendar
	}
	done, remaining := calendar.Between(w.began(i), w.starts[i]), calendar.Between(w.starts[i], w.workEnds[i])
	switch a := &w.Activities[i]; {
	case a.Progress == model.Finished:
		done, remaining = remaining, 0
		x.ActualStart, x.ActualFinish, x.ActualDuration, x.PercentComplete = start, finish, isoHours(done), 100
	case a.Progress == model.UnderWay:
		stop := min(w.starts[i], max(w.began(i), w.Axis.Instant(a.Release)))
		done = calendar.Between(w.began(i), stop)
		x.ActualStart, x.ActualDuration, x.PercentComplete = start, isoHours(done), min(99, 100*done/max(1, done+remaining))
		x.Stop, x.Resume = worktime.Format(stop), worktime.Format(w.starts[i])
	case w.held[i]:
		x.ConstraintType, x.ConstraintDate = startNoEarlierThan, start
	}
	if x.Duration, x.RemainingDuration = isoHours(done+remaining), isoHours(remaining); done+remaining == 0 {
		x.Milestone = 1
	}
	if cost := w.fixedCost(i); cost > 0 {
		x.FixedCost = decimal(math.Round(cost * hundredths))
	}
	x.Links = w.linksOf(i, lagCalendar, func(kind model.LinkType) bool { return !kind.ToFinish() || !w.finishHeld(i) })
	w.Tasks = append(w.Tasks, x)
}

// linksOf restates each lag on the calendar on which MS Project will run it. MS Project allows one
// link between two tasks, so of several the one with the least slack is kept.
func (w *writer) linksOf(i int32, own *worktime.Calendar, wanted func(model.LinkType) bool) (links []linkXML) {
	type choice struct {
		at    int
		slack int64
	}
	chosen := map[int]choice{} // by the predecessor's UID
	for from, l := range w.GivenLinks(i) {
		kind, source, moment := portfolio.TypeOf(l.GetType()), w.finishes[from], w.starts[i]
		if !wanted(kind) {
			continue
		}
		uid := w.finishUID(from)
		if kind.FromStart() {
			source, uid = w.began(from), int(from)+1
		}
		if kind.ToFinish() {
			moment = w.finishes[i]
		}
		x := linkXML{PredecessorUID: uid, Type: slices.Index(linkTypes, max(l.GetType(), pb.Link_FS)), LagFormat: inDays}
		given, stated := w.calendars[cmp.Or(l.GetCalendar(), w.Source.GetActivities()[from].GetCalendar())], own
		if given == worktime.Elapsed && l.GetLag() != 0 {
			x.LagFormat, stated = inElapsedDays, given
		}
		lag := stated.Between(source, given.Add(source, given.Seconds(l.GetLag())))
		room := stated.Between(source, moment)
		if l.GetLag() != 0 && w.Activities[i].Progress == model.NotStarted {
			lag = min(lag, room) // rounding must not push the task
		}
		x.LinkLag = worktime.FloorDiv(lag, lagUnit)
		if other, repeated := chosen[uid]; !repeated {
			chosen[uid], links = choice{len(links), room - lag}, append(links, x)
		} else if room-lag < other.slack {
			chosen[uid], links[other.at] = choice{other.at, room - lag}, x
		}
	}
	return links
}

// addEstimates puts a three-point duration where Read looks for one.
func (w *writer) addEstimates(i int32) {
	d, task := w.Source.GetActivities()[i].GetDuration(), &w.Tasks[i]
	if d == nil || d.Likely == nil || w.Activities[i].Progress != model.NotStarted {
		return
	}
	for k, days := range []float64{d.GetMin(), d.GetLikely(), d.GetMax()} {
		seconds := w.calendarOf(i).Seconds(days)
		task.Fields = append(task.Fields, fieldXML{FieldID: estimateFields[k], Value: isoHours(seconds), DurationFormat: task.DurationFormat})
	}
}

func (w *writer) addWindows(windows *pb.Windows) {
	value := func(field fieldXML, date string, time float64) fieldXML {
		return fieldXML{FieldID: field.FieldID, Value: cmp.Or(date, w.Axis.StartDate(w.Axis.Release(time)))}
	}
	for _, window := range windows.GetActivities() {
		if i, ok := w.ActivityIndex(window.GetId()); ok {
			w.Tasks[i].Fields = append(w.Tasks[i].Fields,
				value(earliestField, window.GetEarliestDate(), window.GetEarliest()), value(latestField, window.GetLatestDate(), window.GetLatest()))
		}
	}
}

func (w *writer) addResources() {
	for s, r := range w.Source.GetResources() {
		w.ResourcePool = append(w.ResourcePool, resourceXML{
			UID: s + 1, ID: s + 1, Name: cmp.Or(r.GetName(), r.GetId()), Type: workResource, Code: r.GetId(),
			MaxUnits: decimal(w.Resources[s].Amount(w.levels[s])), StandardRate: decimal(r.GetDayRate() / importer.Hours(w.calendars[""].DayLength())),
			Fields: []fieldXML{{FieldID: unitCostField.FieldID, Value: decimal(r.GetCost() * hundredths)}},
		})
	}
	for i := range int32(len(w.Activities)) {
		seconds, total := float64(w.calendarOf(i).Between(w.starts[i], w.workEnds[i])), int64(0)
		for _, d := range w.Activities[i].Modes[w.modes[i]].Demands {
			worked := int64(math.Round(seconds * model.Amount(d.Units)))
			work := isoHours(worked)
			total += worked
			w.Assignments = append(w.Assignments, assignmentXML{
				UID: len(w.Assignments) + 1, TaskUID: int(i) + 1, ResourceUID: int(d.Resource) + 1,
				Start: worktime.Format(w.starts[i]), Finish: w.Tasks[i].Finish, Units: decimal(model.Amount(d.Units)), Work: work, RemainingWork: work,
			})
		}
		w.Tasks[i].Work = isoHours(total)
	}
}
