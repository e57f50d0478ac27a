package sheet

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/tstar/tstar/internal/format/cells"
	"github.com/tstar/tstar/internal/format/draft"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// omit records what was left out, where no forecast could have needed it.
func (r *reader) omit(reason, example string) { r.omitted.Add(reason, example) }

// leaveOut records what was left out on a judgement, which every result then repeats.
func (r *reader) leaveOut(reason, example string) {
	r.omit(reason, example)
	r.notes.Add(reason, example)
}

// finishReading says how the tables were understood, and puts each guess among the notes.
func (r *reader) finishReading(tables []*table) {
	for _, t := range tables {
		if t.use != unused {
			r.reading.Tables = append(r.reading.Tables, r.describe(t))
		}
	}
	for remark := range r.omitted.All {
		r.reading.LeftOut = append(r.reading.LeftOut, &pb.Omission{Reason: remark.Text, Count: uint32(remark.Count), Examples: remark.Examples})
	}
	r.Readings = []*pb.Reading{r.reading}
	r.Portfolio.Notes = append(r.Portfolio.Notes, r.notes.Lines()...)
}

func (r *reader) describe(t *table) *pb.TableReading {
	reading := &pb.TableReading{
		Sheet: t.sheet, HeaderRow: uint32(t.number), Rows: uint32(len(t.rows)), Fields: fieldNames(t.kind),
		Kind: cmp.Or(map[use]string{asLinks: "links", asAssignments: "assignments"}[t.use], strings.ToLower(t.kind.sheetName())),
	}
	if t.kind == settings {
		reading.Kind = "settings"
	}
	for _, row := range t.above {
		r.omit("rows stand above the header", fmt.Sprintf("%.40s", row.At(firstFilled(row)).Text))
	}
	roles := t.roles()
	for c, l := range t.labels[:t.width] {
		switch {
		case t.count(c) == 0:
		case roles[c] == "" && l.isPeriod():
			r.omit("columns are periods of a bar chart", cells.ColumnName(c))
		default:
			reading.Columns = append(reading.Columns, r.describeColumn(t, c, roles[c]))
		}
	}
	return reading
}

func (r *reader) describeColumn(t *table, c int, f field) *pb.ColumnReading {
	l, why := t.labels[c], t.origins[c]
	column := &pb.ColumnReading{Letter: cells.ColumnName(c), Header: l.text, Role: nameOf(f), Basis: pb.ColumnReading_HEADER, Reason: why.evidence}
	for _, row := range t.rows {
		if text := row.At(c).Shown(); text != "" {
			column.Example = fmt.Sprintf("%.60s", text)
			break
		}
	}
	title := fmt.Sprintf("%.60s", cmp.Or(strings.Join(strings.Fields(l.text), " "), "column "+column.GetLetter()))
	switch {
	case f == "" || f == ignored:
		column.Role, column.Basis = "", pb.ColumnReading_UNSPECIFIED
		column.Reason = cmp.Or(why.unfit, "its header names no field")
		if f == ignored {
			column.Reason = "--columns ignores it"
		} else if l.text == "" {
			column.Reason = "it has no header"
		}
		if f == "" && !why.harmless && !remarkWords.match(l) {
			r.notes.Add(draft.IgnoredColumnsNote, title)
		}
	case strings.HasPrefix(f, tagPrefix):
		column.Role, column.Reason = "tag", why.unfit
		if _, named := tagKey(l.text); !named && !remarkWords.match(l) && !why.harmless {
			r.notes.Add(draft.TagColumnsNote, title)
		}
	case why.option:
		column.Basis = pb.ColumnReading_OPTION
	case why.evidence != "":
		column.Basis = pb.ColumnReading_CELLS
		r.notes.Add("spreadsheet columns have a role that is guessed from their cells; check says why, and --columns gives another", title+" as "+nameOf(f))
	}
	if resource, ok := strings.CutPrefix(f, demandPrefix); ok {
		column.Role, column.Unit = "demand", resource
	} else {
		column.Unit = r.unitShown(t, c, f)
	}
	return column
}

// unitShown words the unit of a column's bare numbers.
func (r *reader) unitShown(t *table, c int, f field) string {
	p := r.profile(t, c)
	switch {
	case f == "day rate" || f == "idle rate":
		return strings.TrimSpace(r.Portfolio.GetCurrency() + " a " + strings.TrimSuffix(cmp.Or(t.labels[c].unit, p.unit, r.unit).String(), "s"))
	case isMoney(f):
		return r.Portfolio.GetCurrency()
	case !isTime(f):
		return ""
	case t.labels[c].percent || p.percents > 0:
		return "% of the duration"
	case t.has("unit") && strings.HasPrefix(f, "duration"):
		return "as each row says"
	case p.times == p.numbers && p.times > 0:
		return "as each cell says"
	}
	return cmp.Or(t.labels[c].unit, r.assumedUnit(), r.unit).String()
}
