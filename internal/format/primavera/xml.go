package primavera

import (
	"cmp"
	"slices"
	"strings"
	"unicode"

	"github.com/tstar/tstar/internal/format/importer"
	"github.com/tstar/tstar/internal/format/xmltree"
)

// A mapping says which table an element of P6 XML is a row of, and which of its children give each
// column. Where several do, the first that has a value wins.
type mapping struct {
	table   string
	columns []mappedColumn
}

type mappedColumn struct {
	name     string
	children []string
}

// mapped reads a list of column=Child or column=Child|Other.
func mapped(table, list string) *mapping {
	m := &mapping{table: table}
	for entry := range strings.FieldsSeq(list) {
		name, children, _ := strings.Cut(entry, "=")
		m.columns = append(m.columns, mappedColumn{name, strings.Split(children, "|")})
	}
	return m
}

var projectMapping = mapped("PROJECT", `proj_id=ObjectId proj_short_name=Id clndr_id=ActivityDefaultCalendarObjectId
	last_recalc_date=DataDate plan_start_date=PlannedStartDate|StartDate plan_end_date=MustFinishByDate
	orig_proj_id=OriginalProjectObjectId sum_base_proj_id=CurrentBaselineProjectObjectId priority_num=LevelingPriority`)

// Older versions keep the schedule options on the project itself.
var optionsMapping = mapped("SCHEDOPTIONS", `sched_calendar_on_relationship_lag=RelationshipLagCalendar
	sched_lag_early_start_flag=StartToStartLagCalculationType level_keep_sched_date_flag=PreserveScheduledEarlyAndLateDates`)

// mappings are by the name of the element.
var mappings = map[string]*mapping{
	"Calendar": mapped("CALENDAR", `clndr_id=ObjectId clndr_name=Name base_clndr_id=BaseCalendarObjectId default_flag=IsDefault day_hr_cnt=HoursPerDay`),
	"WBS":      mapped("PROJWBS", `wbs_id=ObjectId wbs_name=Name wbs_short_name=Code parent_wbs_id=ParentObjectId`),
	"Activity": mapped("TASK", `task_id=ObjectId task_code=Id task_name=Name wbs_id=WBSObjectId clndr_id=CalendarObjectId task_type=Type
		status_code=Status priority_type=LevelingPriority remain_drtn_hr_cnt=RemainingDuration target_drtn_hr_cnt=PlannedDuration
		act_start_date=ActualStartDate act_end_date=ActualFinishDate resume_date=ResumeDate expect_end_date=ExpectedFinishDate
		early_start_date=EarlyStartDate|RemainingEarlyStartDate early_end_date=EarlyFinishDate|RemainingEarlyFinishDate
		restart_date=RemainingEarlyStartDate reend_date=RemainingEarlyFinishDate external_early_start_date=ExternalEarlyStartDate
		target_start_date=PlannedStartDate target_end_date=PlannedFinishDate cstr_type=PrimaryConstraintType cstr_date=PrimaryConstraintDate
		cstr_type2=SecondaryConstraintType cstr_date2=SecondaryConstraintDate`),
	"Relationship": mapped("TASKPRED", `task_id=SuccessorActivityObjectId pred_task_id=PredecessorActivityObjectId pred_type=Type lag_hr_cnt=Lag`),
	"ResourceAssignment": mapped("TASKRSRC", `task_id=ActivityObjectId rsrc_id=ResourceObjectId role_id=RoleObjectId remain_qty=RemainingUnits
		remain_qty_per_hr=RemainingUnitsPerTime target_qty=PlannedUnits target_qty_per_hr=PlannedUnitsPerTime relag_drtn_hr_cnt=RemainingLag
		cost_per_qty=PricePerUnit|CostPerQuantity curv_id=ResourceCurveObjectId act_end_date=ActualFinishDate
		remain_cost=RemainingCost target_cost=PlannedCost act_reg_cost=ActualCost|ActualRegularCost`),
	"ActivityExpense":  mapped("PROJCOST", `task_id=ActivityObjectId act_cost=ActualCost remain_cost=RemainingCost target_cost=PlannedCost`),
	"Resource":         mapped("RSRC", `rsrc_id=ObjectId rsrc_short_name=Id rsrc_name=Name rsrc_type=ResourceType clndr_id=CalendarObjectId`),
	"ResourceRate":     mapped("RSRCRATE", `rsrc_id=ResourceObjectId max_qty_per_hr=MaxUnitsPerTime cost_per_qty=PricePerUnit start_date=EffectiveDate shift_period_id=ShiftPeriodObjectId`),
	"Role":             mapped("ROLES", `role_id=ObjectId role_short_name=Id role_name=Name`),
	"RoleRate":         mapped("ROLERATE", `role_id=RoleObjectId max_qty_per_hr=MaxUnitsPerTime cost_per_qty=PricePerUnit start_date=EffectiveDate`),
	"ShiftPeriod":      mapped("SHIFTPER", `shift_period_id=ObjectId shift_start_hr_num=StartHour`),
	"ActivityCodeType": mapped("ACTVTYPE", `actv_code_type_id=ObjectId actv_code_type=Name`),
	"ActivityCode":     mapped("ACTVCODE", `actv_code_id=ObjectId actv_code_type_id=CodeTypeObjectId short_name=CodeValue actv_code_name=Description`),
	"UDFType":          mapped("UDFTYPE", `udf_type_id=ObjectId udf_type_label=Title table_name=SubjectArea`),
}

// These are children of an activity.
var (
	codeMapping  = mapped("TASKACTV", `actv_code_type_id=TypeObjectId actv_code_id=ValueObjectId`)
	fieldMapping = mapped("UDFVALUE", `udf_type_id=TypeObjectId udf_text=TextValue|IndicatorValue udf_number=DoubleValue|IntegerValue|CostValue udf_date=StartDateValue|FinishDateValue`)
)

var (
	flagCodes       = map[string]string{"1": "Y", "true": "Y", "0": "N", "false": "N"}
	constraintCodes = map[string]string{
		"start on": "CS_MSO", "start on or after": "CS_MSOA", "start on or before": "CS_MSOB",
		"finish on": "CS_MEO", "finish on or after": "CS_MEOA", "finish on or before": "CS_MEOB",
		"mandatory start": "CS_MANDSTART", "mandatory finish": "CS_MANDFIN", "as late as possible": "CS_ALAP",
	}
)

// codes gives XER's code for each of XML's words, by column. Other words stay as they are.
var codes = map[string]map[string]string{
	"task_type": {
		"task dependent": "TT_Task", "resource dependent": "TT_Rsrc", "level of effort": "TT_LOE", "wbs summary": "TT_WBS",
		"start milestone": "TT_Mile", "finish milestone": "TT_FinMile",
	},
	"status_code":   {"not started": "TK_NotStart", "in progress": "TK_Active", "completed": "TK_Complete"},
	"priority_type": {"top": "PT_Top", "high": "PT_High", "low": "PT_Low", "lowest": "PT_Lowest"},
	"pred_type":     {"finish to start": "PR_FS", "start to start": "PR_SS", "finish to finish": "PR_FF", "start to finish": "PR_SF"},
	"rsrc_type":     {"material": "RT_Mat"},
	"table_name":    {"activity": "TASK"},
	"cstr_type":     constraintCodes, "cstr_type2": constraintCodes,
	"default_flag": flagCodes, "sched_lag_early_start_flag": flagCodes, "level_keep_sched_date_flag": flagCodes,
}

// keptElements are all that the mappings name, and those that are read directly.
var keptElements = func() xmltree.Names {
	names := []string{`Project BaselineProject ScheduleOptions External OutOfSequenceScheduleType IgnoreOtherProjectRelationships
		DisplayCurrency Currency ExchangeRate Shift Code UDF
		StandardWorkWeek StandardWorkHours DayOfWeek WorkTime Start Finish HolidayOrExceptions HolidayOrException Date`}
	all := []*mapping{projectMapping, optionsMapping, codeMapping, fieldMapping}
	for name, m := range mappings {
		names, all = append(names, name), append(all, m)
	}
	for _, m := range all {
		for _, column := range m.columns {
			names = append(names, column.children...)
		}
	}
	return xmltree.Keep(strings.Join(names, " "))
}()

// readXML fills the tables from the root of a P6 XML file.
func (f *file) readXML(root *xmltree.Element) {
	f.currency = root.Child("DisplayCurrency").Child("Currency").Text("Id")
	for _, currency := range root.All("Currency") {
		// Amounts are in the base currency, which is the first that needs no conversion.
		if currency.Text("ObjectId") == "1" || f.currency == "" && currency.Number("ExchangeRate", 1) == 1 {
			f.currency = currency.Text("Id")
		}
	}
	f.addChildren(root, "")
	// XER lists these by their keys. File order breaks ties and picks each activity's random numbers,
	// so only the same order gives the same forecast.
	for _, name := range []string{"PROJECT", "TASK", "TASKPRED", "TASKRSRC"} {
		sortByKey(f.rows(name))
	}
}

// sortByKey orders whole numbers without reading them: the shorter is the smaller.
func sortByKey(rows []row) {
	keys := make(map[*xmltree.Element]string, len(rows))
	for _, r := range rows {
		keys[r.element] = r.element.Text("ObjectId")
	}
	slices.SortStableFunc(rows, func(a, b row) int {
		x, y := keys[a.element], keys[b.element]
		return cmp.Or(cmp.Compare(len(x), len(y)), cmp.Compare(x, y))
	})
}

// addChildren adds the rows that stand directly in the root, a project or a shift.
func (f *file) addChildren(parent *xmltree.Element, project string) {
	for _, e := range parent.Children {
		switch m := mappings[e.Name]; {
		case e.Name == "Project" || e.Name == "BaselineProject":
			f.addChildren(e, f.addProject(e))
		case e.Name == "Shift":
			f.addChildren(e, "")
		case e.Name == "Activity":
			f.addActivity(e, project)
		case m != nil:
			f.addRow(m, e)
		}
	}
}

// addProject adds a project with its name and options, and returns its key.
func (f *file) addProject(e *xmltree.Element) string {
	project := f.addRow(projectMapping, e)
	key := cmp.Or(project.text("proj_id"), project.text("proj_short_name"), "project")
	project.set("proj_id", key)
	if !e.Flag("External", false) {
		project.set("export_flag", "Y")
	}
	node := f.addRow(&mapping{table: "PROJWBS"}, e)
	node.set("proj_id", key)
	node.set("proj_node_flag", "Y")
	node.set("wbs_name", importer.Text(e.Text("Name")))

	settings := cmp.Or(e.Child("ScheduleOptions"), e)
	options := f.addRow(optionsMapping, settings)
	options.set("proj_id", key)
	switch strings.ToLower(importer.Text(settings.Text("OutOfSequenceScheduleType"))) {
	case "progress override":
		options.set("sched_progress_override", "Y")
	case "actual dates":
		options.set("sched_retained_logic", "N")
	}
	if settings.Flag("IgnoreOtherProjectRelationships", false) {
		options.set("sched_outer_depend_type", "SD_None")
	}
	// Without early dates the remaining ones are compared, and levelling always moves those.
	if e.Child("Activity").Child("EarlyStartDate") == nil {
		options.set("level_keep_sched_date_flag", "N")
	}
	return key
}

func (f *file) addActivity(e *xmltree.Element, project string) {
	task := f.addRow(mappings["Activity"], e)
	task.set("proj_id", project)
	for _, child := range e.Children {
		switch child.Name {
		case "Code":
			f.addRow(codeMapping, child).set("task_id", task.text("task_id"))
		case "UDF":
			f.addRow(fieldMapping, child).set("fk_id", task.text("task_id"))
		}
	}
}

func (f *file) addRow(m *mapping, e *xmltree.Element) row {
	t := f.table(m.table)
	r := row{table: t, line: e.Line, cells: make([]string, len(t.columns)), element: e}
	for _, column := range m.columns {
		value := ""
		for _, child := range column.children {
			value = cmp.Or(value, e.Text(child))
		}
		switch {
		case value == "":
		case codes[column.name] != nil:
			value = cmp.Or(codes[column.name][strings.ToLower(importer.Text(value))], value)
		case isDate(column.name):
			value = xmltree.WithoutZone(value)
		case strings.ContainsFunc(value, unicode.IsSpace):
			value = importer.Text(value)
		}
		if value == "" && m != projectMapping && t.required[column.name] {
			e.Fault("has no <%s>", column.children[0])
		}
		r.set(column.name, value)
	}
	if t.mapping == nil || len(m.columns) > 0 {
		t.mapping = m
	}
	t.rows = append(t.rows, r)
	return r
}

// sourceOf returns the element that gave a cell of a row from XML.
func (r row) sourceOf(column string) *xmltree.Element {
	for _, c := range r.table.mapping.columns {
		for _, child := range c.children {
			if c.name == column && r.element.Text(child) != "" {
				return r.element.Child(child)
			}
		}
	}
	return r.element
}
