package xer

import (
	"bytes"
	"cmp"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/tstar/tstar/internal/diag"
	"github.com/tstar/tstar/internal/format/charset"
	"github.com/tstar/tstar/internal/format/importer"
	"github.com/tstar/tstar/internal/model/worktime"
)

// A schema lists the columns of a table that are read. The rest are never kept.
type schema struct{ required, names, others string }

// Names are the columns that people type, and so the only ones that need decoding.
var schemas = map[string]schema{
	"CURRTYPE": {others: "curr_short_name decimal_symbol"},
	"PROJECT":  {"proj_id", "proj_short_name", "clndr_id last_recalc_date plan_start_date plan_end_date export_flag orig_proj_id"},
	"PROJWBS":  {"", "wbs_name", "proj_id proj_node_flag"},
	"SCHEDOPTIONS": {others: "proj_id sched_outer_depend_type sched_retained_logic sched_progress_override " +
		"level_keep_sched_date_flag sched_lag_early_start_flag sched_calendar_on_relationship_lag"},
	"CALENDAR": {"clndr_id", "clndr_name", "base_clndr_id default_flag day_hr_cnt clndr_data"},
	"TASK": {"task_id", "task_code task_name", "proj_id clndr_id task_type status_code remain_drtn_hr_cnt target_drtn_hr_cnt " +
		"act_start_date act_end_date early_start_date early_end_date restart_date reend_date target_start_date resume_date " +
		"expect_end_date external_early_start_date cstr_type cstr_date cstr_type2 cstr_date2"},
	"TASKPRED": {"task_id pred_task_id", "", "pred_type lag_hr_cnt"},
	"TASKRSRC": {"task_id", "", "rsrc_id role_id remain_qty remain_qty_per_hr target_qty target_qty_per_hr " +
		"relag_drtn_hr_cnt cost_per_qty curv_id act_end_date"},
	"RSRC":     {"rsrc_id", "rsrc_short_name rsrc_name", "rsrc_type clndr_id"},
	"RSRCRATE": {others: "rsrc_id max_qty_per_hr cost_per_qty start_date"},
	"ROLES":    {"role_id", "role_short_name role_name", ""},
	"ROLERATE": {others: "role_id max_qty_per_hr cost_per_qty start_date"},
}

// A file holds the tables that are read, and turns their cells into values.
type file struct {
	name       string
	faults     *diag.FaultList
	tables     map[string]*table
	currency   string
	pointIsDot bool // whether the file's currency says that its decimal symbol is a point
}

type table struct {
	file    *file
	name    string
	columns map[string]int // to positions in a row's cells
	rows    []row
	// Notes may hold tabs. They come after the columns that are read, so they shift none of those.
	hasNotes bool
}

type row struct {
	table *table
	line  int
	cells []string
}

// unwrap returns the content in bytes whose tabs and line ends are ASCII, with the encoding that
// is left to undo. Only the names are decoded later: P6 leaves notes and currency symbols in
// encodings of their own, which would mislead any guess made on the whole file.
func unwrap(data []byte, encoding string) (content, left string, err error) {
	if head := data[:min(len(data), 16)]; bytes.IndexByte(head, 0) >= 0 {
		content, _, err = charset.Decode(data, encoding)
		return content, "utf-8", err
	}
	if content, marked := strings.CutPrefix(string(data), "\uFEFF"); marked {
		return strings.TrimLeft(content, "\uFEFF"), "utf-8", nil
	}
	return string(data), encoding, nil
}

// records calls visit with each line that begins with %, joined with any that continue it.
func records(content string, visit func(line int, kind, rest string)) {
	lineEnd := "\n"
	if !strings.Contains(content, "\n%") {
		lineEnd = "\r"
	}
	for line := 1; content != ""; {
		record, rest, _ := strings.Cut(content, lineEnd+"%")
		kind, cells, _ := strings.Cut(record, "\t")
		visit(line, strings.ToUpper(strings.Trim(kind, " \r\n\x00\x1a")), strings.TrimRight(cells, "\r\n"))
		line, content = line+1+strings.Count(record, lineEnd), rest
	}
}

func readTables(name, content string, faults *diag.FaultList) *file {
	f := &file{name: name, faults: faults, tables: map[string]*table{}}
	var current *table
	var positions []int // of each of the file's columns in a row's cells, or −1
	ended := false
	records(content, func(line int, kind, rest string) {
		ended = kind == "E" && line > 1
		switch {
		case kind == "ERMHDR":
			cells := strings.Split(strings.TrimSpace(rest), "\t")
			f.currency = cells[len(cells)-1]
		case kind == "T":
			current, positions = f.table(strings.ToUpper(strings.TrimSpace(rest))), nil
		case current == nil:
		case kind == "F":
			positions = current.header(line, rest)
		case kind == "R" && positions == nil:
			faults.Add(f.place(line), "table %s has a row before its %%F line of column names", current.name)
			current = nil
		case kind == "R":
			current.add(line, rest, positions)
		}
	})
	if !ended {
		faults.Add(name, "the file is cut off: it does not end with the line %%E; export it again")
	}
	for _, currency := range f.rows("CURRTYPE") {
		if currency.text("curr_short_name") == f.currency {
			f.pointIsDot = currency.text("decimal_symbol") == "."
		}
	}
	return f
}

func (f *file) place(line int) string { return fmt.Sprintf("%s:%d", f.name, line) }

// table returns the table of that name, or nil if it is not one that is read.
func (f *file) table(name string) *table {
	s, wanted := schemas[name]
	if wanted && f.tables[name] == nil {
		f.tables[name] = &table{file: f, name: name, columns: map[string]int{}}
		for k, column := range strings.Fields(s.required + " " + s.names + " " + s.others) {
			f.tables[name].columns[column] = k
		}
	}
	return f.tables[name]
}

func (f *file) rows(name string) []row { return f.table(name).rows }

func (t *table) header(line int, cells string) []int {
	positions := []int{}
	t.hasNotes = strings.Contains(cells, "rsrc_notes") || strings.Contains(cells, "role_descr")
	for column := range strings.SplitSeq(cells, "\t") {
		position, wanted := t.columns[strings.ToLower(unquoted(column))]
		if !wanted {
			position = -1
		}
		positions = append(positions, position)
	}
	for _, column := range strings.Fields(schemas[t.name].required) {
		if !slices.Contains(positions, t.columns[column]) {
			t.file.faults.Add(t.file.place(line), "table %s has no column %s", t.name, column)
		}
	}
	return positions
}

func (t *table) add(line int, cells string, positions []int) {
	if strings.TrimSpace(cells) == "" {
		return
	}
	r, k := row{t, line, make([]string, len(t.columns))}, 0
	for cell := range strings.SplitSeq(cells, "\t") {
		if k < len(positions) && positions[k] >= 0 {
			r.cells[positions[k]] = unquoted(cell)
		} else if k >= len(positions) && !t.hasNotes && strings.Trim(cell, " \r\n\x00") != "" {
			t.file.faults.Add(t.file.place(line), "the row has more cells than table %s has columns; is there a tab in a name?", t.name)
			return
		}
		k++
	}
	t.rows = append(t.rows, r)
}

// unquoted undoes P6's doubling of quotes, and a spreadsheet's quotes around a whole cell.
func unquoted(cell string) string {
	cell = strings.Trim(cell, " \r\n\x00")
	if leading := len(cell) - len(strings.TrimLeft(cell, `"`)); leading%2 == 1 && len(cell) > leading && strings.HasSuffix(cell, `"`) {
		cell = cell[1 : len(cell)-1]
	}
	return strings.ReplaceAll(cell, `""`, `"`)
}

// decodeNames decodes all the names together, so that a guess has all the evidence. It returns the
// note, if any, on the encoding chosen.
func (f *file) decodeNames(encoding string) (string, error) {
	var cells []*string
	var joined []byte
	for _, name := range []string{"PROJECT", "PROJWBS", "CALENDAR", "RSRC", "ROLES", "TASK"} {
		for _, column := range strings.Fields(schemas[name].names) {
			for _, r := range f.rows(name) {
				cell := &r.cells[r.table.columns[column]]
				// The spaces keep a damaged two-byte character from swallowing the tab.
				cells, joined = append(cells, cell), append(append(joined, strings.ReplaceAll(*cell, "\x00", "")...), "   \t"...)
			}
		}
	}
	decoded, chosen, err := charset.Decode(append([]byte("names\t"), joined...), encoding)
	names := strings.Split(decoded, "\t")
	if err != nil || len(names) != len(cells)+2 {
		return "", diag.NewFault(f.name, "its names cannot be read as %.40q; name the file's code page, such as windows-1252, with --encoding", cmp.Or(encoding, "utf-8"))
	}
	marks := strings.NewReplacer("\x7f", " ", "\uFEFF", "")
	for k, cell := range cells {
		*cell = importer.Text(marks.Replace(names[k+1]))
	}
	return charset.Note(encoding, chosen), nil
}

// text returns a cell, or "" from the zero row.
func (r row) text(column string) string {
	if r.table == nil {
		return ""
	}
	return r.cells[r.table.columns[column]]
}

func (r row) is(column, value string) bool { return strings.EqualFold(r.text(column), value) }

func (r row) fault(column, format string, args ...any) {
	f := r.table.file
	f.faults.Add(fmt.Sprintf("%s: %s.%s", f.place(r.line), r.table.name, column), format, args...)
}

const (
	largestNumber = 1e15
	mostHours     = 1e7
)

var thousands = regexp.MustCompile(`^-?[1-9]\d{0,2},\d{3}$`)

// number reads a cell with either decimal symbol, and reports whether it has a value.
func (r row) number(column string) (float64, bool) {
	cell := r.text(column)
	if cell == "" {
		return 0, false
	}
	plain := cell
	switch comma, point := strings.LastIndexByte(cell, ','), strings.LastIndexByte(cell, '.'); {
	case comma < 0:
	case point > comma:
		plain = strings.ReplaceAll(cell, ",", "")
	case r.table.file.pointIsDot && thousands.MatchString(cell):
		r.fault(column, "%q is ambiguous, since CURRTYPE says that the decimal symbol is a point; write it with a point or no comma", cell)
		return 0, false
	default:
		plain = strings.Replace(strings.ReplaceAll(cell, ".", ""), ",", ".", 1)
	}
	x, err := strconv.ParseFloat(plain, 64)
	if err != nil || !(math.Abs(x) <= largestNumber) {
		r.fault(column, "%.40q is not a number within the limit of %g", cell, largestNumber)
		return 0, false
	}
	return x, true
}

// hours reads decimal hours as seconds. P6 counts whole minutes.
func (r row) hours(column string) (int64, bool) {
	x, ok := r.number(column)
	if math.Abs(x) > mostHours {
		r.fault(column, "%g hours are past the limit of %g", x, mostHours)
		return 0, false
	}
	return int64(math.Round(x*60)) * worktime.Minute, ok
}

func (r row) date(column string) (worktime.Instant, bool) {
	// Some programs write their own day zero for no date.
	if cell := r.text(column); cell == "" || strings.HasPrefix(cell, "1899-12-3") || strings.HasPrefix(cell, "0001-") {
		return 0, false
	}
	t, err := worktime.Parse(r.text(column))
	if err != nil {
		r.fault(column, "%v", err)
	}
	return t, err == nil
}

// isoDate returns a date as a portfolio writes it, or "".
func (r row) isoDate(column string) string {
	if t, ok := r.date(column); ok {
		return worktime.Format(t)
	}
	return ""
}

// index returns a table's rows by a key column. The first of equals stays.
func (f *file) index(name, key string) map[string]row {
	byKey := make(map[string]row, len(f.rows(name)))
	for _, r := range slices.Backward(f.rows(name)) {
		byKey[r.text(key)] = r
	}
	return byKey
}

// label returns a key, which is not decoded as names are, in a form fit for an id or a note.
func (r row) label(column string) string {
	return importer.Text(strings.ToValidUTF8(r.text(column), "?"))
}
