package primavera

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/tstar/tstar/internal/diag"
	"github.com/tstar/tstar/internal/model/worktime"
)

// People open an XER file in a spreadsheet and save it again, which rewrites its dates as the
// spreadsheet shows them: "Sunday, November 18, 2012", "18-Nov-12 8:00", "11/18/2012 8:00 AM" or 41231.33.

var (
	isoStart    = regexp.MustCompile(`^\d{4}-\d\d?-\d\d?(?:[ T]+[\d:.]+)?$`)
	shownClock  = regexp.MustCompile(`(?i)\d\d?:\d\d(?::\d\d)?(?:\s*[ap]\.?\s?m\.?)?$`)
	serialDate  = regexp.MustCompile(`^\d{5}(?:[.,]\d+)?$`)
	wordOrDigit = regexp.MustCompile(`\pL+|\d+`)
)

// A shownDate is a date as a spreadsheet shows it.
type shownDate struct {
	year, month, day int
	// open says that day and month are numbers in an order that the cell does not give. They are held as for dmy.
	open  bool
	clock int64 // in seconds, or −1 if it shows no time
}

// rewriteDates puts every date that is not in P6's own form back in it. The order of day and month
// is the one given, or else the one that the file's other dates show.
func (f *file) rewriteDates(order string, remarks *diag.Notes) {
	type cell struct {
		row    row
		column string
		shownDate
	}
	var cells []cell
	shown := ""
	for _, name := range slices.Sorted(maps.Keys(f.tables)) {
		for _, column := range schemas[name].dates() {
			for _, r := range f.rows(name) {
				if text := r.text(column); text != "" && !isoStart.MatchString(text) {
					if date, ok := parseShown(text); ok {
						cells, shown = append(cells, cell{r, column, date}), cmp.Or(shown, date.order())
					}
				}
			}
		}
	}
	order = cmp.Or(order, shown)
	for _, c := range cells {
		if c.open && order == "" && c.day != c.month {
			c.row.fault(c.column, "%q may have the day or the month first, and no other date in the file shows which; pass --dates dmy or --dates mdy", c.row.text(c.column))
			return
		}
		if c.open && order == "mdy" {
			c.day, c.month = c.month, c.day
		}
		iso := fmt.Sprintf("%04d-%02d-%02d", c.year, c.month, c.day)
		if c.clock < 0 {
			remarks.Add("dates were rewritten by a spreadsheet and show no time; a start is taken as the start of that day, and a finish as its end", c.row.label(c.column))
		} else {
			iso += fmt.Sprintf(" %02d:%02d", c.clock/worktime.Hour, c.clock%worktime.Hour/worktime.Minute)
		}
		c.row.set(c.column, iso)
	}
}

// order returns the order that the date proves, if any.
func (d shownDate) order() string {
	const months = 12
	switch {
	case d.open && d.day > months:
		return "dmy"
	case d.open && d.month > months:
		return "mdy"
	}
	return ""
}

func parseShown(text string) (d shownDate, ok bool) {
	if serialDate.MatchString(text) {
		return parseSerial(text), true
	}
	d.clock = -1
	if clock := shownClock.FindString(text); clock != "" {
		var err error
		if d.clock, err = timeOfDay(clock); err != nil {
			return d, false
		}
		text = strings.TrimSuffix(text, clock)
	}
	var numbers []int
	for _, part := range wordOrDigit.FindAllString(text, -1) {
		if n, err := strconv.Atoi(part); err == nil {
			numbers = append(numbers, n)
		} else {
			d.month = cmp.Or(monthNamed(part), d.month) // other words name the weekday
		}
	}
	const longestMonth = 31
	switch yearFirst := len(numbers) > 0 && numbers[0] > longestMonth; {
	case len(numbers) == 2 && d.month > 0 && yearFirst:
		d.year, d.day = numbers[0], numbers[1]
	case len(numbers) == 2 && d.month > 0:
		d.day, d.year = numbers[0], numbers[1]
	case len(numbers) == 3 && yearFirst:
		d.year, d.month, d.day = numbers[0], numbers[1], numbers[2]
	case len(numbers) == 3:
		d.day, d.month, d.year, d.open = numbers[0], numbers[1], numbers[2], !strings.Contains(text, ".")
	default:
		return d, false
	}
	const firstShortYear = 1970 // a year of two digits is in the century that begins here
	if d.year < 100 {
		d.year = firstShortYear + (d.year+100-firstShortYear%100)%100
	}
	return d, true
}

// parseSerial reads a count of days from 1899-12-30, whose fraction is the time.
func parseSerial(text string) shownDate {
	days, _ := strconv.ParseFloat(strings.Replace(text, ",", ".", 1), 64) // serialDate has matched it
	t := epochDay*worktime.Day + int64(math.Round(days*24*60))*worktime.Minute
	year, month, day := worktime.Time(t).Date()
	return shownDate{year: year, month: int(month), day: day, clock: t - worktime.DayOf(t)*worktime.Day}
}

// monthNamed returns the month whose English name begins with the word, or 0.
func monthNamed(word string) int {
	const shortest = len("Jan")
	for month := time.January; month <= time.December && len(word) >= shortest; month++ {
		if strings.HasPrefix(strings.ToLower(month.String()), strings.ToLower(word)) {
			return int(month)
		}
	}
	return 0
}
