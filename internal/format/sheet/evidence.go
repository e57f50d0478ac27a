package sheet

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"github.com/tstar/tstar/internal/format/cells"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// settleColumns lets the options and the cells confirm, correct and supply what the headers say.
func (r *reader) settleColumns(tables []*table) {
	for _, t := range tables {
		r.rematch(t, t.kind)
	}
	r.choose(tables)
	r.applyLetters(slices.DeleteFunc(slices.Clone(tables), func(t *table) bool { return t.use == unused }))
	r.findDecimalMark(tables)
	r.findDateOrder(tables)
	var own []*table
	for _, t := range tables {
		if r.Overlay {
			r.reconsider(t)
		}
		if t.kind == risks && t.use != unused {
			r.inferEffect(t)
		}
		if t.kind == activities && t.use != unused && !t.has("as exported") {
			own = append(own, t)
			r.withdrawUnfit(t)
			r.inferID(t)
		}
	}
	for _, t := range own {
		if !t.has("id") {
			continue
		}
		t.findRemarks()
		r.inferLinks(t)
		r.inferName(t)
		r.inferEstimates(t)
		r.settleCrews(t)
	}
	r.dropGuessed(tables)
}

// inferEffect takes for a risk's delay, where no header names its effect, the only column of times
// with units or of percentages. A register that has none only rates its risks.
func (r *reader) inferEffect(t *table) {
	if t.hasLaw("delay") || t.hasLaw("factor") {
		return
	}
	effects := slices.DeleteFunc(t.free(), func(c int) bool {
		p := r.profile(t, c)
		return !p.mostly(p.times+p.percents) || moneyWords.match(t.labels[c])
	})
	if len(effects) == 1 {
		t.assign("delay", effects[0], origin{evidence: "its cells are times or percentages"})
	} else if !r.Overlay && !t.hasLaw("cost") {
		t.use = unused
		r.leaveOut("tables of risks have no delay, factor or cost; --columns delay=HEADER names it", t.title())
	}
}

// rematch reads the table's labels again, now that it is known which columns are empty.
func (r *reader) rematch(t *table, k kind) {
	h := r.match(k, t.labels)
	h.namesKind, h.score = h.namesKind || sheetNames[k].has(keyOf(t.sheet)), t.score
	t.header = h
}

// reconsider settles a table of an overlay that does not say what its rows are, by what its first
// id names in the schedule.
func (r *reader) reconsider(t *table) {
	if t.namesKind || t.use == unused || t.kind > projects || !t.has("id") {
		return
	}
	id := idIn(t.rows[0].At(t.column("id")))
	if _, fits := r.known.find(t.kind, id); fits {
		return
	}
	for _, k := range [...]kind{activities, resources, projects} {
		if _, fits := r.known.find(k, id); fits {
			r.rematch(t, k)
			return
		}
	}
	if t.kind == activities && outlineWords.has(t.typed("id")) && t.has("duration max") && r.isPercent(t, "duration max") {
		r.rematch(t, ranges)
	}
}

func (r *reader) isPercent(t *table, f field) bool {
	return t.label(f).percent || r.profile(t, t.column(f)).percents > 0
}

var outlineWords = wordsList(outlineHeaders)

// free returns the columns that have values and no role yet.
func (t *table) free() (columns []int) {
	for c, f := range t.roles() {
		if _, isTag := tagKey(t.labels[c].text); f == "" && !isTag && t.count(c) > 0 && !t.labels[c].isPeriod() && len(columns) < mostWeighed {
			columns = append(columns, c)
		}
	}
	return columns
}

// all reports whether the column has sampled values, and each passes the test.
func (t *table) all(column int, test func(cells.Cell) bool) bool {
	some := false
	for _, row := range t.sample() {
		if cell := row.At(column); cell.Text != "" && !isNone(cell.Text) {
			if some = true; !test(cell) {
				return false
			}
		}
	}
	return some
}

// inferID takes for the id, where no header names one, the first column whose values are all
// different and are words, codes or rising numbers.
func (r *reader) inferID(t *table) {
	if t.has("id") && t.count(t.column("id")) == 0 && t.has("name") {
		t.columns["id"] = t.columns["name"]
	}
	if t.has("id") {
		return
	}
	for _, c := range t.free() {
		p := r.profile(t, c)
		counts := p.numbers == p.filled && p.times == 0 && slices.IsSorted(withoutNaN(p.values))
		if (p.distinct == p.filled || p.mostly(p.prose) && p.mostly(p.distinct)) && 2*p.filled > len(p.values) && p.dates+p.money+p.percents == 0 && (counts || !p.mostly(p.numbers) || c == t.free()[0]) {
			t.assign("id", c, origin{evidence: "its values are all different"})
			return
		}
	}
}

func withoutNaN(values []float64) []float64 {
	return slices.DeleteFunc(slices.Clone(values), func(x float64) bool { return x != x })
}

// inferName takes for the names, beside ids that are codes, the first column of differing words.
func (r *reader) inferName(t *table) {
	if id := r.profile(t, t.column("id")); t.has("name") || id.mostly(id.prose) || r.Overlay || !t.guessed && t.origins[t.column("id")].evidence == "" && !t.hasFreeBeside("id") {
		return
	}
	for _, c := range t.free() {
		p := r.profile(t, c)
		if 2*p.prose > p.filled && p.mostly(p.distinct) && 2*p.filled > len(p.values) && !remarkWords.match(t.labels[c]) {
			t.assign("name", c, origin{evidence: "its cells are words, different in each row"})
			return
		}
	}
}

// hasFreeBeside reports whether the column after the field's has no role.
func (t *table) hasFreeBeside(f field) bool { return slices.Contains(t.free(), t.column(f)+1) }

// settleCrews decides the columns of resources that mean something only beside others.
func (r *reader) settleCrews(t *table) {
	if c := t.column("crew"); c >= 0 && t.has("resources") && !t.has("units") && r.profile(t, c).mostly(r.profile(t, c).numbers) {
		why := t.origins[c]
		why.evidence = "its cells count the resource beside them"
		t.assign("units", c, why)
	}
	if !t.has("crew min", "crew max") && !t.hasLaw("work") {
		t.fallBack("resources", "crew")
		if c := t.column("crew"); t.origins[c].option {
			r.Faults.Add("--columns", "crew names the resource whose size may be chosen, which needs crew_min and crew_max; for a number of people, give units=@%s", cells.ColumnName(c))
		}
		t.withdraw("crew", origin{unfit: "there is no range of crews beside it"})
	}
	if !t.has("resources", "crew") {
		r.withdrawAlone(t, "units", "resources")
	}
	if !t.has("predecessors") {
		r.withdrawAlone(t, "link type", "predecessors")
		r.withdrawAlone(t, "lag", "predecessors")
	}
}

// withdrawAlone takes its role from a column that means nothing without another.
func (r *reader) withdrawAlone(t *table, f, needed field) {
	if t.origins[t.column(f)].option {
		r.Faults.Add("--columns", "%s needs a column of %s beside it", nameOf(f), needed)
	}
	t.withdraw(f, origin{unfit: "there is no column of " + needed + " beside it"})
}

// isTimed reports whether the table says how long its activities take.
func (t *table) isTimed() bool {
	return t.hasLaw("duration") || t.hasLaw("work") || t.has("start") && t.has("finish")
}

// dropGuessed leaves out the tables with no known header whose cells do not show them to be
// activities. Where the file has others, that takes both links and durations.
func (r *reader) dropGuessed(tables []*table) {
	others := slices.ContainsFunc(tables, func(t *table) bool { return !t.guessed && t.use != unused && (t.kind != activities || t.isTimed()) })
	for _, t := range tables {
		if !t.guessed || t.use == unused {
			continue
		}
		linked := t.has("predecessors", "successors", "from event")
		switch {
		case !t.has("id"):
		case r.Overlay && r.namesActivities(t), !r.Overlay && t.isTimed() && linked:
			continue
		case !r.Overlay && !others && t.number > 0 && r.hasWords(t) && (t.isTimed() || linked || len(r.numeric(t)) > 0 && (r.sheets == 1 || t.namesKind)):
			continue
		}
		if t.use = unused; t.count(0) > 0 || !slices.ContainsFunc(tables, func(other *table) bool { return other.use != unused && other.sheet == t.sheet }) {
			r.leaveOut(noTableNote, t.sheet)
		} else {
			r.leaveOut("tables beside another are not recognised", t.title())
		}
	}
}

func (r *reader) namesActivities(t *table) bool {
	_, known := r.known.find(activities, idIn(t.rows[0].At(t.column("id"))))
	return known && t.number > 0
}

// doubtRivalColumns refuses a table in which two columns that differ could be one field. Of those
// that a forecast can do without, it uses neither.
func (r *reader) doubtRivalColumns(t *table) {
	for _, f := range slices.Sorted(maps.Keys(t.columns)) {
		columns := t.columns[f]
		if len(columns) < 2 || isList(f) {
			continue
		}
		differ := slices.ContainsFunc(t.rows, func(row cells.Row) bool {
			return slices.ContainsFunc(columns[:min(len(columns), mostChoices)], func(c int) bool { return row.At(c).Text != row.At(columns[0]).Text })
		})
		if t.columns[f] = columns[:1]; !differ || f == "name" {
			t.origins[columns[1]] = origin{unfit: "it repeats column " + cells.ColumnName(columns[0]), harmless: true}
			continue
		}
		if t.kind == activities && t.hasLaw("duration") && (slices.Contains(scheduleFields, f) || isMoney(f)) {
			t.columns[f] = columns
			t.withdraw(f, origin{unfit: "another column could be the " + f + " too"})
			continue
		}
		var choices []*pb.Choice
		for _, c := range columns {
			choices = append(choices, r.columnChoice(t, f, c))
		}
		r.doubt(t.place(), fmt.Sprintf("columns %s and %s could both be the %s", cells.ColumnName(columns[0]), cells.ColumnName(columns[1]),
			cmp.Or(publicNames[f], f)), choices...)
	}
}
