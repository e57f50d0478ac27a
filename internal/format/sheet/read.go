// Package sheet gives spreadsheets their meaning: it reads portfolios from tables that people have
// laid out, and lays out portfolios and results as tables.
//
// A file is read in five steps. Tables are found by their headers (table.go, header.go). Their cells
// then confirm, correct or supply the role of each column (evidence.go). Tables that speak of the
// same activities are related (relate.go). The rows are read (activities.go, registers.go), and
// summaries give way to the work below them (outline.go, flatten.go). Whatever has two plausible
// readings is a doubt (doubt.go), and all else that was decided is told in a Reading (reading.go).
package sheet

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/tstar/tstar/internal/diag"
	"github.com/tstar/tstar/internal/format/cells"
	"github.com/tstar/tstar/internal/format/draft"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// A Reader reads the spreadsheets that make up one portfolio, in one unit of time.
type Reader struct {
	Options
	// Overlay says that the next file changes a portfolio, so its rows need no duration.
	Overlay bool

	mapping mapping
	known   surroundings
	unit    unit // of the portfolio
	// converted says that some time was converted by the length of a working day or week.
	converted, stale bool
	chosen           map[string]bool // the entries of Options.Sheet that named a table
}

// A reader reads one file.
type reader struct {
	*Reader
	*draft.Draft
	reading        *pb.Reading
	notes, omitted diag.Notes
	asked          map[string]bool // the doubts, by their first flags
	sheets         int
	decimal        byte
	pointIsSafe    bool // nothing suggests a locale in which 1.234 is a thousand and more
	dateOrder      string
	endsAbruptly   bool // the last line has no line end
	tries          int
	disordered     int                // estimates
	currency       string             // the first that an amount had
	materials      map[string]price   // by name, in lower case
	perUse         map[string]float64 // by the id of a resource
}

// NewReader checks the options.
func NewReader(o Options) (*Reader, error) {
	m, err := o.check()
	return &Reader{Options: o, mapping: m, known: surroundings{dated: o.Moved}, chosen: map[string]bool{}}, err
}

// Finish reports the columns and sheets that the options name and no file had.
func (r *Reader) Finish() error {
	var faults diag.FaultList
	for _, key := range slices.Sorted(maps.Keys(r.mapping.unseen)) {
		if column := r.mapping.unseen[key]; columnLetter.MatchString(column) {
			faults.Add("--columns", "no table has anything in column %s", column)
		} else {
			faults.Add("--columns", "no table has a column headed %q", column)
		}
	}
	for _, name := range r.Sheet {
		if !r.chosen[name] {
			faults.Add("--sheet", "no table of activities was found in %q", name)
		}
	}
	return faults.Err()
}

// separator returns the separator under which the text has the best header, or with none the most
// rows of one width, and whether it has a header.
func (r *Reader) separator(text string) (separator byte, hasHeader bool) {
	text = text[:min(len(text), 1<<18)]
	best, evenest := 0, 0
	for _, candidate := range []byte(cells.Separators) {
		head, _ := cells.ReadCSV("", text, candidate, preamble)
		trial, score, even, widths := &reader{Reader: r}, 0, 0, map[int]int{}
		for at, row := range head.Rows {
			if len(row.Cells) > 1 && !slices.ContainsFunc(row.Cells, hasBrace) {
				h, _ := trial.headerAt(head.Rows[at:], "")
				widths[len(row.Cells)]++
				score, even = max(score, h.score), max(even, widths[len(row.Cells)])
			}
		}
		if separator == 0 || score > best || best == 0 && even > evenest {
			separator, best, evenest = candidate, score, even
		}
	}
	return separator, best > 0
}

// hasBrace tells a line of YAML, whose keys are the same words, from a header.
func hasBrace(c cells.Cell) bool { return strings.ContainsAny(c.Text, "{}") }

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
	r.Draft, r.reading, r.asked, r.sheets = draft.New(file, &pb.Portfolio{}), &pb.Reading{File: file}, map[string]bool{}, len(sheets)
	r.Spreadsheet, r.materials, r.perUse = true, map[string]price{}, map[string]float64{}
	tables := r.tablesOf(sheets)
	if len(tables) == 0 {
		return nil, noTable(file, sheets)
	}
	r.settleColumns(tables)
	networks := r.relate(tables)
	tables = slices.DeleteFunc(tables, func(t *table) bool { return t.use == unused })
	if len(tables) == 0 && len(r.Faults.Faults) == 0 {
		return nil, noTable(file, sheets)
	}
	for _, t := range tables {
		r.doubtRivalColumns(t)
	}
	r.findDecimalMark(tables)
	if len(r.reading.GetDoubts()) == 0 {
		r.readSettings(tables)
		r.settleUnit(networks)
		r.readOtherSettings(tables)
		r.readRegisters(tables, resources, projects)
		r.readActivities(networks)
		r.readRegisters(tables, risks, ranges, spans)
	}
	r.finishReading(tables)
	return r.Draft, nil
}

func noTable(file string, sheets []cells.Sheet) error {
	for _, s := range sheets {
		if len(s.Rows) == 0 {
			continue
		}
		row := slices.MaxFunc(s.Rows[:min(len(s.Rows), preamble)], func(x, y cells.Row) int { return filled(x) - filled(y) })
		var cells []string
		for _, cell := range row.Cells {
			if cell.Text != "" && len(cells) < mostChoices {
				cells = append(cells, cell.Text)
			}
		}
		return diag.NewFault(file, "no table with rows of activities was found; row %d has %.40q. "+
			"Such a table needs an id or a name, and a duration: name their columns with --columns id=HEADER,duration=HEADER", row.Line, cells)
	}
	return diag.NewFault(file, "the file is empty")
}

// settleUnit fixes the portfolio's unit of time: days, unless it has no dates and its first column
// of durations is in another unit.
func (r *reader) settleUnit(networks []*network) {
	if r.unit.minutes > 0 || len(networks) == 0 || r.Overlay || r.known.dated {
		r.unit = cmp.Or(r.unit, day)
		return
	}
	t := networks[0].tables[0]
	for _, f := range [...]field{"duration likely", "duration", "duration max"} {
		r.unit = cmp.Or(r.unit, t.label(f).unit)
	}
	if r.unit = cmp.Or(r.unit, r.assumedUnit(), day); r.unit.elapsed || t.has("actual start", "actual finish") {
		r.unit = day
	}
	if r.unit != day {
		r.notes.Add("headers name a unit other than days, in which all times and deadlines count", r.unit.String())
	}
}
