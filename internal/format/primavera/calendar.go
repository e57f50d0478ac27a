package primavera

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/tstar/tstar/internal/format/importer"
	"github.com/tstar/tstar/internal/model/worktime"
)

const (
	deepestNesting = 32
	epochDay       = -25569 // 1899-12-30, from which exceptions count their days
)

// defaultWeek is what P6 schedules on where a calendar defines no week.
var defaultWeek = worktime.Weekdays(worktime.Shift{From: 8 * worktime.Hour, To: 16 * worktime.Hour})

type calendar struct {
	*importer.Calendar
	assumed bool // whether the file gives it no week
}

// calendar returns the calendar with the id, or else one with the default week.
func (r *reader) calendar(id string, depth int) *calendar {
	if c := r.calendars[id]; c != nil {
		return c
	}
	source := r.calendarRows[id]
	c := &calendar{}
	name := cmp.Or(source.text("clndr_name"), strings.TrimSpace("calendar "+strings.ToValidUTF8(id, "?")))
	p, hasWeek := r.patternOf(source, name)
	if base := source.text("base_clndr_id"); r.calendarRows[base].table != nil && depth < deepestNesting {
		parent := r.calendar(base, depth+1)
		if inherited := parent.Pattern().Exceptions; r.Spend(len(inherited)) {
			p.Exceptions = slices.Concat(inherited, p.Exceptions)
		}
		if !hasWeek && !parent.assumed {
			p.Week, hasWeek = parent.Pattern().Week, true
		}
	}
	if c.assumed = !hasWeek; c.assumed {
		p.Week = defaultWeek
		r.Remarks.Add("calendars are missing or have no hours in the file, and are taken as Monday to Friday, 08:00 to 16:00", name)
	}
	if day, _ := source.hours("day_hr_cnt"); day > 0 && day <= worktime.Day {
		p.DayLength = day
	}
	c.Calendar = r.NewCalendar(name, p)
	r.calendars[id] = c
	return c
}

// patternOf reads a calendar's own hours, and reports whether they define a week.
func (r *reader) patternOf(source row, name string) (p worktime.Pattern, hasWeek bool) {
	if source.element != nil {
		return xmlPattern(source.element)
	}
	p, hasWeek, err := parseCalendar(source.text("clndr_data"), func() {
		r.Remarks.Add("calendar exceptions have no date, and are left out", name)
	})
	if err != nil {
		source.fault("clndr_data", "%v", err)
	}
	return p, hasWeek
}

// definesWeek tells a calendar that works only on its exceptions from one that gives no hours at all.
func definesWeek(p worktime.Pattern, daysListed int) bool {
	worksOnExceptions := slices.ContainsFunc(p.Exceptions, func(e worktime.Exception) bool { return len(e.Shifts) > 0 })
	return p.Week.Works() || daysListed > 0 && worksOnExceptions
}

// A node of clndr_data is written (0||name(key|value|…)(nodes)).
type node struct {
	name       string
	attributes []string
	children   []node
}

func (n node) attribute(key string) string {
	for k := 0; k+1 < len(n.attributes); k += 2 {
		if strings.TrimSpace(n.attributes[k]) == key {
			return strings.TrimSpace(n.attributes[k+1])
		}
	}
	return ""
}

// find returns the node of that name at or below n.
func (n node) find(name string) (node, bool) {
	if strings.EqualFold(n.name, name) {
		return n, true
	}
	for _, child := range n.children {
		if found, ok := child.find(name); ok {
			return found, true
		}
	}
	return node{}, false
}

var errParentheses = errors.New("its parentheses do not match; the calendar is damaged or cut off")

// parseNode reads the node with which the text begins, and returns what follows it.
func parseNode(text string, depth int) (n node, rest string, err error) {
	if depth > deepestNesting {
		return n, "", fmt.Errorf("it is nested past the limit of %d", deepestNesting)
	}
	head, rest, opened := strings.Cut(text[1:], "(")
	attributes, rest, closed := strings.Cut(rest, ")")
	rest, hasChildren := strings.CutPrefix(skipBlanks(rest), "(")
	if !opened || !closed || !hasChildren {
		return n, "", errParentheses
	}
	n.name, n.attributes = strings.TrimSpace(head[strings.LastIndexByte(head, '|')+1:]), strings.Split(attributes, "|")
	for rest = skipBlanks(rest); strings.HasPrefix(rest, "("); rest = skipBlanks(rest) {
		var child node
		if child, rest, err = parseNode(rest, depth+1); err != nil {
			return n, "", err
		}
		n.children = append(n.children, child)
	}
	for range 2 {
		if rest, closed = strings.CutPrefix(skipBlanks(rest), ")"); !closed {
			return n, "", errParentheses
		}
	}
	return n, rest, nil
}

// skipBlanks skips white space and 0x7F, which P6 writes for a line end.
func skipBlanks(text string) string {
	return strings.TrimLeftFunc(text, func(r rune) bool { return r <= ' ' || r >= 0x7f })
}

// parseCalendar calls undated for each exception that it leaves out.
func parseCalendar(data string, undated func()) (p worktime.Pattern, hasWeek bool, err error) {
	start := strings.IndexByte(data, '(')
	if start < 0 {
		return p, false, nil
	}
	root, _, err := parseNode(data[start:], 0)
	if err != nil {
		return p, false, err
	}
	week, _ := root.find("DaysOfWeek")
	for _, day := range week.children {
		number, _ := strconv.Atoi(day.name) // 1 is Sunday
		if number < 1 || number > 7 {
			return p, false, fmt.Errorf("%.20q is not a day of the week, 1 to 7", day.name)
		}
		if p.Week[(number+5)%7], err = shiftsOf(day); err != nil {
			return p, false, err
		}
	}
	exceptions, _ := root.find("Exceptions")
	for _, e := range exceptions.children {
		if e.attribute("d") == "" {
			undated()
			continue
		}
		count, err := strconv.ParseInt(e.attribute("d"), 10, 32)
		if err != nil {
			return p, false, fmt.Errorf("an exception's date, %.20q, is not a count of days", e.attribute("d"))
		}
		shifts, err := shiftsOf(e)
		if err != nil {
			return p, false, err
		}
		if day := epochDay + count; worktime.DayOf(worktime.Earliest) <= day && day <= worktime.DayOf(worktime.Latest) {
			p.Exceptions = append(p.Exceptions, worktime.Exception{First: day, Last: day, Shifts: shifts})
		}
	}
	return p, definesWeek(p, len(week.children)), nil
}

func shiftsOf(day node) (worktime.Shifts, error) {
	var shifts worktime.Shifts
	for _, shift := range day.children {
		if shift.attribute("s") == "" && shift.attribute("f") == "" {
			continue
		}
		from, fromErr := timeOfDay(shift.attribute("s"))
		to, toErr := timeOfDay(shift.attribute("f"))
		if err := cmp.Or(fromErr, toErr); err != nil {
			return nil, err
		}
		shifts = append(shifts, importer.Shifts(from, to)...)
	}
	return shifts.Merged(), nil
}

var clockTime = regexp.MustCompile(`(?i)^(\d\d?)[:.]([0-5]\d)(?::\d\d)?\s*(?:([ap])\.?\s?m\.?)?$`)

func timeOfDay(text string) (int64, error) {
	parts := clockTime.FindStringSubmatch(text)
	if parts == nil {
		return 0, fmt.Errorf("%.20q is not a time of day", text)
	}
	hour, _ := strconv.ParseInt(parts[1], 10, 64)
	minute, _ := strconv.ParseInt(parts[2], 10, 64)
	switch strings.ToLower(parts[3]) {
	case "a":
		hour %= 12
	case "p":
		hour = hour%12 + 12
	}
	if t := hour*worktime.Hour + minute*worktime.Minute; t <= worktime.Day {
		return t, nil
	}
	return 0, fmt.Errorf("%q is not a time of day", text)
}
