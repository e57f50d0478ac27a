// Package sheet gives spreadsheets their meaning: it reads portfolios from tables that people have
// laid out, and lays out portfolios and results as tables.
package sheet

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/tstar/tstar/internal/diag"
	"github.com/tstar/tstar/internal/format/cells"
	"github.com/tstar/tstar/internal/format/draft"
	"github.com/tstar/tstar/internal/portfolio/validate"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// Options settle what a spreadsheet leaves open.
type Options struct {
	Columns map[string]string // a field to the header of its column; an empty header ignores the field
	Decimal string            // "point" or "comma"
	Dates   string            // "dmy" or "mdy"
	Dated   bool              // the portfolio has a start date, so its times are days
}

// A Reader reads the spreadsheets that make up one portfolio, in one unit of time.
type Reader struct {
	Options
	// Overlay says that the next file changes a portfolio, so its rows need no duration.
	Overlay bool

	unit       unit                    // of the portfolio
	mapped     [kinds]map[string]field // by the key of a header
	overridden [kinds]map[field]bool
	unseen     map[string]string // the mapped headers that no table has had, by their keys
}

// A reader reads one file.
type reader struct {
	*Reader
	*draft.Draft
	notes        diag.Notes
	decimal      byte
	pointIsSafe  bool // nothing suggests a locale in which 1.234 is a thousand and more
	dateOrder    string
	endsAbruptly bool // the last line has no line end
	tries        int
}

// NewReader checks the options.
func NewReader(o Options) (*Reader, error) {
	r := &Reader{Options: o, unseen: map[string]string{}}
	var faults diag.FaultList
	r.Decimal = cmp.Or(map[string]string{".": "point", ",": "comma"}[o.Decimal], o.Decimal)
	if !slices.Contains([]string{"", "point", "comma"}, r.Decimal) {
		faults.Add("--decimal", "%q is neither point nor comma", o.Decimal)
	}
	if !slices.Contains([]string{"", dayFirst, monthFirst}, o.Dates) {
		faults.Add("--dates", "%q is neither %s nor %s", o.Dates, dayFirst, monthFirst)
	}
	if o.Dated {
		r.unit = day
	}
	for _, name := range slices.Sorted(maps.Keys(o.Columns)) {
		if header := o.Columns[name]; !r.mapColumn(name, header) && !r.mapColumn(header, name) {
			nearest, _ := diag.Nearest(name, slices.Values([]string{
				"id", "name", "project", "predecessors", "successors", "duration", "optimistic", "likely", "pessimistic", "resources",
				"crew_min", "crew_max", "work", "release", "cost", "level", "min_level", "max_level", "deadline", "probability", "delay", "factor",
			}))
			faults.Add("--columns", "unknown field %q; the nearest is %q. Write FIELD=HEADER", name, nearest)
		}
	}
	return r, faults.Err()
}

func (r *Reader) mapColumn(name, header string) (found bool) {
	for k, v := range vocabularies() {
		m, ok := v[keyOf(name)]
		if !ok || m.field == "noun" {
			continue
		}
		if found = true; r.mapped[k] == nil {
			r.mapped[k], r.overridden[k] = map[string]field{}, map[field]bool{}
		}
		if key := keyOf(header); key != "" {
			r.mapped[k][key], r.unseen[key] = m.field, header
		} else {
			r.overridden[k][m.field] = true
		}
	}
	return found
}

// Finish reports the headers that the options name and no file had.
func (r *Reader) Finish() error {
	var faults diag.FaultList
	for _, key := range slices.Sorted(maps.Keys(r.unseen)) {
		faults.Add("--columns", "no table has a column headed %q", r.unseen[key])
	}
	return faults.Err()
}

// InDays reports whether the times read so far are days, or have no stated unit.
func (r *Reader) InDays() bool { return r.unit == unit{} || r.unit == day }

// separator returns the separator under which the text has the best header, and whether it has one.
func (r *Reader) separator(text string) (separator byte, hasHeader bool) {
	text = text[:min(len(text), 1<<18)]
	best, widest := 0, 0
	for _, candidate := range []byte(cells.Separators) {
		head, _ := cells.ReadCSV("", text, candidate, preamble)
		trial := &reader{Reader: r}
		score, cells := 0, 0
		for at, row := range head.Rows {
			if cells += len(row.Cells); len(row.Cells) > 1 {
				h, _ := trial.headerAt(head.Rows[at:], "")
				score = max(score, h.score)
			}
		}
		if separator == 0 || score > best || best == 0 && cells > widest {
			separator, best, widest = candidate, score, cells
		}
	}
	return separator, best > 0
}

// HasHeader reports whether the text is a CSV file with a table that the reader knows.
func (r *Reader) HasHeader(text string) bool {
	_, found := r.separator(text)
	return found
}

// ReadCSV reads a file whose cells are parted by tabs, semicolons, commas or bars.
func (r *Reader) ReadCSV(file, text string) (*draft.Draft, error) {
	separator, _ := r.separator(text)
	s, err := cells.ReadCSV(file, text, separator, -1)
	if err != nil {
		return nil, err
	}
	f := &reader{Reader: r, pointIsSafe: s.Separator != ';', endsAbruptly: !strings.ContainsAny(text[max(0, len(text)-1):], "\r\n")}
	return f.read(file, []cells.Sheet{s})
}

// ReadXLSX reads a workbook.
func (r *Reader) ReadXLSX(file string, data []byte) (*draft.Draft, error) {
	sheets, err := cells.ReadXLSX(file, data)
	if err != nil {
		return nil, err
	}
	return (&reader{Reader: r, pointIsSafe: true}).read(file, sheets)
}

func (r *reader) read(file string, sheets []cells.Sheet) (*draft.Draft, error) {
	r.Draft = draft.New(file, &pb.Portfolio{})
	r.Spreadsheet = true
	var all []*table
	var byKind [kinds][]*table
	for _, s := range sheets {
		name := file
		if s.Name != "" {
			name += "[" + s.Name + "]"
		}
		tables := r.findTables(name, s)
		if len(tables) == 0 && len(s.Rows) > 1 && s.Name != guideName {
			r.notes.Add("sheets have no table that is recognised", s.Name)
		}
		for _, t := range tables {
			all, byKind[t.kind] = append(all, t), append(byKind[t.kind], t)
			for _, l := range t.labels {
				for _, key := range l.keys {
					delete(r.unseen, key)
				}
			}
		}
	}
	if len(all) == 0 {
		return nil, noTable(file, sheets)
	}
	r.settleNotation(all, byKind[activities])
	r.readTables(byKind)
	for _, t := range all {
		r.checkColumns(t)
	}
	r.Portfolio.Notes = append(r.Portfolio.Notes, r.notes.Lines()...)
	return r.Draft, nil
}

func noTable(file string, sheets []cells.Sheet) error {
	for _, s := range sheets {
		if len(s.Rows) == 0 {
			continue
		}
		row := slices.MaxFunc(s.Rows[:min(len(s.Rows), preamble)], func(x, y cells.Row) int { return filled(x) - filled(y) })
		var cells []string
		for _, cell := range row.Cells[:min(len(row.Cells), 12)] {
			cells = append(cells, cell.Text)
		}
		return diag.NewFault(file, "no table with rows under a known header was found; row %d has %.40q. "+
			"A table of activities needs an id or a name, and a duration: name their columns with --columns id=HEADER,duration=HEADER", row.Line, cells)
	}
	return diag.NewFault(file, "the file is empty")
}

// settleNotation fixes how numbers, dates and times are written, before any is read.
func (r *reader) settleNotation(all, ofActivities []*table) {
	if r.decimal = map[string]byte{"point": '.', "comma": ','}[r.Decimal]; r.decimal == noMark {
		r.findDecimalMark(all)
	}
	if r.decimal == ',' {
		r.pointIsSafe = false
	}
	r.findDateOrder(all)
	if r.unit.minutes == 0 && len(ofActivities) > 0 && !r.Overlay {
		first := record{table: ofActivities[0]}
		for _, f := range [...]field{"duration likely", "duration", "duration max"} {
			if r.unit = first.label(f).unit; !r.InDays() {
				r.notes.Add("headers name a unit other than days, in which all times and deadlines count", first.label(f).text)
			}
			if r.unit.minutes > 0 {
				break
			}
		}
	}
	r.unit = cmp.Or(r.unit, day)
}

func (r *reader) readTables(tables [kinds][]*table) {
	each := func(k kind, most int, read func(record)) {
		count := 0
		for _, t := range tables[k] {
			for _, row := range t.rows {
				rec := record{r, t, row}
				isSum := saysTotal(rec.id("id")) && !rec.given("as exported") || !rec.given("id") && isTotal(row)
				isHeading := filled(row) == 1 && (!rec.given("id") || k == risks || k == resources && r.Overlay)
				if k != calendars && k != settings && (isSum || isHeading) {
					continue
				}
				if count++; count > most {
					r.Faults.Add(t.origin(row).String(), "the table is past the limit of %d rows", most)
					return
				}
				read(rec)
			}
		}
	}
	// The start date comes first, since it decides whether a number can be a date.
	for _, first := range []bool{true, false} {
		each(settings, validate.MostProjects, func(rec record) {
			if (rec.setting() == "start date") == first {
				rec.readSetting()
			}
		})
	}
	calendarsByID := map[string]*pb.WorkCalendar{}
	each(calendars, validate.MostLinks, func(rec record) { rec.readCalendarRow(calendarsByID) })
	each(resources, validate.MostResources, record.readResource)
	each(projects, validate.MostProjects, record.readProject)
	r.readActivities(tables[activities])
	known := draft.NamesOf(r.Portfolio.GetActivities())
	each(risks, validate.MostRisks, func(rec record) { rec.readRisk(known) })
}
