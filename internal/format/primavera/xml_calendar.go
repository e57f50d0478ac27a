package primavera

import (
	"slices"
	"strings"

	"github.com/tstar/tstar/internal/format/importer"
	"github.com/tstar/tstar/internal/format/xmltree"
	"github.com/tstar/tstar/internal/model/worktime"
)

var weekdays = []string{"monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"}

// xmlPattern reads a Calendar element, and reports whether it defines a week.
func xmlPattern(e *xmltree.Element) (p worktime.Pattern, hasWeek bool) {
	days := e.All("StandardWorkWeek", "StandardWorkHours")
	for _, day := range days {
		if weekday := slices.Index(weekdays, strings.ToLower(day.Text("DayOfWeek"))); weekday < 0 {
			day.Fault("%.20q is not a day of the week", day.Text("DayOfWeek"))
		} else {
			p.Week[weekday] = xmlShifts(day)
		}
	}
	for _, exception := range e.All("HolidayOrExceptions", "HolidayOrException") {
		// P6 writes an exception that has no date as its day zero.
		if strings.HasPrefix(exception.Text("Date"), "1899-") {
			continue
		}
		if date, ok := exception.Date("Date"); ok {
			p.Exceptions = append(p.Exceptions, worktime.Exception{First: worktime.DayOf(date), Last: worktime.DayOf(date), Shifts: xmlShifts(exception)})
		}
	}
	return p, definesWeek(p, len(days))
}

// xmlShifts reads a day's hours. P6 gives a shift's last minute, so 15:59 ends at 16:00. Other
// programs give its end, which shows as a round number of minutes.
func xmlShifts(day *xmltree.Element) worktime.Shifts {
	const round = 5 * worktime.Minute
	var shifts worktime.Shifts
	for _, t := range day.All("WorkTime") {
		if t.Text("Start") == "" && t.Text("Finish") == "" {
			continue
		}
		end := t.TimeOfDay("Finish") / worktime.Minute * worktime.Minute
		if end%round != 0 {
			end += worktime.Minute
		}
		shifts = append(shifts, importer.Shifts(t.TimeOfDay("Start"), end)...)
	}
	return shifts.Merged()
}
