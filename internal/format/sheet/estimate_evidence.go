package sheet

import (
	"maps"
	"slices"
	"strings"

	"github.com/tstar/tstar/internal/format/cells"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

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
	if c := t.column(parts.mean); c >= 0 && t.has(parts.min) && t.has(parts.max) && !t.has(parts.law) {
		if t.has("duration", parts.likely) || r.inferLikely(t) {
			t.withdraw(parts.mean, origin{unfit: "it follows from the three points", harmless: true})
		} else {
			t.assign(parts.likely, c, origin{evidence: "it is the only value between the two ends"})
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
func (r *reader) inferLikely(t *table) (found bool) {
	low, high := t.column("duration min"), t.column("duration max")
	left, right := min(low, high), max(low, high)
	for _, c := range [...]int{left + 1, right + 1, left - 1} {
		if slices.Contains(r.numeric(t), c) && !r.mapping.off[activities]["duration likely"] && inOrder(r.profile(t, low), r.profile(t, c), r.profile(t, high)) {
			t.assign("duration likely", c, origin{evidence: "its numbers lie between the optimistic and the pessimistic"})
			return true
		}
	}
	return false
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
		{"it is the only column of numbers in a table with links", func(int) bool { return linked && (!t.has("start") || !t.has("finish")) }},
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
