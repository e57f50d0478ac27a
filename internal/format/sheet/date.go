package sheet

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
	"time"
	"unicode"

	"github.com/tstar/tstar/internal/format/cells"
)

// The orders of day and month.
const (
	dayFirst   = "dmy"
	monthFirst = "mdy"
)

// months holds how the name of each begins, in the languages of the headers.
var months = [12]string{
	"jan ene gen янв", "feb fev фев", "mar mrz maa мар", "apr avr abr апр", "may mai mag mei маи мая", "jun juin giu июн",
	"jul juil lug июл", "aug aou ago авг", "sep set сен", "oct okt out ott окт", "nov ноя", "dec dez dic дек",
}

var errNotDate = errors.New("is not a date; write it like 2027-03-31")

// A writtenDate is a date taken apart, before the order of its numbers is known.
type writtenDate struct {
	numbers []string
	month   int // where it is named
	dotted  bool
	clock   string // THH:MM:SS, or empty
}

func splitDate(text string) (d writtenDate, err error) {
	text = strings.TrimSuffix(strings.TrimRight(plain(text), "*"), " A") // Primavera marks constrained and actual dates
	if colon := strings.IndexByte(text, ':'); colon > 0 {
		start := len(strings.TrimRight(text[:colon], "0123456789"))
		if d.clock, err = parseClock(text[start:]); err != nil {
			return d, err
		}
		text = strings.TrimSuffix(text[:start], "T")
	}
	d.dotted = strings.Count(text, ".") >= 2
	d.numbers = strings.FieldsFunc(text, func(r rune) bool { return r < '0' || r > '9' })
	if len(d.numbers) == 1 && len(d.numbers[0]) == len("yyyymmdd") {
		n := d.numbers[0]
		d.numbers = []string{n[:4], n[4:6], n[6:]}
	}
	if len(d.numbers) == 2 {
		for _, word := range strings.FieldsFunc(strings.Join(wordsOf(text), " "), func(r rune) bool { return !unicode.IsLetter(r) }) {
			for k, beginnings := range months {
				for beginning := range strings.SplitSeq(beginnings, " ") {
					if strings.HasPrefix(word, beginning) {
						d.month = k + 1 // the last such word, since mar is also a Tuesday
					}
				}
			}
		}
	}
	if len(d.numbers) != 3 && d.month == 0 {
		return d, errNotDate
	}
	return d, nil
}

// halvesOfDay spells a.m. and p.m., and their Vietnamese forms, as package time does.
var halvesOfDay = strings.NewReplacer(" ", "", "A.M.", "AM", "P.M.", "PM", "A. M.", "AM", "P. M.", "PM", "SA", "AM", "CH", "PM")

// isDate tells a date from three numbers such as 3/4/6, by its year or its month's name.
func isDate(cell cells.Cell) bool {
	const shortest, longest = len("1/1/27"), 50
	if cell.Kind != cells.Text || len(cell.Text) < shortest || len(cell.Text) > longest {
		return cell.Kind == cells.Date
	}
	d, err := splitDate(cell.Text)
	if err != nil || d.month > 0 {
		return err == nil
	}
	lengths := []int{len(d.numbers[0]), len(d.numbers[1]), len(d.numbers[2])}
	return lengths[1] <= 2 && (lengths[0] == 4 && lengths[2] <= 2 || lengths[0] <= 2 && (lengths[2] == 4 || lengths[2] == 2)) && !strings.Contains(cell.Text, ",")
}

// isNoDate recognises the bare midnight, the 0 or the FALSE that exports and formulas put where there is no date.
func isNoDate(cell cells.Cell) bool {
	return cell.Text == "12:00:00 AM" || cell.Text == "00:00:00" || cell.Text == "0" || strings.EqualFold(cell.Text, "false") || cell.Kind == cells.Date && cell.Text < "1901"
}

func isSerial(cell cells.Cell) bool {
	_, ok := serialIn(cell)
	return ok
}

func parseClock(text string) (string, error) {
	text = halvesOfDay.Replace(strings.ToUpper(text))
	if text == "24:00" || text == "24:00:00" {
		return "T23:59:59", nil
	}
	for _, layout := range [...]string{"15:04", "15:04:05", "3:04PM", "3:04:05PM"} {
		if t, err := time.Parse(layout, text); err == nil {
			return t.Format("T15:04:05"), nil
		}
	}
	if strings.ContainsAny(text, "Z+-") {
		return "", errors.New("has a time zone, which dates here do not; give the local time alone")
	}
	return "", errNotDate
}

// order returns the only order in which the date can be read, "" if it could be either, or "any"
// if the order does not matter to it.
func (d writtenDate) order() string {
	if d.month > 0 || len(d.numbers[0]) == 4 {
		return "any"
	}
	first, _ := strconv.Atoi(d.numbers[0])
	second, _ := strconv.Atoi(d.numbers[1])
	switch {
	case first == second:
		return "any"
	case second > 12:
		return monthFirst
	case first > 12 || d.dotted:
		return dayFirst
	}
	return ""
}

// parseDate returns a date as a portfolio writes it.
func (r *reader) parseDate(cell cells.Cell) (string, error) {
	if cell.Text == "" || isNoDate(cell) {
		return "", nil
	}
	if serial, ok := serialIn(cell); ok {
		return cells.SerialDate(serial), nil
	}
	d, err := splitDate(cell.Text)
	if err != nil {
		return "", err
	}
	n := d.numbers
	var year, month, date string
	switch order := d.order(); {
	case d.month > 0 && len(n[0]) == 4:
		year, month, date = n[0], strconv.Itoa(d.month), n[1]
	case d.month > 0:
		year, month, date = n[1], strconv.Itoa(d.month), n[0]
	case len(n[0]) == 4:
		year, month, date = n[0], n[1], n[2]
	case r.Dates == monthFirst || r.Dates == "" && (order == monthFirst || order == "" && r.dateOrder == monthFirst):
		year, month, date = n[2], n[0], n[1]
	case r.Dates == dayFirst || order != "" || r.dateOrder == dayFirst:
		year, month, date = n[2], n[1], n[0]
	default:
		return "", errDateOrder
	}
	if len(year) == 2 {
		year = "20" + year
	}
	t, err := time.Parse("2006-1-2", fmt.Sprintf("%s-%s-%s", year, month, date))
	if err != nil {
		return "", errNotDate
	}
	return t.Format(time.DateOnly) + d.clock, nil
}

// serialIn recognises a date from 1954 to 2119 that has lost its format.
func serialIn(cell cells.Cell) (float64, bool) {
	x, err := strconv.ParseFloat(strings.Replace(cell.Text, ",", ".", 1), 64)
	return x, err == nil && 20_000 <= x && x <= 80_000
}

// findDateOrder settles dates such as 01/02/2027 by the others in the file, if they agree.
func (r *reader) findDateOrder(tables []*table) {
	seen := map[string]bool{}
	for _, t := range tables {
		roles := t.roles()
		for _, row := range t.rows {
			for c, cell := range row.Cells {
				if len(cell.Text) > 30 || strings.Count(cell.Text, "/") != 2 && strings.Count(cell.Text, "-") != 2 {
					continue
				}
				// Four digits of a year tell a date from a three-point estimate such as 10/15/20.
				if d, err := splitDate(cell.Text); err == nil && d.month == 0 && (len(d.numbers[2]) == 4 || t.kind != activities && t.kind != risks || holdsDates(roles[c])) {
					seen[d.order()] = true
				}
			}
		}
	}
	if seen[dayFirst] != seen[monthFirst] {
		if r.dateOrder = dayFirst; seen[monthFirst] {
			r.dateOrder = monthFirst
		}
	}
}

func holdsDates(f field) bool {
	return strings.HasSuffix(f, "start") || strings.HasSuffix(f, "finish") || f == "release" || f == "deadline" || f == "constraint date"
}
