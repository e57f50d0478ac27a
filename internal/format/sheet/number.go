package sheet

import (
	"errors"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"github.com/tstar/tstar/internal/format/cells"
)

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
			return 0, errDecimalMark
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
	case strings.HasSuffix(cell.Text, "½") && (len(cell.Text) == len("½") || isWhole(strings.TrimSuffix(cell.Text, "½"))):
		x, _ = strconv.ParseFloat(strings.TrimSuffix(cell.Text, "½"), 64)
		return x + 0.5, "", nil
	case strings.HasPrefix(cell.Text, "="):
		return 0, "", errors.New("is a formula without its value; open the file in a spreadsheet program and save it")
	}
	number, rest := cutNumber(strings.TrimPrefix(plain(cell.Text), "'"))
	x, err = r.parseNumber(number)
	return x, rest, err
}

// isReadable reports whether a cell was read, or only needs an option to be.
func isReadable(err error) bool {
	_, ambiguous := errors.AsType[*ambiguity](err)
	return err == nil || ambiguous
}

// isTime reports whether the field's cells are lengths of time.
func isTime(f field) bool {
	first, _, _ := strings.Cut(strings.TrimPrefix(f, "mitigated "), " ")
	return slices.Contains([]string{"duration", "work", "delay", "lag", "remaining"}, first) && !isShape(f) || f == "fixed time" || f == "baseline duration"
}

func isShape(f field) bool {
	return strings.HasSuffix(f, " law") || strings.HasSuffix(f, " alpha") || strings.HasSuffix(f, " beta")
}

// isNumeric reports whether the field's cells are numbers.
func isNumeric(f field) bool {
	return isTime(f) || isMoney(f) || strings.Contains(f, "factor") && !isShape(f) || slices.Contains([]field{
		"crew min", "crew max", "units", "exponent", "level", "min level", "max level", "step", "probability", "confidence", "correlation", "hours per day",
	}, f)
}

// findDecimalMark settles numbers such as 1,234 by the option, or else by the others in the file.
func (r *reader) findDecimalMark(tables []*table) {
	if r.decimal = map[string]byte{"point": '.', "comma": ','}[r.Decimal]; r.decimal == noMark {
		r.weighDecimalMarks(tables)
	}
	r.pointIsSafe = r.pointIsSafe && r.decimal != ','
}

func (r *reader) weighDecimalMarks(tables []*table) {
	for _, t := range tables {
		for f, columns := range t.columns {
			if !isNumeric(f) || len(columns) == 0 {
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
