package sheet

import (
	"strings"

	"github.com/tstar/tstar/internal/format/draft"
)

// wherePrefix begins the field of a column that picks activities. Its key follows.
const wherePrefix = "where "

// whereKeys holds the headers of the keys that are not tags of the user's own.
var whereKeys = [...]struct {
	key     string
	headers *wordList
}{
	{"wbs", wordsList("wbs|wbs path|psp|edt|сдр")}, {"id", wordsList("id|activity id|task id")}, {"name", wordsList("name|activity name|task name")},
	{"project", wordsList(projectHeaders)}, {"resource", wordsList("resource|resources|ressource|recurso|ресурс")},
}

var (
	lineWords = wordsList("range|line|no|nr|#|description|label")
	allWords  = wordsList("all|any|everything|default")
)

// settleWhereColumns finds the columns that pick activities. In a table of ranges that is every one
// that is not a remark. A register of risks has many other columns, so there it takes a header such
// as "where: Area", or with no list of activities wbs, project or resource.
func (t *table) settleWhereColumns() {
	if t.kind != ranges && t.kind != risks {
		return
	}
	for _, c := range t.free() {
		t.settleWhereColumn(c)
	}
	for c, l := range t.labels {
		if _, named := tagKey(l.text); named {
			t.settleWhereColumn(c)
		}
	}
	t.byColumn = t.roles()
}

func (t *table) settleWhereColumn(c int) {
	l := t.labels[c]
	key, named := tagKey(l.text)
	builtIn := false
	for _, known := range whereKeys {
		if known.headers.has(keyOf(key)) {
			key, builtIn = known.key, true
		}
	}
	switch {
	case l.text == "":
	case named, t.kind == risks && builtIn && !t.has("activities", "where"), t.kind == ranges && !remarkWords.match(l) && !lineWords.has(l.key()):
		t.columns[wherePrefix+key] = []int{c}
	default:
		t.origins[c] = origin{harmless: t.kind == ranges}
	}
}

// where reads a cell such as "wbs=Plant; Area=North", and the columns that each hold one key.
func (r record) where() map[string]string {
	where := map[string]string{}
	for c, cell := range r.row.Cells {
		if key, ok := strings.CutPrefix(r.table.byColumn[c], wherePrefix); ok && cell.Text != "" && !isDash(cell.Text) && !allWords.has(keyOf(cell.Text)) {
			where[key] = idIn(cell)
		}
	}
	for _, entry := range splitPairs(r.cell("where").Text) {
		key, rest, quoted := cutQuoted(entry)
		if at := strings.IndexAny(entry, "=:"); !quoted && at > 0 {
			key, rest = strings.TrimSpace(entry[:at]), entry[at:]
		}
		if key == "" || rest == "" {
			if entry != "*" && !allWords.has(keyOf(entry)) {
				r.fault("where", "%.60q does not say what it is the value of; write it like wbs=Plant; resource=crane", entry)
			}
			continue
		}
		value := strings.TrimSpace(rest[1:])
		if text, _, ok := cutQuoted(value); ok {
			value = text
		}
		where[draft.WhereKey(key)] = value
	}
	if len(where) == 0 {
		return nil
	}
	return where
}

// splitPairs parts a list of keys and values. A comma parts two only where another key follows it.
func splitPairs(text string) (pairs []string) {
	for _, item := range splitList(strings.NewReplacer(`="`, `=@"`).Replace(text), neverDecimal) {
		item = strings.ReplaceAll(item, `=@"`, `="`)
		if n := len(pairs); n > 0 && !strings.ContainsAny(item, "=:") && strings.Contains(text, ", "+item) {
			pairs[n-1] += ", " + item
		} else {
			pairs = append(pairs, item)
		}
	}
	return pairs
}
