package xmltree

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"

	"github.com/tstar/tstar/internal/model/worktime"
)

// An Element is known by its local name. A nil Element has no text and no children.
type Element struct {
	document    *document
	Name, Value string
	Line        int
	Children    []*Element
}

// Fault reports what is wrong with the element, at its line.
func (e *Element) Fault(format string, args ...any) {
	e.document.faults.Add(fmt.Sprintf("%s: <%s>", e.document.place(e.Line), e.Name), format, args...)
}

// Child returns the first child of that name, or nil.
func (e *Element) Child(name string) *Element {
	if e != nil {
		for _, c := range e.Children {
			if c.Name == name {
				return c
			}
		}
	}
	return nil
}

// All returns the elements at the end of a path of names.
func (e *Element) All(path ...string) (found []*Element) {
	if e == nil {
		return nil
	}
	for _, c := range e.Children {
		if c.Name == path[0] && len(path) == 1 {
			found = append(found, c)
		} else if c.Name == path[0] {
			found = append(found, c.All(path[1:]...)...)
		}
	}
	return found
}

// Text returns the value of a child, or "".
func (e *Element) Text(name string) string {
	if c := e.Child(name); c != nil {
		return c.Value
	}
	return ""
}

// Flag reads a child as 0 or 1, false or true.
func (e *Element) Flag(name string, absent bool) bool {
	value := e.Text(name)
	if value == "" {
		return absent
	}
	return value != "0" && !strings.EqualFold(value, "false")
}

// Number reads a child with either decimal symbol.
func (e *Element) Number(name string, absent float64) float64 {
	const largest = 1e15
	value := e.Text(name)
	if value == "" {
		return absent
	}
	x, err := strconv.ParseFloat(strings.Replace(value, ",", ".", 1), 64)
	if err != nil || !(math.Abs(x) <= largest) {
		e.Child(name).Fault("%.40q is not a number within the limit of %g", value, largest)
		return absent
	}
	return x
}

// Integer reads a child as a whole number.
func (e *Element) Integer(name string, absent int64) int64 {
	return int64(e.Number(name, float64(absent)))
}

var zone = regexp.MustCompile(`(?:Z|[+-]\d\d:\d\d)$`)

// WithoutZone returns a date as a local time: a zone, which some programs add, says nothing about working hours.
func WithoutZone(date string) string {
	if len(date) > len("2006-01-02T15:04:05") {
		return zone.ReplaceAllString(date, "")
	}
	return date
}

// Date reads a child as a local time, and reports whether it has one.
func (e *Element) Date(name string) (worktime.Instant, bool) {
	value := WithoutZone(e.Text(name))
	if value == "" || value == "NA" || strings.HasPrefix(value, "0001-") {
		return 0, false
	}
	t, err := worktime.Parse(value)
	if err != nil {
		e.Child(name).Fault("%v", err)
	}
	return t, err == nil
}

var clockTime = regexp.MustCompile(`^([01]?\d|2[0-4]):([0-5]\d)(?::([0-5]\d))?(?:[.Z+-].*)?$`)

// TimeOfDay reads a child like 08:00:00, as seconds from midnight.
func (e *Element) TimeOfDay(name string) (seconds int64) {
	parts := clockTime.FindStringSubmatch(e.Text(name))
	if parts == nil {
		e.Fault("%s %.40q is not a time of day like 08:00:00", name, e.Text(name))
		return 0
	}
	for _, part := range parts[1:] {
		n, _ := strconv.ParseInt(part, 10, 64) // missing seconds are 0
		seconds = 60*seconds + n
	}
	return min(seconds, worktime.Day)
}
