package sheet

import (
	"fmt"
	"strconv"
	"strings"
	"unicode"

	"github.com/tstar/tstar/internal/format/cells"
	"github.com/tstar/tstar/internal/format/draft"
)

// demands reads the resources of a row: its list, and the columns that are headed by a resource.
func (r record) demands(known *draft.Names) map[string]float64 {
	var demands map[string]float64
	add := func(id string, units float64) {
		if demands == nil {
			demands = map[string]float64{}
		}
		demands[id] += units
	}
	isDecimal := func(before, after string) bool { // in crew:1,5 and 1,5 x crew, but not in team 1,2 masons
		before = strings.TrimSpace(strings.TrimRight(before, "0123456789"))
		_, rest := cutNumber(after)
		return before == "" && rest != "" && rest[0] != ',' || before != "" && strings.ContainsAny(before[len(before)-1:], ":=*[(") && (rest == "" || !unicode.IsLetter([]rune(rest)[0]))
	}
	items := r.items("resources", known, isDecimal)
	for _, item := range items {
		id, amount := splitDemand(item, known)
		if _, isMaterial := r.materials[strings.ToLower(id)]; isMaterial {
			continue
		}
		if units, ok := r.unitsOf(item, id, amount, len(items)); ok {
			add(known.ID(id), units)
		}
		if _, isKnown := known.Find(id); !isKnown && amount != "" && item == amount+" "+id {
			r.notes.Add("resources are written after a number, which is taken for their count; put quotes around a name that begins with one", item)
		}
	}
	if len(items) == 0 && r.given("crew") && r.given("units") {
		add(known.ID(r.id("crew")), valueOf(r.number("units")))
	}
	for c, cell := range r.row.Cells {
		if id, ok := strings.CutPrefix(r.table.byColumn[c], demandPrefix); ok && cell.Text != "" && c == r.table.column(r.table.byColumn[c]) {
			if units := valueOf(r.number(r.table.byColumn[c])); units != 0 {
				add(id, units)
			}
		}
	}
	return demands
}

const materialsNote = "materials are not capacities and are left out"

// unitsOf returns the units of one of a row's resources: its own amount, or else the column of units.
func (r record) unitsOf(item, id, amount string, count int) (float64, bool) {
	if amount == "" && r.given("units") {
		units := valueOf(r.number("units"))
		if answer := r.Assume["units"]; count > 1 && answer == "" {
			r.reader.doubt(r.place("units"), fmt.Sprintf("it is not clear which of %d resources this counts: write them like masons:4; crane:1", count),
				assumeChoice("units", "each", "so many of each"), assumeChoice("units", "shared", "so many in all, in equal parts"))
		} else if answer == "shared" {
			units /= float64(count)
		}
		return units, true
	} else if amount == "" {
		return 1, true
	}
	x, rest, err := r.numberIn(cells.Cell{Text: amount})
	switch {
	case err == nil && rest == "%":
		return share(x), true
	case err == nil && rest != "" && strings.HasSuffix(item, "]"):
		r.leaveOut(materialsNote, id)
		return 0, false
	case rest != "":
		err = errNotNumber
	}
	if err != nil {
		r.fault("resources", "%.60q has an amount that %v", item, err)
	}
	return x, err == nil
}

// measureWords follow a number that is part of a name, as in "50 ton crane".
var measureWords = wordsList("t|ton|tons|tonne|tonnes|te|kg|lb|m|m2|m3|mm|cm|km|metre|meter|ft|foot|in|inch|yd|yard|cy|l|litre|liter|gal|gallon|" +
	"kw|kva|mw|v|kv|amp|hp|cfm|bar|psi|wheel|wheeler|axle|seat|seater|man|deg|degree|phase|т|м")

// beginsWithMeasure reports whether a number and the text after it are one name.
func beginsWithMeasure(amount, rest string) bool {
	const largestCount = 99 // as against a "360 excavator"
	words := wordsOf(rest)
	x, _ := strconv.ParseFloat(amount, 64)
	return len(words) > 1 && measureWords.has(words[0]) || x > largestCount && !strings.HasSuffix(rest, "s")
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
			if _, rest := cutNumber(amount); separator != "[" && separator != ":" && rest != "" && rest != "%" && isDigit(amount[0]) { // Crane (50 t)
				continue
			}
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
		if _, isKnown := known.Find(rest); text[len(amount)] == ' ' && (isKnown || !beginsWithMeasure(amount, rest)) {
			return rest, amount
		}
	}
	return item, ""
}
