package sheet

import "github.com/tstar/tstar/internal/format/cells"

// splitSideBySide parts the tables that share a header row. Another begins where the header of the
// ids comes again, or after an empty column with a table of resources.
func (r *reader) splitSideBySide(t *table) (parts []*table) {
	t.measure()
	for first := 0; ; {
		end := r.nextTable(t, first)
		if len(parts) == mostSideBySide-1 {
			end = t.width
		}
		if first == 0 && end == t.width {
			return []*table{t}
		}
		part := *t
		part.header = r.bestHeader(within(t.labels, first, end), t.sheet)
		if part.rows = rowsWithin(t.rows, first, end); part.score == 0 {
			part.header, part.guessed = r.match(activities, within(t.labels, first, end)), true
		}
		if part.measure(); len(part.rows) > 0 {
			parts, t.above = append(parts, &part), nil
		}
		if first = end; end == t.width {
			return parts
		}
	}
}

// nextTable returns the column at which the table that begins at the first one ends.
func (r *reader) nextTable(t *table, first int) int {
	const mostTried = 200
	ids := map[string]bool{}
	for c := first; c < min(t.width, first+mostTried); c++ {
		l := t.labels[c]
		apart := c > first && t.labels[c-1].text == ""
		if m, _ := r.meaningOf(t.kind, l); m.field == "id" || m.field == "noun" || m.field == "name" && len(ids) == 0 {
			if ids[l.key()] && (apart || r.bestHeader(within(t.labels, c, t.width), "").score > 0) && r.bestHeader(within(t.labels, first, c), "").score > 0 {
				return c
			}
			ids[l.key()] = true
		}
		if apart && nouns[resources].match(l) {
			left, right := r.bestHeader(within(t.labels, first, c), ""), r.bestHeader(within(t.labels, c, t.width), "")
			if left.hasLaw("duration") && right.kind == resources && right.has("level", "max level", "day rate") && isUnique(t.rows, c) {
				return c
			}
		}
	}
	return t.width
}

// within returns a copy that ends before the end, and is blank before the first.
func within[T any](all []T, first, end int) []T {
	part := make([]T, min(end, len(all)))
	if first < len(part) {
		copy(part[first:], all[first:])
	}
	return part
}

func rowsWithin(rows []cells.Row, first, end int) (kept []cells.Row) {
	gap := false
	for _, row := range rows {
		if row.Cells = within(row.Cells, first, end); filled(row) == 0 {
			gap = true
			continue
		}
		row.AfterGap, gap = row.AfterGap || gap, false
		kept = append(kept, row)
	}
	return kept
}
