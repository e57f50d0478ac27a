package sheet

import (
	"cmp"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/tstar/tstar/internal/diag"
	"github.com/tstar/tstar/internal/format/cells"
)

// Options settle what a spreadsheet leaves open.
type Options struct {
	// Columns gives a field its column: a header, @LETTER or @SHEET:LETTER. An empty one turns the
	// field off, and the field "ignore" takes columns to leave out.
	Columns map[string]string
	Decimal string            // "point" or "comma"
	Dates   string            // "dmy" or "mdy"
	Moved   bool              // the start date is given, so a sheet's own dates count from their first
	Sheet   []string          // the tables of activities to read: SHEET or SHEET:ROW
	Assume  map[string]string // a key of questions to one of its answers
}

// questions lists what Options.Assume can settle, with the answers to each.
var questions = map[string][]string{
	"unit":      {"minutes", "hours", "days", "weeks", "months"},
	"links":     {"ids", "positions", "rows", "sheet-rows"},
	"pairs":     {"range", "list", "lag"},
	"summaries": {"yes", "no"},
	"totals":    {"work"},
	"blank":     {"heading", "milestone"},
	"percent":   {"of", "change"},
	"estimates": {"sorted"},
	"law":       {"lognormal"},
	"units":     {"each", "shared"},
	"priority":  {"highest-first", "lowest-first"},
	"sheets":    {"projects"},
}

// ignored is the field of the columns that the options leave out.
const ignored field = "ignore"

// A mapping holds Options.Columns for each kind of table.
type mapping struct {
	byHeader [kinds]map[string]field // by the header's key
	off      [kinds]map[field]bool
	byLetter []letterMapping
	unseen   map[string]string // the columns that no table has had, by their keys
}

type letterMapping struct {
	fields [kinds]field // empty for the kinds that have no such field
	sheet  string
	column int
	typed  string
}

var columnLetter = regexp.MustCompile(`^@(?:(.*):)?([A-Za-z]{1,3})$`)

// check reports the options that are not valid, and returns the mapping of columns.
func (o *Options) check() (mapping, error) {
	var faults diag.FaultList
	o.Decimal = cmp.Or(map[string]string{".": "point", ",": "comma"}[o.Decimal], o.Decimal)
	if !slices.Contains([]string{"", "point", "comma"}, o.Decimal) {
		faults.Add("--decimal", "%q is neither point nor comma", o.Decimal)
	}
	if !slices.Contains([]string{"", dayFirst, monthFirst}, o.Dates) {
		faults.Add("--dates", "%q is neither %s nor %s", o.Dates, dayFirst, monthFirst)
	}
	for _, question := range slices.Sorted(maps.Keys(o.Assume)) {
		if answers, ok := questions[question]; !ok {
			faults.Add("--assume", "%q is none of %s", question, strings.Join(slices.Sorted(maps.Keys(questions)), ", "))
		} else if !slices.Contains(answers, o.Assume[question]) {
			faults.Add("--assume", "%s is %s, not %q", question, strings.Join(answers, " or "), o.Assume[question])
		}
	}
	m := mapping{unseen: map[string]string{}}
	for _, name := range slices.Sorted(maps.Keys(o.Columns)) {
		if column := o.Columns[name]; name == "help" {
			for _, k := range [...]kind{activities, resources, projects, risks, ranges, spans} {
				faults.Add("--columns", "%s have the fields %s", strings.ToLower(k.sheetName()), strings.Join(fieldNames(k), ", "))
			}
		} else if !m.add(name, column) && !m.add(column, name) {
			nearest, _ := diag.Nearest(name, slices.Values(slices.Concat(fieldNames(activities), fieldNames(resources), fieldNames(risks))))
			faults.Add("--columns", "unknown field %q; the nearest is %q. Write FIELD=HEADER. Activities have the fields %s",
				name, nearest, strings.Join(fieldNames(activities), ", "))
		}
	}
	return m, faults.Err()
}

// add gives the named field its column, and reports whether there is such a field.
func (m *mapping) add(name, column string) bool {
	var fields [kinds]field
	for k, v := range vocabularies() {
		if fields[k] = v[keyOf(name)].field; name == ignored {
			fields[k] = ignored
		} else if fields[k] == "noun" {
			fields[k] = ""
		}
	}
	if fields == [kinds]field{} {
		return false
	}
	columns := []string{column}
	if strings.HasPrefix(column, "@") {
		columns = strings.Split(strings.ReplaceAll(column, " @", "\n@"), "\n")
	}
	for _, column := range columns {
		if parts := columnLetter.FindStringSubmatch(column); parts != nil {
			m.byLetter = append(m.byLetter, letterMapping{fields, parts[1], cells.ColumnNumber(parts[2]), column})
			m.unseen[column] = column
		} else {
			m.addHeader(fields, column)
		}
	}
	return true
}

func (m *mapping) addHeader(fields [kinds]field, header string) {
	for k, f := range fields {
		if m.byHeader[k] == nil {
			m.byHeader[k], m.off[k] = map[string]field{}, map[field]bool{}
		}
		switch key := keyOf(header); {
		case f == "":
		case key == "":
			m.off[k][f] = true
		default:
			m.byHeader[k][key], m.unseen[key] = f, header
		}
	}
}

// applyLetters gives fields the columns that the options name by letter. A bare letter is for the
// first table that has the field and something in that column, and for those with the same header.
func (r *reader) applyLetters(tables []*table) {
	for _, m := range r.mapping.byLetter {
		var first *table
		for _, t := range tables {
			f := m.fields[t.kind]
			switch {
			case f == "", t.count(m.column) == 0, m.sheet != "" && !strings.EqualFold(m.sheet, t.sheet):
			case m.sheet == "" && t.kind != activities && m.fields[activities] != "" && !r.Overlay && hasKind(tables, activities):
			case first == nil || first.kind == t.kind && first.labels[m.column].text == t.labels[m.column].text:
				first = cmp.Or(first, t)
				t.assign(f, m.column, origin{option: true})
				delete(r.mapping.unseen, m.typed)
			}
		}
	}
}

func hasKind(tables []*table, k kind) bool {
	return slices.ContainsFunc(tables, func(t *table) bool { return t.kind == k })
}

// publicNames holds the fields that users know by another name.
var publicNames = map[field]string{"duration min": "optimistic", "duration likely": "likely", "duration max": "pessimistic"}

// nameOf returns a field as Options.Columns names it.
func nameOf(f field) string { return cmp.Or(publicNames[f], strings.ReplaceAll(f, " ", "_")) }

// fieldNames lists the fields of a kind of table, but for the rarer parts of distributions.
func fieldNames(k kind) (names []string) {
	for _, f := range vocabularies()[k].fields() {
		last := f[strings.LastIndexByte(f, ' ')+1:]
		if !slices.Contains([]string{"noun", "description", "exported", "alpha", "beta", "law", "mean", "deviation"}, last) {
			names = append(names, nameOf(f))
		}
	}
	return names
}
