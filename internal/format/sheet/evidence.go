package sheet

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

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

// optionalFields are those whose headers are so usual that they often stand for something else. Such a
// column keeps its role only if its cells fit.
var optionalFields = []struct {
	fields []field
	unfit  string
	fits   func(r record, cell cells.Cell) bool
}{
	{[]field{"start", "finish", "actual start", "actual finish", "baseline start", "baseline finish", "constraint date"}, "its cells are not dates",
		func(_ record, cell cells.Cell) bool { return isDate(cell) || isSerial(cell) || isNoDate(cell) }},
	{[]field{"cost", "cost min", "cost likely", "cost max"}, "its cells are not amounts of money",
		func(r record, cell cells.Cell) bool {
			_, err := r.amountIn(cell)
			return isReadable(err) || r.arePoints(cell)
		}},
	{[]field{"remaining", "baseline duration", "deadline", "outline level"}, "its cells are not numbers",
		func(r record, cell cells.Cell) bool {
			_, _, err := r.parseTime(cell)
			return isReadable(err) || isDate(cell)
		}},
	{[]field{"percent complete", "confidence"}, "its cells are not percentages",
		func(r record, cell cells.Cell) bool { _, _, err := r.numberIn(cell); return isReadable(err) }},
	{[]field{"unit"}, "its cells are not units of time", func(_ record, cell cells.Cell) bool { _, ok := unitIn(cell.Text); return ok }},
	{[]field{"active", "summary", "milestone"}, "its cells are not yes or no",
		func(_ record, cell cells.Cell) bool {
			return yesWords.has(keyOf(cell.Text)) || noWords.has(keyOf(cell.Text))
		}},
	{[]field{"mode"}, "its cells do not number modes", func(_ record, cell cells.Cell) bool { return isDigit(cell.Text[0]) }},
}

// scheduleFields are those that an overlay leaves to the schedule.
var scheduleFields = []field{
	"start", "finish", "actual start", "actual finish", "baseline start", "baseline finish", "baseline duration", "percent complete",
	"constraint type", "constraint date", "outline level", "parent", "milestone", "active", "calendar", "status",
}

// withdrawUnfit takes its role from each optional column that is empty, or whose cells do not fit.
func (r *reader) withdrawUnfit(t *table) {
	for _, o := range optionalFields {
		for _, f := range o.fields {
			if t.has(f) && !r.fits(t, f, o.fits) {
				t.withdraw(f, origin{unfit: o.unfit, harmless: f == "mode"})
			}
		}
	}
	if r.Overlay {
		for _, f := range scheduleFields {
			t.withdraw(f, origin{unfit: "the schedule's own is kept"})
		}
	}
	if !t.has("constraint type") || !t.has("constraint date") {
		t.withdraw("constraint type", origin{unfit: "there are no dates beside it"})
		t.withdraw("constraint date", origin{unfit: "there are no types of constraint beside it"})
	}
	if t.has("cost min") != t.has("cost max") {
		t.withdraw("cost min", origin{unfit: "there is no highest cost beside it"})
		t.withdraw("cost max", origin{unfit: "there is no lowest cost beside it"})
	}
	if !t.has("deadline") {
		t.withdraw("confidence", origin{unfit: "there is no deadline beside it"})
	}
	for _, c := range slices.Clone(t.columns["predecessors"]) { // "Dependency" may head the kinds of link
		if len(t.columns["predecessors"]) > 1 && t.all(c, func(cell cells.Cell) bool { _, ok := linkTypeNamed(cell.Text); return ok }) {
			t.assign("link type", c, origin{evidence: "its cells are kinds of link"})
		}
	}
}

func (r *reader) fits(t *table, f field, fits func(record, cells.Cell) bool) bool {
	column, given, fitting := t.column(f), 0, 0
	for _, row := range t.rows {
		cell := row.At(column)
		if cell.Text == "" || isTotal(row) {
			continue
		}
		if fits(record{r, t, row}, cell) {
			given, fitting = given+1, fitting+1
		} else if !isNone(cell.Text) {
			given++
		}
		if given == sampledRows {
			break
		}
	}
	return fitting > 0 && float64(fitting) >= agreement*float64(given)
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

// longestGuessed is the greatest number that is taken for a time with no header to say so.
const longestGuessed = 5000

// numeric returns the free columns of numbers that could be times.
func (r *reader) numeric(t *table) []int {
	return slices.DeleteFunc(t.free(), func(c int) bool {
		p, l := r.profile(t, c), t.labels[c]
		isPart := slices.ContainsFunc(partWords[:], func(w *wordList) bool { return w.match(l) })
		isOther := moneyWords.match(l) || l.money || l.percent || derivedWords.match(l) && !isPart && !onlyEst(l) || t.origins[c].unfit != ""
		return isOther || !p.mostly(p.numbers+p.points) || slices.ContainsFunc(p.values, func(x float64) bool { return x < 0 || x > longestGuessed })
	})
}

// onlyEst tells the Est. of "Est. Duration" from an earliest start time.
func onlyEst(l label) bool { return len(l.words) > 1 && l.words[0] == "est" }

// inferEstimates finds the parts of an estimate that the headers have not named.
func (r *reader) inferEstimates(t *table) {
	parts := partsOf("duration")
	points := [...]field{parts.min, parts.likely, parts.max}
	for k, f := range points {
		named := slices.DeleteFunc(r.numeric(t), func(c int) bool { return !partWords[k].match(t.labels[c]) || !r.isTimeLike(t, c, k) })
		if !t.has(f) && len(named) == 1 && !r.mapping.off[activities][f] {
			t.assign(f, named[0], origin{evidence: "its header has a word for this, and its cells are numbers"})
		}
	}
	if t.has(parts.min) != t.has(parts.max) { // one end alone is more likely something else, such as a crash time
		for _, f := range [...]field{parts.min, parts.max} {
			if t.origins[t.column(f)].evidence != "" {
				t.withdraw(f, origin{unfit: "there is no other end of an estimate beside it"})
			}
		}
	}
	switch {
	case t.has(parts.min) && t.has(parts.max) && !t.has("duration", parts.likely):
		r.inferLikely(t)
	case !t.hasLaw("duration") && !t.hasLaw("work") && !r.Overlay:
		r.inferDuration(t)
	case t.has("duration", parts.likely) && !t.has(parts.min, parts.max):
		r.inferEnds(t)
	}
	if t.has(parts.min) && t.count(t.column(parts.likely)) >= t.count(t.column("duration")) && !r.Overlay && !r.isPercent(t, parts.min) && !t.has("remaining") {
		t.withdraw("duration", origin{unfit: "the three points are used instead", harmless: true})
	}
	for _, c := range t.free() {
		if !t.has("unit") && t.all(c, func(cell cells.Cell) bool { _, ok := unitIn(cell.Text); return ok && len(cell.Text) > 1 }) && !remarkWords.match(t.labels[c]) {
			t.assign("unit", c, origin{evidence: "its cells are units of time"})
		}
	}
}

// isTimeLike keeps "Max crew" from being an estimate: the header needs a word of PERT's or one of time.
func (r *reader) isTimeLike(t *table, c, part int) bool {
	l := t.labels[c]
	return timeWords.match(l) && !derivedWords.match(l) || l.unit.minutes > 0 || r.profile(t, c).times > 0 ||
		slices.ContainsFunc(l.words, func(word string) bool {
			return stemOf(word) == [...]string{"optimistic", "likely", "pessimistic"}[part]
		})
}

// inferLikely takes the nearest column whose numbers lie between the two ends.
func (r *reader) inferLikely(t *table) {
	low, high := t.column("duration min"), t.column("duration max")
	left, right := min(low, high), max(low, high)
	for _, c := range [...]int{left + 1, right + 1, left - 1} {
		if slices.Contains(r.numeric(t), c) && !r.mapping.off[activities]["duration likely"] && inOrder(r.profile(t, low), r.profile(t, c), r.profile(t, high)) {
			t.assign("duration likely", c, origin{evidence: "its numbers lie between the optimistic and the pessimistic"})
			return
		}
	}
}

// fewestOrdered is the rows in which numbers under unknown headers must be in order, before that
// is taken for more than chance.
const fewestOrdered = 4

// inferEnds looks for the ends of an estimate in the two columns beside the duration.
func (r *reader) inferEnds(t *table) {
	middle, free := max(t.column("duration"), t.column("duration likely")), r.numeric(t)
	if r.profile(t, middle).numbers < fewestOrdered || !t.namesKind && !t.has("predecessors", "successors") || r.mapping.off[activities]["duration min"] || r.mapping.off[activities]["duration max"] {
		return
	}
	for _, ends := range [...][2]int{{-1, 1}, {1, -1}, {1, 2}, {2, 1}, {-2, -1}, {-1, -2}} {
		low, high := middle+ends[0], middle+ends[1]
		if slices.Contains(free, low) && slices.Contains(free, high) && inOrder(r.profile(t, low), r.profile(t, middle), r.profile(t, high)) {
			t.assign("duration min", low, origin{evidence: "its numbers are just below the durations"})
			t.assign("duration max", high, origin{evidence: "its numbers are just above the durations"})
			return
		}
	}
}

// inferDuration looks, in a table with no header for it, for three columns of ordered numbers, then
// for the only column with a unit or a word of time, and in a network for its only column of numbers.
func (r *reader) inferDuration(t *table) {
	free, linked := r.numeric(t), t.has("predecessors", "successors", "from event")
	if r.mapping.off[activities]["duration"] {
		return
	}
	if triples := r.orderedTriples(t, free); len(triples) == 1 && (linked || t.namesKind && r.profile(t, triples[0][0]).numbers >= fewestOrdered) {
		for k, f := range [...]field{"duration min", "duration likely", "duration max"} {
			t.assign(f, triples[0][k], origin{evidence: "three columns of numbers are in order in each row"})
		}
		return
	} else if len(triples) > 0 {
		return
	}
	for _, test := range [...]struct {
		evidence string
		passes   func(c int) bool
	}{
		{"its header has a word of time, and its cells are numbers", func(c int) bool { return timeWords.match(t.labels[c]) }},
		{"it has a unit of time", func(c int) bool { p := r.profile(t, c); return p.mostly(p.times) || t.labels[c].unit.minutes > 0 }},
		{"its cells are three numbers in order", func(c int) bool { p := r.profile(t, c); return p.mostly(p.points) }},
		{"it is the only column of numbers in a table with links", func(int) bool { return linked && !(t.has("start") && t.has("finish")) }},
	} {
		switch passing := slices.DeleteFunc(slices.Clone(free), func(c int) bool { return !test.passes(c) }); len(passing) {
		case 0:
		case 1:
			t.assign("duration", passing[0], origin{evidence: test.evidence})
			return
		default:
			return
		}
	}
}

// orderedTriples returns each three neighbouring columns that are an estimate, from the least up.
func (r *reader) orderedTriples(t *table, columns []int) (triples [][3]int) {
	for k := 0; k+2 < len(columns); k++ {
		c := columns[k]
		if columns[k+2] != c+2 {
			continue
		}
		for _, order := range [...][3]int{{c, c + 1, c + 2}, {c + 2, c + 1, c}, {c, c + 2, c + 1}, {c + 1, c, c + 2}, {c + 2, c, c + 1}, {c + 1, c + 2, c}} {
			if inOrder(r.profile(t, order[0]), r.profile(t, order[1]), r.profile(t, order[2])) {
				triples, k = append(triples, order), k+2 // a fourth column beside them is their mean
				break
			}
		}
	}
	return triples
}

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

// doubtDurations refuses a table of activities that does not say how long they take.
func (r *reader) doubtDurations(t *table) {
	var choices []*pb.Choice
	for _, triple := range r.orderedTriples(t, r.numeric(t)) {
		choice := &pb.Choice{Label: "an estimate in three columns", Options: &pb.ReadOptions{Columns: map[string]string{}}}
		var pairs []string
		for k, f := range [...]field{"duration min", "duration likely", "duration max"} {
			maps.Copy(choice.Options.Columns, r.columnChoice(t, f, triple[k]).GetOptions().GetColumns())
			pairs = append(pairs, nameOf(f)+"="+choice.GetOptions().GetColumns()[nameOf(f)])
		}
		choice.Flag = "--columns " + quoted(strings.Join(pairs, ","))
		choices = append(choices, choice)
	}
	for _, c := range r.numeric(t) {
		choices = append(choices, r.columnChoice(t, "duration", c))
	}
	if len(choices) == 0 {
		r.Faults.Add(t.place(), "no column of durations was recognised; name it with --columns duration=HEADER, or optimistic=, likely= and pessimistic=")
		return
	}
	r.doubt(t.place(), "no header says which column holds the durations", choices...)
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
