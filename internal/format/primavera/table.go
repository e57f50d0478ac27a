package primavera

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/tstar/tstar/internal/diag"
	"github.com/tstar/tstar/internal/format/importer"
	"github.com/tstar/tstar/internal/format/xmltree"
	"github.com/tstar/tstar/internal/model/worktime"
)

// A schema lists the columns of a table that are read. The rest are never kept.
type schema struct{ required, names, others string }

// Names are the columns that people type, and so the only ones that need decoding.
var schemas = map[string]schema{
	"CURRTYPE": {others: "curr_short_name decimal_symbol"},
	"PROJECT": {"proj_id", "proj_short_name", "clndr_id last_recalc_date plan_start_date plan_end_date export_flag " +
		"orig_proj_id sum_base_proj_id priority_num"},
	"PROJWBS": {"", "wbs_name wbs_short_name", "wbs_id parent_wbs_id proj_id proj_node_flag"},
	"SCHEDOPTIONS": {others: "proj_id sched_outer_depend_type sched_retained_logic sched_progress_override " +
		"level_keep_sched_date_flag sched_lag_early_start_flag sched_calendar_on_relationship_lag"},
	"CALENDAR": {"clndr_id", "clndr_name", "base_clndr_id default_flag day_hr_cnt clndr_data"},
	"TASK": {"task_id", "task_code task_name", "proj_id wbs_id clndr_id task_type status_code priority_type remain_drtn_hr_cnt target_drtn_hr_cnt " +
		"act_start_date act_end_date early_start_date early_end_date restart_date reend_date target_start_date target_end_date resume_date " +
		"expect_end_date external_early_start_date cstr_type cstr_date cstr_type2 cstr_date2"},
	"TASKPRED": {"task_id pred_task_id", "", "pred_type lag_hr_cnt"},
	"TASKRSRC": {"task_id", "", "rsrc_id role_id remain_qty remain_qty_per_hr target_qty target_qty_per_hr " +
		"relag_drtn_hr_cnt cost_per_qty curv_id act_end_date remain_cost target_cost act_reg_cost act_ot_cost"},
	"PROJCOST": {others: "task_id act_cost remain_cost target_cost"},
	"RSRC":     {"rsrc_id", "rsrc_short_name rsrc_name", "rsrc_type clndr_id"},
	"RSRCRATE": {others: "rsrc_id max_qty_per_hr cost_per_qty start_date shift_period_id"},
	"SHIFTPER": {others: "shift_period_id shift_start_hr_num"},
	"ROLES":    {"role_id", "role_short_name role_name", ""},
	"ROLERATE": {others: "role_id max_qty_per_hr cost_per_qty start_date shift_period_id"},
	"ACTVTYPE": {"", "actv_code_type", "actv_code_type_id"},
	"ACTVCODE": {"", "short_name actv_code_name", "actv_code_id actv_code_type_id"},
	"TASKACTV": {others: "task_id actv_code_type_id actv_code_id"},
	"UDFTYPE":  {"", "udf_type_label", "udf_type_id table_name"},
	"UDFVALUE": {"", "udf_text", "udf_type_id fk_id udf_number udf_date"},
}

func isDate(column string) bool { return strings.HasSuffix(strings.TrimSuffix(column, "2"), "_date") }

func (s schema) dates() []string {
	return slices.DeleteFunc(strings.Fields(s.others), func(column string) bool { return !isDate(column) })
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
	file     *file
	name     string
	columns  map[string]int // to positions in a row's cells
	required map[string]bool
	rows     []row
	mapping  *mapping // in XML, where its columns come from
	// Notes may hold tabs. They come after the columns that are read, so they shift none of those.
	hasNotes bool
}

type row struct {
	table   *table
	line    int
	cells   []string
	element *xmltree.Element // in XML, the one that it was
}

func (f *file) place(line int) string { return fmt.Sprintf("%s:%d", f.name, line) }

// table returns the table of that name, or nil if it is not one that is read.
func (f *file) table(name string) *table {
	s, wanted := schemas[name]
	if wanted && f.tables[name] == nil {
		f.tables[name] = &table{file: f, name: name, columns: map[string]int{}, required: map[string]bool{}}
		for column := range strings.FieldsSeq(s.required) {
			f.tables[name].required[column] = true
		}
		for k, column := range strings.Fields(s.required + " " + s.names + " " + s.others) {
			f.tables[name].columns[column] = k
		}
	}
	return f.tables[name]
}

func (f *file) rows(name string) []row { return f.table(name).rows }

// text returns a cell, or "" from the zero row.
func (r row) text(column string) string {
	if r.table == nil {
		return ""
	}
	return *r.cell(column)
}

func (r row) set(column, value string) { *r.cell(column) = value }

// cell refuses the file over a column that schemas does not list, so that it can never read as another.
func (r row) cell(column string) *string {
	position, listed := r.table.columns[column]
	if !listed {
		r.table.file.faults.Add(r.table.file.name, "tstar asked for the column %s.%s, which it does not keep; this is a bug in tstar", r.table.name, column)
		return new(string)
	}
	return &r.cells[position]
}

func (r row) is(column, value string) bool { return strings.EqualFold(r.text(column), value) }

func (r row) fault(column, format string, args ...any) {
	if r.element != nil {
		r.sourceOf(column).Fault(format, args...)
		return
	}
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

// isoEnd is like isoDate, but a date with no time means the end of that day.
func (r row) isoEnd(column string) string {
	t, ok := r.date(column)
	if !ok {
		return ""
	}
	if !r.hasTime(column) {
		t = min(t+worktime.Day, worktime.Latest)
	}
	return worktime.Format(t)
}

func (r row) hasTime(column string) bool { return strings.Contains(r.text(column), ":") }

// storedDate is like isoDate, but a date with no time stays so: check then compares only the day.
func (r row) storedDate(column string) string {
	date := r.isoDate(column)
	if !r.hasTime(column) {
		date, _, _ = strings.Cut(date, "T")
	}
	return date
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
