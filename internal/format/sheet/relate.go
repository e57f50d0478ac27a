package sheet

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/tstar/tstar/internal/format/cells"
	"github.com/tstar/tstar/internal/format/draft"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// A network is the tables whose activities can name each other.
type network struct {
	tables             []*table
	links, assignments []*table
	project            string // that its activities form, where each sheet is one
}

var assignmentSheets = wordsList("assignments|assignment table|resource assignments|taskrsrc")

// A relater sorts out the tables of activities in one file.
type relater struct {
	*reader
	hosts  []*table            // those that have activities of their own
	all    index               // of the hosts' activities
	sheets map[string]*index   // of those in each sheet
	served map[*table][]*table // by each host's tables of links and assignments
	rivals []*table
}

// An index finds the rows of several tables by their ids or names.
type index struct {
	names  *draft.Names
	owners []*table
	rows   []int // of each name, in its table
}

func (x *index) add(t *table) {
	if x.names == nil {
		x.names = draft.NamesOf([]rowName{})
	}
	for k, row := range t.rows {
		if !t.remarks[row.Line] {
			x.names.Add(rowName{idIn(row.At(t.column("id"))), row.At(t.column("name")).Text})
			x.owners, x.rows = append(x.owners, t), append(x.rows, k)
		}
	}
}

// choose leaves out the timed tables that the option Sheet does not name.
func (r *reader) choose(tables []*table) {
	named := func(t *table) (found bool) {
		for _, option := range r.Sheet {
			if strings.EqualFold(option, t.sheet) || strings.EqualFold(option, t.sheet+":"+strconv.Itoa(t.number)) {
				r.chosen[option], found = true, true
			}
		}
		return found
	}
	tables = slices.DeleteFunc(slices.Clone(tables), func(t *table) bool { return t.kind != activities || t.use == unused })
	others := slices.DeleteFunc(slices.Clone(tables), named)
	if len(others) == len(tables) {
		return
	}
	for _, t := range others {
		if t.hasLaw("duration") && !t.isAssignments() || t.guessed || t.has("start") && !t.isAssignments() || t.has("predecessors") && t.has("name") {
			t.use = unused
			r.omit("tables are not those that --sheet names", t.title())
		}
	}
}

// isAssignments reports whether the table could give resources to the activities of another.
func (t *table) isAssignments() bool {
	return t.has("resources") && (assignmentSheets.has(keyOf(t.sheet)) || !t.hasLaw("duration") && !t.has("predecessors", "successors", "crew min", "crew max"))
}

// relate decides what each table of activities is to the others, and returns the networks.
func (r *reader) relate(all []*table) []*network {
	tables := slices.DeleteFunc(slices.Clone(all), func(t *table) bool { return t.kind != activities || t.use == unused })
	// Those that say most come first, so that the others are seen to add to them.
	weight := func(t *table) (w int) {
		for _, says := range [...]bool{t.isTimed() && !t.isAssignments(), t.hasLaw("duration"), t.has("predecessors", "successors") && t.isTimed()} {
			if w *= 2; says {
				w++
			}
		}
		return w
	}
	ranked := slices.SortedStableFunc(slices.Values(tables), func(x, y *table) int { return weight(y) - weight(x) })
	l := &relater{reader: r, sheets: map[string]*index{}, served: map[*table][]*table{}}
	for _, t := range ranked {
		if len(tables) == 1 && !assignmentSheets.has(keyOf(t.sheet)) {
			l.hosts = tables
		} else {
			l.place(t)
		}
	}
	l.dropUnlinked()
	l.findStrangers()
	hosts := slices.DeleteFunc(slices.Clone(tables), func(t *table) bool { return t.use != asItems })
	r.dropUnused(all, tables)
	for _, t := range hosts {
		if !t.isTimed() && !r.Overlay {
			r.doubtDurations(t)
		}
	}
	return l.networks(hosts)
}

// place makes the table a host, or else relates it to the one that has its activities.
func (l *relater) place(t *table) {
	host, rows := l.sheets[t.sheet].hostOf(t)
	if host == nil {
		host, rows = l.all.hostOf(t)
	}
	isBeside := host != nil && host.sheet == t.sheet && host.number == t.number
	switch {
	case host == nil && (t.isTimed() && !t.isAssignments() || len(l.hosts) == 0 && !assignmentSheets.has(keyOf(t.sheet)) || l.Overlay):
		l.addHost(t)
	case host == nil:
		t.use = unused
		l.leaveOut("tables have no durations, and do not name the activities of another", t.title())
	case t.isAssignments():
		t.use, l.served[host] = asAssignments, append(l.served[host], t)
	case !t.isTimed() && t.has("predecessors", "successors"):
		t.use, l.served[host] = asLinks, append(l.served[host], t)
		l.join(host, t, rows, []field{"name"})
	case isBeside || !conflict(host, t, rows):
		if t.use = asColumns; isBeside && conflict(host, t, rows) {
			l.notes.Add("tables differ from the one to their left, which is the one used", t.title())
		}
		l.join(host, t, rows, slices.Sorted(maps.Keys(t.columns)))
	case !t.isTimed() || l.isLinked(host) && !l.isLinked(t) && !t.has("duration max"):
		t.use = unused
		l.leaveOut("tables repeat the activities of another, which has the links; --sheet picks one", t.title())
	default:
		if l.addHost(t); len(l.rivals) == 0 {
			l.rivals = append(l.rivals, host)
		}
		l.rivals = append(l.rivals, t)
	}
}

func (l *relater) addHost(t *table) {
	if l.hosts = append(l.hosts, t); l.sheets[t.sheet] == nil {
		l.sheets[t.sheet] = &index{}
	}
	l.all.add(t)
	l.sheets[t.sheet].add(t)
}

// findStrangers makes rivals of networks that are laid out differently and never name each other, as
// the exercises of a course are. Sheets of one layout are parts of one project.
func (l *relater) findStrangers() {
	linked := slices.DeleteFunc(slices.Clone(l.hosts), func(t *table) bool { return !l.isLinked(t) || t.use != asItems })
	if len(linked) < 2 || len(linked) > mostChoices || len(l.rivals) > 0 || len(l.Sheet) > 1 || l.Overlay {
		return
	}
	for _, t := range linked {
		own := t.namesIn(t.column("id"), t.column("name"))
		if f := l.referencesIn(t, slices.Concat(t.columns["predecessors"], t.columns["successors"]), own); f.entries > 0 && f.resolved() < 1 {
			return
		}
	}
	if slices.ContainsFunc(linked, func(t *table) bool { return t.label("id").key() != linked[0].label("id").key() }) {
		l.rivals = linked
	}
}

func (l *relater) isLinked(t *table) bool {
	return t.has("predecessors", "successors", "from event", "arrow") || slices.ContainsFunc(l.served[t], func(s *table) bool { return s.use == asLinks })
}

// hostOf returns the table that has most of the table's activities, and the row there of each of its
// own rows, or −1.
func (x *index) hostOf(t *table) (host *table, rows []int) {
	if x == nil || x.names == nil {
		return nil, nil
	}
	found, votes, asked := make([]int, len(t.rows)), map[*table]int{}, 0
	for k, row := range t.rows {
		found[k] = -1
		id := idIn(row.At(t.column("id")))
		if id == "" || t.remarks[row.Line] {
			continue
		}
		asked++
		if i, ok := x.names.First(id); ok {
			if found[k], votes[x.owners[i]] = i, votes[x.owners[i]]+1; votes[x.owners[i]] > votes[host] {
				host = x.owners[i]
			}
		}
	}
	if host == nil || 2*votes[host] < min(asked, len(host.rows)) {
		return nil, nil
	}
	for k, i := range found {
		if found[k] = -1; i >= 0 && x.owners[i] == host {
			found[k] = x.rows[i]
		}
	}
	return host, found
}

// conflict reports whether two tables say different things of one activity.
func conflict(host, t *table, rows []int) bool {
	if host.hasLaw("duration") && t.hasLaw("duration") && host.has("duration max") != t.has("duration max") && t.sheet != host.sheet && t.has("predecessors") {
		return true
	}
	for _, f := range [...]field{"name", "predecessors", "successors", "duration", "duration min", "duration likely", "duration max", "start", "finish"} {
		for k, row := range t.rows {
			if rows[k] < 0 || !t.has(f) {
				continue
			}
			ours, theirs := row.At(t.column(f)).Text, host.rows[rows[k]].At(host.column(f)).Text
			if ours != "" && theirs != "" && !strings.EqualFold(strings.ReplaceAll(ours, " ", ""), strings.ReplaceAll(theirs, " ", "")) {
				return true
			}
		}
	}
	return false
}

// join gives the host those of the fields that it lacks, in further columns.
func (l *relater) join(host, t *table, rows []int, fields []field) {
	if len(host.labels)-host.width > mostWeighed {
		l.leaveOut("tables are too many to join to one", t.title())
		return
	}
	hasEstimates := host.has("duration max")
	var taken []int
	for _, f := range fields {
		if !t.has(f) || f == "id" || f == ignored {
			continue
		}
		if host.has(f) || hasEstimates && strings.HasPrefix(f, "duration") {
			t.withdraw(f, origin{unfit: "the table in " + host.title() + " has this", harmless: true})
			continue
		}
		for _, c := range t.columns[f] {
			host.columns[f] = append(host.columns[f], len(host.labels))
			host.origins[len(host.labels)] = t.origins[c]
			host.labels, host.counts, taken = append(host.labels, t.labels[c]), append(host.counts, t.count(c)), append(taken, c)
		}
	}
	if len(taken) > 0 {
		host.rows = slices.Clone(host.rows)
	}
	for k, row := range t.rows {
		switch {
		case rows[k] >= 0 && len(taken) > 0 && len(host.rows[rows[k]].Cells) < len(host.labels):
			wide := make([]cells.Cell, len(host.labels))
			copy(wide, host.rows[rows[k]].Cells)
			for n, c := range taken {
				wide[len(wide)-len(taken)+n] = row.At(c)
			}
			host.rows[rows[k]].Cells = wide
		case rows[k] < 0 && t.use == asColumns && !t.remarks[row.Line] && row.At(t.column("id")).Text != "":
			l.leaveOut("rows of a further table name no activity of the first", fmt.Sprintf("%.40s", row.At(t.column("id")).Text))
		}
	}
}

// dropUnlinked leaves out, where some table has links, the tables of another shape that have none
// and that no link names: they are lists of phases, timesheets and the like.
func (l *relater) dropUnlinked() {
	at := slices.IndexFunc(l.hosts, l.isLinked)
	if at < 0 || len(l.hosts) == 1 || l.Overlay || len(l.Sheet) > 0 {
		return
	}
	if !slices.ContainsFunc(l.rivals, l.isLinked) { // they rival only each other
		l.rivals = nil
	}
	mentioned := l.hosts[at].mentions()
	for _, t := range l.hosts {
		isNamed := func(row cells.Row) bool { return mentioned(idIn(row.At(t.column("id")))) }
		if !l.isLinked(t) && !slices.Contains(l.rivals, t) && !t.has("resources", "project") && !slices.ContainsFunc(t.rows, isNamed) {
			t.use = unused
			l.leaveOut("tables have no links, beside one that has; --sheet, once for each, reads them all", t.title())
		}
	}
}

// dropUnused leaves out a table that only its figures make one of resources or projects, such as a
// list of costs, where the file's activities have none.
func (r *reader) dropUnused(all, ofActivities []*table) {
	if r.Overlay || len(ofActivities) == 0 {
		return
	}
	for k, f := range [...]field{resources: "resources", projects: "project"} {
		used := slices.ContainsFunc(ofActivities, func(t *table) bool {
			return t.has(f, "crew", "more") || k == int(resources) && len(t.free()) > 0 && t.sheet == ""
		})
		for _, t := range all {
			if t.kind == kind(k) && f != "" && !used && !t.namesKind && t.use != unused && !t.has("level") {
				t.use = unused
				r.leaveOut("tables do not say what their rows are, and no activity refers to them", t.title())
			}
		}
	}
}

// networks returns one network of all hosts, or one for each where they are projects of their own.
func (l *relater) networks(hosts []*table) (networks []*network) {
	apart := len(l.rivals) > 0 && (l.Assume["sheets"] == "projects" || len(l.Sheet) > 1)
	if len(l.rivals) > 0 && !apart {
		l.doubtRivals()
	}
	for _, t := range hosts {
		if apart || len(networks) == 0 {
			networks = append(networks, &network{})
		}
		n := networks[len(networks)-1]
		if n.tables = append(n.tables, t); apart {
			n.project = l.optionFor(t)
		}
		for _, s := range l.served[t] {
			if s.use == asLinks {
				n.links = append(n.links, s)
			} else {
				n.assignments = append(n.assignments, s)
			}
		}
	}
	return networks
}

// optionFor returns the value of the option Sheet that tells the table from its rivals.
func (l *relater) optionFor(t *table) string {
	if slices.ContainsFunc(l.rivals[:min(len(l.rivals), mostWeighed)], func(other *table) bool { return other != t && other.sheet == t.sheet }) {
		return t.sheet + ":" + strconv.Itoa(t.number)
	}
	return cmp.Or(t.sheet, ":"+strconv.Itoa(t.number))
}

func (l *relater) doubtRivals() {
	var choices []*pb.Choice
	for _, t := range l.rivals[:min(len(l.rivals), mostChoices-1)] {
		option := l.optionFor(t)
		choices = append(choices, &pb.Choice{Label: "only this one", Flag: "--sheet " + quoted(option), Options: &pb.ReadOptions{Sheet: []string{option}}})
	}
	l.doubt(l.File, fmt.Sprintf("%d tables could each be the whole plan", len(l.rivals)),
		append(choices, assumeChoice("sheets", "projects", "each is a project of one portfolio"))...)
}
