package sheet

import (
	"strconv"
	"strings"

	"github.com/tstar/tstar/internal/format/cells"
	"github.com/tstar/tstar/internal/format/draft"
)

// items returns the entries of a list, from all the field's columns. An entry that is a known id is
// never split. isDecimal says whether a comma between digits is part of a number.
func (r record) items(f field, known *draft.Names, isDecimal func(before, after string) bool) []string {
	return itemsIn(r.row, r.table.columns[f], known, isDecimal)
}

func neverDecimal(_, _ string) bool { return false }

func itemsIn(row cells.Row, columns []int, known *draft.Names, isDecimal func(before, after string) bool) (items []string) {
	for _, c := range columns {
		cell := row.At(c)
		text := idIn(cell)
		if _, ok := known.Exact(text); ok && text != "" {
			items = append(items, text)
			continue
		}
		if text == "" || isNone(text) {
			continue
		}
		if cell.Format != nil { // 1.5 under the format 0.00, or the 100,110 that a spreadsheet took for one number
			if _, ok := known.Find(withoutNoise(cell)); ok {
				text = withoutNoise(cell)
			} else if cell.Format.Grouped {
				text = cell.Shown()
			}
		}
		if len(text) > 1 && text[0] == '[' && text[len(text)-1] == ']' && strings.Count(text, "[") == 1 { // as programs print a list
			text = strings.ReplaceAll(text[1:len(text)-1], "'", `"`)
		}
		items = append(items, splitList(text, isDecimal)...)
	}
	return items
}

// splitList parts text at semicolons, commas, bars and line breaks outside quotes.
func splitList(text string, isDecimal func(before, after string) bool) (items []string) {
	start, quoted := 0, false
	add := func(end, next int) {
		if item := strings.TrimSpace(text[start:end]); item != "" {
			items = append(items, item)
		}
		start = next
	}
	for at := 0; at < len(text); at++ {
		switch c := text[at]; {
		case c == '"' && (quoted || strings.TrimSpace(text[max(start, at-8):at]) == "" || text[at-1] == '@'):
			quoted = !quoted
		case quoted && c == '\\':
			at++
		case quoted:
		case c == ';' || c == '|' || c == '\n':
			add(at, at+1)
		case c == ',':
			betweenDigits := at > 0 && at+1 < len(text) && isDigit(text[at-1]) && isDigit(text[at+1])
			if !betweenDigits || !isDecimal(text[max(start, at-256):at], text[at+1:min(len(text), at+64)]) {
				add(at, at+1)
			}
		case strings.HasPrefix(text[at:], "、") || strings.HasPrefix(text[at:], "，") || strings.HasPrefix(text[at:], "；"):
			add(at, at+len("、"))
		}
	}
	add(len(text), len(text))
	return items
}

// cutQuoted splits an entry after the quoted id with which it begins, if it does.
func cutQuoted(item string) (id, rest string, ok bool) {
	quoted, err := strconv.QuotedPrefix(item)
	if err != nil || item[0] != '"' {
		return "", item, false
	}
	id, _ = strconv.Unquote(quoted)
	return strings.ToValidUTF8(id, "\uFFFD"), strings.TrimSpace(item[len(quoted):]), true
}
