package primavera

import (
	"bytes"
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/tstar/tstar/internal/diag"
	"github.com/tstar/tstar/internal/format/charset"
	"github.com/tstar/tstar/internal/format/importer"
)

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
	// A spreadsheet may put every cell in quotes, the first of each line too.
	if strings.HasPrefix(strings.TrimSpace(content), `"`) {
		content = strings.NewReplacer("\n\"%", "\n%", "\r\"%", "\r%").Replace(content)
	}
	lineEnd := "\n"
	if !strings.Contains(content, "\n%") {
		lineEnd = "\r"
	}
	for line := 1; content != ""; {
		record, rest, _ := strings.Cut(content, lineEnd+"%")
		kind, cells, _ := strings.Cut(record, "\t")
		visit(line, strings.ToUpper(strings.Trim(kind, " \"\r\n\x00\x1a")), strings.TrimRight(cells, "\r\n"))
		line, content = line+1+strings.Count(record, lineEnd), rest
	}
}

// readXER fills the tables from the text of an XER file.
func (f *file) readXER(content string) {
	var current *table
	var positions []int // of each of the file's columns in a row's cells, or −1
	ended := false
	records(content, func(line int, kind, rest string) {
		ended = kind == "E" && line > 1
		switch {
		case kind == "ERMHDR":
			cells := strings.Split(strings.TrimSpace(rest), "\t")
			f.currency = unquoted(cells[len(cells)-1])
		case kind == "T":
			current, positions = f.table(strings.ToUpper(strings.Trim(rest, " \"\t\r\n"))), nil
		case current == nil:
		case kind == "F":
			positions = current.header(line, rest)
		case kind == "R" && positions == nil:
			f.faults.Add(f.place(line), "table %s has a row before its %%F line of column names", current.name)
			current = nil
		case kind == "R":
			current.add(line, rest, positions)
		}
	})
	if !ended {
		f.faults.Add(f.name, "the file is cut off: it does not end with the line %%E; export it again")
	}
	for _, currency := range f.rows("CURRTYPE") {
		if currency.text("curr_short_name") == f.currency {
			f.pointIsDot = currency.text("decimal_symbol") == "."
		}
	}
}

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
	r, k := row{table: t, line: line, cells: make([]string, len(t.columns))}, 0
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
	if cell == `""` {
		return ""
	}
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
	for _, name := range slices.Sorted(maps.Keys(schemas)) {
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
