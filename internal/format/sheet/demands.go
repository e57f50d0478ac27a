package sheet

import (
	"strings"
	"unicode"

	"github.com/tstar/tstar/internal/format/cells"
	"github.com/tstar/tstar/internal/format/draft"
)

// demands reads the resources of a row: its list, and the columns that are headed by a resource.
func (r record) demands(known *draft.Names) map[string]float64 {
	demands := map[string]float64{}
	isDecimal := func(before, after string) bool { // in crew:1,5 and 1,5 x crew, but not in team 1,2 masons
		before = strings.TrimSpace(strings.TrimRight(before, "0123456789"))
		_, rest := cutNumber(after)
		return before == "" && rest != "" && rest[0] != ',' || before != "" && strings.ContainsAny(before[len(before)-1:], ":=*[(") && (rest == "" || !unicode.IsLetter([]rune(rest)[0]))
	}
	items := r.items("resources", known, isDecimal)
	for _, item := range items {
		id, amount := splitDemand(item, known)
		units := 1.0
		if amount != "" {
			x, rest, err := r.numberIn(cells.Cell{Text: amount})
			if units = x; rest == "%" {
				units = share(x)
			} else if err == nil && rest != "" && strings.HasSuffix(item, "]") {
				r.notes.Add("materials are not capacities and are left out", id)
				continue
			} else if rest != "" {
				err = errNotNumber
			}
			if err != nil {
				r.fault("resources", "%.60q has an amount that %v", item, err)
				continue
			}
		} else if r.given("units") && len(items) == 1 {
			units = valueOf(r.number("units"))
		} else if r.given("units") {
			r.fault("units", "it is not clear which of %d resources this counts; write them like masons:4; crane:1", len(items))
			break
		}
		demands[known.ID(id)] += units
	}
	if len(items) == 0 && r.given("crew") && r.given("units") {
		demands[known.ID(r.id("crew"))] = valueOf(r.number("units"))
	}
	for _, id := range r.table.resourceColumns {
		if units := valueOf(r.number("demand " + id)); units != 0 {
			demands[id] += units
		}
	}
	return demands
}

// splitDemand reads an entry such as masons, masons:4, masons[400%], masons x4 or 4 masons.
func splitDemand(item string, known *draft.Names) (id, amount string) {
	if _, ok := known.Find(item); ok {
		return item, ""
	}
	if id, rest, ok := cutQuoted(item); ok {
		return id, strings.Trim(rest, ":=*x×[]() ")
	}
	text := plain(item)
	for _, separator := range [...]string{"[", "(", ":", "=", "*", " x", "×"} {
		if at := strings.LastIndex(text, separator); at > 0 {
			amount = strings.Trim(text[at+len(separator):], "]) ")
			if amount != "" && (isDigit(amount[0]) || amount[0] == '.' || amount[0] == '-' || separator == ":" || separator == "=") {
				return strings.TrimSpace(text[:at]), amount
			}
		}
	}
	if amount, rest := cutNumber(text); amount != "" && rest != "" {
		for _, times := range [...]string{"x ", "× ", "×", "* ", "*"} {
			if id, ok := strings.CutPrefix(rest, times); ok {
				return id, amount
			}
		}
		if text[len(amount)] == ' ' {
			return rest, amount
		}
	}
	return item, ""
}
