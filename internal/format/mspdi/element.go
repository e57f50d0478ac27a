package mspdi

import (
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"math"
	"regexp"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/tstar/tstar/internal/diag"
	"github.com/tstar/tstar/internal/format/charset"
	"github.com/tstar/tstar/internal/model/worktime"
)

const deepestNesting = 64

// kept interns the names of the elements that are read. Most of a file is in others.
var kept = func() map[string]string {
	names := map[string]string{}
	for _, name := range strings.Fields(`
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
		Assignments Assignment TaskUID ResourceUID Units WorkContour Delay`) {
		names[name] = name
	}
	return names
}()

// A document is where elements report their faults.
type document struct {
	name   string
	faults *diag.FaultList
}

// An element is known by its local name. A nil element has no text and no children.
type element struct {
	document    *document
	name, value string
	line        int
	children    []*element
}

var (
	declaredEncoding = regexp.MustCompile(`^\s*<\?xml[^>]*encoding\s*=\s*["']([\w.:-]+)`)
	// XML forbids control characters, but MS Project writes those that people paste into notes.
	controlReference = regexp.MustCompile(`&#(?:x0*1?[0-9a-fA-F]|0*[12]?\d|0*3[01]);`)
)

// decode returns the text of a file, and a note if its encoding was a guess. A declaration is
// believed only where the bytes are not UTF-8, since editors change the one and not the other.
func decode(data []byte, encoding string) (content, note string, err error) {
	if declared := declaredEncoding.FindSubmatch(data[:min(len(data), 256)]); encoding == "" && declared != nil &&
		!bytes.HasPrefix(bytes.ToLower(declared[1]), []byte("utf")) && !utf8.Valid(data) {
		encoding = string(declared[1])
	}
	content, chosen, err := charset.Decode(data, encoding)
	content = strings.Map(func(r rune) rune {
		if r < ' ' && r != '\n' && r != '\r' && r != '\t' {
			return ' '
		}
		return r
	}, content)
	if strings.Contains(content, "&#") {
		content = controlReference.ReplaceAllLiteralString(content, " ")
	}
	return content, charset.Note(encoding, chosen), err
}

// parse returns the root element, with only the kept elements below it.
func (d *document) parse(content string) (*element, error) {
	decoder := xml.NewDecoder(strings.NewReader(content))
	decoder.Strict, decoder.Entity = false, xml.HTMLEntity
	decoder.CharsetReader = func(_ string, r io.Reader) (io.Reader, error) { return r, nil } // it is decoded already
	var names []string
	var open []*element // nil for one that is not kept
	var value []byte
	for {
		token, err := decoder.RawToken()
		line, _ := decoder.InputPos()
		if syntax, ok := errors.AsType[*xml.SyntaxError](err); errors.Is(err, io.EOF) || ok && strings.Contains(syntax.Msg, "EOF") {
			return nil, diag.NewFault(d.place(line), "the file is cut off: it ends before </Project>; save it again")
		} else if err != nil {
			return nil, diag.NewFault(d.place(line), "%.200v", err)
		}
		switch token := token.(type) {
		case xml.StartElement:
			if len(open) == deepestNesting {
				return nil, diag.NewFault(d.place(line), "elements are nested past the limit of %d", deepestNesting)
			}
			var e *element
			if name, ok := kept[token.Name.Local]; len(open) == 0 {
				e = &element{document: d, name: token.Name.Local, line: line}
			} else if parent := open[len(open)-1]; ok && parent != nil {
				e = &element{document: d, name: name, line: line}
				parent.children = append(parent.children, e)
			}
			names, open, value = append(names, token.Name.Local), append(open, e), value[:0]
		case xml.CharData:
			value = append(value, token...)
		case xml.EndElement:
			last := len(open) - 1
			if last < 0 || names[last] != token.Name.Local {
				return nil, diag.NewFault(d.place(line), "</%.40s> does not close the element that is open", token.Name.Local)
			}
			if e := open[last]; last == 0 {
				return e, nil
			} else if e != nil && len(e.children) == 0 {
				e.value = string(bytes.TrimSpace(value))
			}
			names, open, value = names[:last], open[:last], value[:0]
		}
	}
}

func (d *document) place(line int) string { return fmt.Sprintf("%s:%d", d.name, line) }

func (e *element) fault(format string, args ...any) {
	e.document.faults.Add(fmt.Sprintf("%s: <%s>", e.document.place(e.line), e.name), format, args...)
}

func (e *element) child(name string) *element {
	if e != nil {
		for _, c := range e.children {
			if c.name == name {
				return c
			}
		}
	}
	return nil
}

// all returns the elements at the end of a path of names.
func (e *element) all(path ...string) (found []*element) {
	if e == nil {
		return nil
	}
	for _, c := range e.children {
		if c.name == path[0] && len(path) == 1 {
			found = append(found, c)
		} else if c.name == path[0] {
			found = append(found, c.all(path[1:]...)...)
		}
	}
	return found
}

func (e *element) text(name string) string {
	if c := e.child(name); c != nil {
		return c.value
	}
	return ""
}

func (e *element) flag(name string, absent bool) bool {
	value := e.text(name)
	if value == "" {
		return absent
	}
	return value != "0" && !strings.EqualFold(value, "false")
}

func (e *element) number(name string, absent float64) float64 {
	const largest = 1e12
	value := e.text(name)
	if value == "" {
		return absent
	}
	x, err := strconv.ParseFloat(strings.Replace(value, ",", ".", 1), 64)
	if err != nil || !(math.Abs(x) <= largest) {
		e.child(name).fault("%.40q is not a number within the limit of %g", value, largest)
		return absent
	}
	return x
}

func (e *element) integer(name string, absent int64) int64 {
	return int64(e.number(name, float64(absent)))
}

var zone = regexp.MustCompile(`(?:Z|[+-]\d\d:\d\d)$`)

// date reads a local time: a zone, which some programs add, says nothing about working hours.
func (e *element) date(name string) (worktime.Instant, bool) {
	value := e.text(name)
	if value == "" || value == "NA" || strings.HasPrefix(value, "0001-") {
		return 0, false
	}
	if len(value) > len("2006-01-02T15:04:05") {
		value = zone.ReplaceAllString(value, "")
	}
	t, err := worktime.Parse(value)
	if err != nil {
		e.child(name).fault("%v", err)
	}
	return t, err == nil
}

var isoDuration = regexp.MustCompile(`^P(?:0+Y)?(?:0+M)?(?:([\d.,]+)D)?(?:T(?:([\d.,]+)H)?(?:([\d.,]+)M)?(?:([\d.,]+)S)?)?$`)

// duration reads PT40H0M0S as seconds. Days, which only other programs write, have the given length.
func (e *element) duration(name string, day int64) (int64, bool) {
	const mostHours = 1e7
	value := e.text(name)
	if value == "" {
		return 0, false
	}
	parts, seconds := isoDuration.FindStringSubmatch(value), 0.0
	valid := parts != nil
	for k, unit := range []int64{day, worktime.Hour, worktime.Minute, 1} {
		if valid && parts[k+1] != "" {
			x, err := strconv.ParseFloat(strings.Replace(parts[k+1], ",", ".", 1), 64)
			seconds, valid = seconds+float64(x*float64(unit)), err == nil
		}
	}
	if !valid || seconds > mostHours*float64(worktime.Hour) {
		e.child(name).fault("%.40q is not a duration like PT40H0M0S, from none to the limit of %g hours", value, mostHours)
		return 0, false
	}
	return int64(math.Round(seconds)), true
}

var clockTime = regexp.MustCompile(`^([01]?\d|2[0-4]):([0-5]\d)(?::([0-5]\d))?(?:[.Z+-].*)?$`)

func (e *element) timeOfDay(name string) (seconds int64) {
	parts := clockTime.FindStringSubmatch(e.text(name))
	if parts == nil {
		e.fault("%s %.40q is not a time of day like 08:00:00", name, e.text(name))
		return 0
	}
	for _, part := range parts[1:] {
		n, _ := strconv.ParseInt(part, 10, 64) // missing seconds are 0
		seconds = 60*seconds + n
	}
	return min(seconds, worktime.Day)
}
