package sheet

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"github.com/tstar/tstar/internal/format/cells"
)

// A unit of time. The zero unit is none.
type unit struct {
	minutes float64
	elapsed bool
}

// day is a working day, as planning tools have it by default.
var day = unit{minutes: 480}

const unitsNote = "spreadsheet times are converted at 8 hours a day, 5 days a week and 20 days a month"

var units = [...]struct {
	minutes float64
	words   string
}{
	{480, " d day days dy dys wd workday workdays t tag tage tagen j jour jours dia dias g gg giorno giorni dag dagen dni д дн день дня днеи дни днях 天 日 工作日 "},
	{60, " h hr hrs hour hours std stunde stunden heure heures hora horas ora ore uur ч час часа часов часы 小时 "},
	{2400, " w wk wks week weeks wo woche wochen sem semaine semaines semana semanas settimana settimane weken нед неделя недели недель 周 週 "},
	{9600, " mo mon mons month months monat monate mois mes meses mese mesi мес месяц месяца месяцев "},
	{1, " mins minute minutes minuten minutos минут "},
}

// unitOf reads a word as wordsOf spells it. MS Project puts an e before elapsed units.
func unitOf(word string) (unit, bool) {
	for _, u := range units {
		if word != "" && strings.Contains(u.words, " "+word+" ") {
			return unit{minutes: u.minutes}, true
		}
	}
	switch word {
	case "ed", "eday", "edays":
		return unit{24 * 60, true}, true
	case "eh", "ehr", "ehrs":
		return unit{60, true}, true
	case "ew", "ewk", "ewks":
		return unit{7 * 24 * 60, true}, true
	}
	return unit{}, false
}

func isDigit(c byte) bool { return '0' <= c && c <= '9' }

func isDash(text string) bool {
	return text != "" && strings.Trim(text, "-–—−") == ""
}

// plain turns full-width characters, unusual spaces and typographic dashes into ordinary ones.
func plain(text string) string {
	if !strings.ContainsFunc(text, func(r rune) bool { return r > unicode.MaxASCII }) {
		return text
	}
	return strings.Map(func(r rune) rune {
		switch r {
		case '−', '–', '—':
			return '-'
		case '’':
			return '\''
		case '、':
			return ','
		}
		return r
	}, norm.NFKC.String(text))
}

// cutNumber splits text after the number with which it begins, however that is punctuated.
func cutNumber(text string) (number, rest string) {
	digitAt := func(at int) bool { return at < len(text) && isDigit(text[at]) }
	end := 0
	if strings.HasPrefix(text, "-") || strings.HasPrefix(text, "+") {
		end++
	}
	for end < len(text) {
		switch c := text[end]; {
		case isDigit(c), (c == '.' || c == ',') && digitAt(end+1):
			end++
		case end == 0 || !digitAt(end-1):
			return "", text
		case (c == ' ' || c == '\'') && digitAt(end+1) && digitAt(end+2) && digitAt(end+3) && !digitAt(end+4), c|0x20 == 'e' && digitAt(end+1):
			end++
		case c|0x20 == 'e' && digitAt(end+2) && (text[end+1] == '+' || text[end+1] == '-'):
			end += 2
		default:
			return text[:end], strings.TrimSpace(text[end:])
		}
	}
	return text, ""
}

// A mark is a decimal mark, '.' or ',', or one of these.
const (
	noMark     = 0
	eitherMark = '?' // as in 1,234
)

// markOf returns the decimal mark that a number shows itself to have.
func markOf(number string) byte {
	last := strings.LastIndexAny(number, ".,")
	if last < 0 {
		return noMark
	}
	mark, whole := number[last], strings.TrimLeft(number[:last], "+-")
	switch {
	case strings.IndexByte(whole, mark) >= 0:
		return '.' + ',' - mark
	case len(number)-last-1 == 3 && 0 < len(whole) && len(whole) <= 3 && whole[0] != '0' && !strings.ContainsAny(number, "eE"):
		return eitherMark
	}
	return mark
}

var errNotNumber = errors.New("is not a number")

// parseNumber reads what cutNumber has cut.
func (r *reader) parseNumber(number string) (float64, error) {
	mark := markOf(number)
	if mark == eitherMark {
		if mark = r.decimal; mark == noMark && r.pointIsSafe && strings.Contains(number, ".") {
			mark = '.'
		}
		if mark == noMark || mark == eitherMark {
			return 0, errors.New("could have a decimal mark or a thousands separator; give --decimal point or --decimal comma")
		}
	}
	whole, fraction, hasFraction := number, "", false
	if mark != noMark {
		whole, fraction, hasFraction = strings.Cut(number, string(mark))
	}
	if strings.ContainsAny(whole, ".,' ") {
		groups := strings.FieldsFunc(whole, func(c rune) bool { return strings.ContainsRune(".,' ", c) })
		for k, group := range groups {
			if size := len(strings.TrimLeft(group, "+-")); size > 3 || k > 0 && size != 3 {
				return 0, errNotNumber
			}
		}
		whole = strings.Join(groups, "")
	}
	if hasFraction {
		whole += "." + fraction
	}
	x, err := strconv.ParseFloat(whole, 64)
	if err != nil {
		return 0, errNotNumber
	}
	return x, nil
}

// numberIn returns the number in a cell, and the text that follows it.
func (r *reader) numberIn(cell cells.Cell) (x float64, rest string, err error) {
	switch {
	case cell.Kind == cells.Date:
		return 0, "", errors.New("is formatted as a date or time, not a number; format the column as text and type it again")
	case cell.Kind != cells.Text:
		x, err = strconv.ParseFloat(cell.Text, 64)
		return x, "", err
	case strings.HasPrefix(cell.Text, "="):
		return 0, "", errors.New("is a formula without its value; open the file in a spreadsheet program and save it")
	}
	number, rest := cutNumber(strings.TrimPrefix(plain(cell.Text), "'"))
	x, err = r.parseNumber(number)
	return x, rest, err
}

// parseTime reads a length of time, such as 5, 5d or 2 wks, and returns the unit that it names.
func (r *reader) parseTime(cell cells.Cell) (float64, unit, error) {
	x, rest, err := r.numberIn(cell)
	if rest = strings.TrimRight(rest, "?."); err != nil || rest == "" { // MS Project marks an estimate with ?
		return x, unit{}, err
	}
	word := strings.TrimPrefix(strings.TrimPrefix(keyOf(rest), "working"), "business")
	if word == "min" { // in a header it is the minimum
		word = "mins"
	}
	u, ok := unitOf(word)
	if first := []rune(rest)[0]; !unicode.IsLetter(first) {
		return 0, u, errNotNumber
	} else if !ok {
		return 0, u, fmt.Errorf("has the unknown unit %.20q; write mins, h, d, w or mo", rest)
	}
	return x, u, nil
}

// inOwnUnit converts a time to the portfolio's unit, or an elapsed one to days of 24 hours.
func (r *reader) inOwnUnit(x float64, u unit, example string) float64 {
	switch {
	case u.elapsed:
		return x * u.minutes / (24 * 60)
	case u.minutes == 0 || u == r.unit:
		return x
	}
	r.notes.Add(unitsNote, example)
	return x * u.minutes / r.unit.minutes
}

// isNumeric reports whether the field's cells are numbers.
func isNumeric(f field) bool {
	first, _, _ := strings.Cut(f, " ")
	return f != "crew" && !strings.HasSuffix(f, "law") &&
		strings.Contains(" duration work delay factor crew units exponent fixed cost level min max step probability confidence hours demand ", " "+first+" ")
}

// findDecimalMark settles numbers such as 1,234 by the others in the file.
func (r *reader) findDecimalMark(tables []*table) {
	for _, t := range tables {
		for f, columns := range t.columns {
			if !isNumeric(f) {
				continue
			}
			for _, row := range t.rows {
				cell := row.At(columns[0])
				if cell.Kind != cells.Text || !strings.ContainsAny(cell.Text, ".,") {
					continue
				}
				number, rest := cutNumber(withoutCurrency(plain(cell.Text)))
				mark := markOf(number)
				if _, err := r.parseNumber(number); err != nil || mark == noMark || mark == eitherMark || strings.HasPrefix(rest, ",") {
					continue
				}
				if r.decimal != noMark && r.decimal != mark {
					r.decimal = eitherMark
					return
				}
				r.decimal = mark
			}
		}
	}
}

func withoutCurrency(text string) string {
	for _, code := range [...]string{"USD", "EUR", "GBP", "CHF", "RUB", "R$", "руб.", "руб", "zł", "kr"} {
		text = strings.TrimSuffix(strings.TrimPrefix(text, code), code)
	}
	return strings.TrimFunc(text, func(r rune) bool { return unicode.IsSpace(r) || unicode.Is(unicode.Sc, r) })
}
