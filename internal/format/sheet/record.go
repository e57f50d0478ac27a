package sheet

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"google.golang.org/protobuf/proto"

	"github.com/tstar/tstar/internal/diag"
	"github.com/tstar/tstar/internal/format/cells"
	"github.com/tstar/tstar/internal/format/draft"
	"github.com/tstar/tstar/internal/format/jsonyaml"
)

// A record reads the fields of one row, and reports each cell that it cannot.
type record struct {
	*reader
	table *table
	row   cells.Row
}

func (r record) raw(f field) cells.Cell { return r.row.At(r.table.column(f)) }

// cell returns a field's cell. Outside ids and names, a dash or a word such as n/a is an empty one.
func (r record) cell(f field) cells.Cell {
	cell := r.raw(f)
	if cell.Text == "" || f == "id" || f == "name" || !isNone(cell.Text) || !isDash(cell.Text) && r.table.has("as exported") && !isNumeric(f) {
		return cell
	}
	return cells.Cell{}
}

func (r record) label(f field) label { return r.table.label(f) }

// says reports whether a field's cell is one of the words.
func (r record) says(f field, words *wordList) bool {
	text := r.raw(f).Text
	return text != "" && words.has(keyOf(text))
}

func (r record) given(fields ...field) bool {
	return slices.ContainsFunc(fields, func(f field) bool { return r.cell(f).Text != "" })
}

func (r record) place(f field) string {
	return fmt.Sprintf("%s: column %.60q", r.table.origin(r.row), r.label(f).text)
}

func (r record) fault(f field, format string, args ...any) { r.Faults.Add(r.place(f), format, args...) }

// accept reports an error in a field's cell, if there is one.
func (r record) accept(f field, err error) bool {
	if a, ok := errors.AsType[*ambiguity](err); ok {
		r.reader.doubt(r.place(f), fmt.Sprintf("%.60q %v", r.cell(f).Text, err), a.choices...)
	} else if err != nil {
		r.fault(f, "%.60q %v", r.cell(f).Text, err)
	}
	return err == nil
}

// id returns a cell that names something.
func (r record) id(f field) string { return idIn(r.cell(f)) }

// idIn returns an id as a workbook shows it, so that 1.10 is not 1.1, and without the noise of one that
// has been through a float, such as 1.1000000000000001.
func idIn(cell cells.Cell) string {
	cell.Text = withoutNoise(cell)
	if f := cell.Format; f != nil && (f.Prefix != "" || f.Digits > 0 || strings.Contains(cell.Text, ".")) {
		return cell.Shown()
	}
	return cell.Text
}

func withoutNoise(cell cells.Cell) string {
	if _, fraction, _ := strings.Cut(cell.Text, "."); len(fraction) >= 12 && len(cell.Text) >= 17 {
		if x, err := strconv.ParseFloat(cell.Text, 64); err == nil {
			x, _ = strconv.ParseFloat(strconv.FormatFloat(x, 'e', 13, 64), 64)
			if short := strconv.FormatFloat(x, 'f', -1, 64); len(short) < 12 {
				return short
			}
		}
	}
	return cell.Text
}

// number returns a field's value, or nil if its cell is empty or faulty. A percentage is a share of 1.
func (r record) number(f field) *float64 {
	cell := r.cell(f)
	if cell.Text == "" {
		return nil
	}
	x, rest, err := r.numberIn(cell)
	if rest == "%" || rest == "" && r.label(f).percent && cell.Kind != cells.Percent {
		x = share(x)
	} else if err == nil && rest != "" {
		err = errNotNumber
	}
	if !r.accept(f, err) {
		return nil
	}
	return &x
}

// share turns a percentage into the number that the same share, typed as a decimal, would be.
func share(percent float64) float64 { return math.Round(percent*1e10) / 1e12 }

// time returns a length of time in the portfolio's unit, or nil if the cell is empty or faulty.
func (r record) time(f field) *float64 {
	if !r.given(f) {
		return nil
	}
	x, u, err := r.parseTime(r.cell(f))
	if err == nil && u.elapsed {
		err = errors.New("is elapsed time, which only durations and lags may be")
	}
	if !r.accept(f, err) {
		return nil
	}
	return new(r.inOwnUnit(x, cmp.Or(u, r.label(f).unit)))
}

func (r record) date(f field) string {
	if !r.given(f) {
		return ""
	}
	date, err := r.parseDate(r.cell(f))
	r.accept(f, err)
	return date
}

// moment reads a field that is a time from the start, or a date.
func (r record) moment(f field) (time *float64, date string) {
	cell := r.cell(f)
	if cell.Text == "" {
		return nil, ""
	}
	_, _, notTime := r.parseTime(cell)
	_, notDate := splitDate(cell.Text)
	saysDate := slices.Contains(r.label(f).words, "date") || r.known.dated
	if notDate == nil && (notTime != nil || saysDate) || isSerial(cell) && saysDate || notTime != nil && strings.Contains(cell.Text, ":") {
		return nil, r.date(f)
	}
	return r.time(f), ""
}

// more merges into the message the fields that have no column of their own, given as YAML.
func (r record) more(f field, m proto.Message) {
	if !r.given(f) {
		return
	}
	extra := m.ProtoReflect().New().Interface()
	err := jsonyaml.Read("", jsonyaml.YAML(r.cell(f).Text), extra)
	if list, ok := errors.AsType[*diag.FaultList](err); ok {
		for _, found := range list.Faults {
			r.fault(f, "%s", found.Cause)
		}
		return
	}
	proto.Merge(m, extra)
}

// add records the origin of an item that is about to join one of the portfolio's lists.
func (r record) add(list string, item proto.Message, zeros draft.Fields) *draft.Origin {
	origin := r.table.origin(r.row)
	if r.Overlay {
		origin.Given = draft.Populated(item) | zeros
	}
	r.Origins[list] = append(r.Origins[list], origin)
	return &r.Origins[list][len(r.Origins[list])-1]
}

func valueOf(x *float64) float64 {
	if x == nil {
		return 0
	}
	return *x
}
