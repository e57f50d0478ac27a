package mspdi

import (
	"math"
	"regexp"
	"strconv"
	"strings"

	"github.com/tstar/tstar/internal/format/xmltree"
	"github.com/tstar/tstar/internal/model/worktime"
)

type element = xmltree.Element

// kept names the elements that are read.
var kept = xmltree.Keep(`
	Project Title Name ScheduleFromStart StartDate StatusDate CalendarUID MinutesPerDay HonorConstraints
	ExtendedAttributes ExtendedAttribute FieldID Alias Value
	Calendars Calendar UID BaseCalendarUID WeekDays WeekDay DayType DayWorking WorkingTimes WorkingTime FromTime ToTime
	TimePeriod FromDate ToDate WorkWeeks WorkWeek Exceptions Exception Type Period DaysOfWeek
	MonthItem MonthPosition Month MonthDay
	Tasks Task ID IsNull Active Manual OutlineLevel OutlineNumber Summary IsSubproject ExternalTask
	Start Finish EarlyStart EarlyFinish Duration DurationFormat RemainingDuration ActualDuration PercentComplete
	ActualStart ActualFinish Resume ConstraintType ConstraintDate Deadline LevelingDelay IgnoreResourceCalendar
	PredecessorLink PredecessorUID LinkLag LagFormat
	Resources Resource Code MaxUnits StandardRate IsCostResource AvailabilityPeriods AvailabilityPeriod
	Assignments Assignment TaskUID ResourceUID Units WorkContour Delay
	AvailableFrom AvailableTo AvailableUnits PeakUnits Work RemainingWork ActualWork OvertimeWork RemainingOvertimeWork
	Priority Baseline Number FieldName OutlineCodes OutlineCode Values ValueID ParentValueID
	CurrencyCode CurrencySymbol Cost ActualCost RemainingCost FixedCost FixedCostAccrual CostPerUse`)

const (
	// deepestNesting bounds the levels of an outline, and calendars that are based on others.
	deepestNesting = 64
	mostHours      = 1e7
	// Amounts of money, but not rates, are stored in hundredths.
	hundredths = 100
)

// amountOf reads an amount of money, and reports whether the file gives it.
func amountOf(e *element, name string) (float64, bool) {
	return e.Number(name, 0) / hundredths, e.Text(name) != ""
}

var isoDuration = regexp.MustCompile(`^P(?:0+Y)?(?:0+M)?(?:([\d.,]+)D)?(?:T(?:([\d.,]+)H)?(?:([\d.,]+)M)?(?:([\d.,]+)S)?)?$`)

// durationOf reads PT40H0M0S as seconds. Days, which only other programs write, have the given length.
func durationOf(e *element, name string, day int64) (int64, bool) {
	value := e.Text(name)
	if value == "" {
		return 0, false
	}
	seconds, valid := parseDuration(value, day)
	if !valid {
		e.Child(name).Fault("%.40q is not a duration like PT40H0M0S, from none to the limit of %g hours", value, mostHours)
	}
	return seconds, valid
}

func parseDuration(value string, day int64) (int64, bool) {
	parts, seconds := isoDuration.FindStringSubmatch(value), 0.0
	valid := parts != nil
	for k, unit := range []int64{day, worktime.Hour, worktime.Minute, 1} {
		if valid && parts[k+1] != "" {
			x, err := strconv.ParseFloat(strings.Replace(parts[k+1], ",", ".", 1), 64)
			seconds, valid = seconds+float64(x*float64(unit)), err == nil
		}
	}
	if !valid || seconds > mostHours*float64(worktime.Hour) {
		return 0, false
	}
	return int64(math.Round(seconds)), true
}
