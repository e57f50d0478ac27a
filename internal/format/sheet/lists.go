package sheet

import (
	"cmp"
	"errors"
	"strconv"
	"strings"
	"unicode"

	"github.com/tstar/tstar/internal/format/draft"
	"github.com/tstar/tstar/internal/format/grid"
	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/worktime"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// items returns the entries of a list, from all the field's columns. An entry that is a known id is
// never split. isDecimal says whether a comma between digits is part of a number.
func (r record) items(f field, known *draft.Names, isDecimal func(before, after string) bool) (items []string) {
	for _, c := range r.table.columns[f] {
		text := idIn(r.row.At(c))
		if _, ok := known.Exact(text); ok && text != "" {
			items = append(items, text)
			continue
		}
		if len(text) < 8 && (isDash(text) || strings.Contains("||none|n/a|na|nan|null|keine|aucun|ninguno|ninguna|nenhum|нет|无|なし|", "|"+strings.ToLower(text)+"|")) {
			continue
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

// linkTypes holds the abbreviations of MS Project in English, German, Spanish and Russian.
var linkTypes = [...]struct {
	linkType pb.Link_Type
	words    string
}{
	{pb.Link_UNSPECIFIED, " FS EA FC ОН "}, {pb.Link_SS, " SS AA CC НН "}, {pb.Link_FF, " FF EE ОО "}, {pb.Link_SF, " SF AE CF НО "},
}

// A writtenLink is an entry of a list of links, taken apart.
type writtenLink struct {
	id, lag, calendar string
	linkType          pb.Link_Type
}

// splitLink reads an entry such as 12, 12SS+3d or A-10 FF -1. It prefers a reading whose id is known.
func splitLink(item string, known *draft.Names) (l writtenLink) {
	if _, ok := known.Exact(item); ok {
		return writtenLink{id: item}
	}
	quotedID, text, quoted := cutQuoted(item)
	if _, ok := known.Find(item); ok && !quoted {
		return writtenLink{id: item}
	}
	if at := strings.Index(text, " @"); at >= 0 || quoted && strings.HasPrefix(text, "@") {
		text, l.calendar = text[:max(at, 0)], strings.TrimPrefix(text[at+1:], "@")
		if id, _, ok := cutQuoted(l.calendar); ok {
			l.calendar = id
		}
	}
	whole := strings.TrimSpace(text)
	text = plain(whole)
	_, isID := known.Find(text)
	if sign := strings.LastIndexAny(text, "+-"); sign >= 0 && (!isID || quoted) {
		if lag := strings.TrimSpace(text[sign+1:]); lag != "" && (isDigit(lag[0]) || lag[0] == '.') {
			text, l.lag = strings.TrimSpace(text[:sign]), text[sign:sign+1]+strings.TrimRight(lag, ")]")
		}
	}
	typed := false
	if _, isID = known.Find(text); !isID || quoted {
		runes := []rune(strings.TrimRight(text, ")] "))
		for _, t := range linkTypes {
			if n := len(runes) - 2; n >= 0 && strings.Contains(t.words, " "+strings.ToUpper(string(runes[n:]))+" ") {
				text, l.linkType, typed = strings.TrimRight(string(runes[:n]), " (:["), t.linkType, true
			}
		}
	}
	_, isID = known.Find(text)
	switch {
	case quoted && text == "":
		l.id = quotedID
	case !quoted && (isID || typed && text != "" || strings.HasPrefix(l.lag, "+")):
		l.id = text
	case !quoted:
		l = writtenLink{id: whole, calendar: l.calendar}
	default:
		l = writtenLink{id: item}
	}
	return l
}

// links reads a list of predecessors or successors. Unknown ids are left for validation to name.
func (r record) links(f field, known *draft.Names, own *pb.Activity) (links []*pb.Link) {
	isDecimal := func(before, after string) bool {
		before = strings.TrimSpace(before)
		if _, isID := known.Find(before); isID || splitLink(before, known).lag == "" || strings.ContainsAny(splitLink(before, known).lag, ".,") {
			return false
		}
		next, _, _ := strings.Cut(strings.ReplaceAll(after, ";", ","), ",")
		_, u, err := r.parseTime(grid.Cell{Text: next})
		_, nextIsID := known.Find(splitLink(strings.TrimSpace(next), known).id)
		if err == nil && u.minutes == 0 && nextIsID && !r.pointIsSafe && r.decimal != '.' {
			r.fault(f, "%.60q could end in a lag with a decimal comma or in another id; give the lag a unit, or part the ids with semicolons", before+","+next)
		}
		return err == nil && !nextIsID
	}
	for _, item := range r.items(f, known, isDecimal) {
		for _, l := range splitSpaced(item, known) {
			link := &pb.Link{Id: known.ID(l.id), Type: l.linkType, Calendar: l.calendar}
			if l.lag != "" {
				predecessor := own
				if i, ok := known.Find(l.id); ok && f == "predecessors" {
					predecessor = r.Portfolio.GetActivities()[i]
				}
				r.accept(f, r.setLag(link, l.lag, predecessor))
			}
			links = append(links, link)
		}
	}
	return links
}

// splitSpaced reads an entry as one link, or as several with only spaces between them.
func splitSpaced(item string, known *draft.Names) []writtenLink {
	whole := splitLink(item, known)
	if _, ok := known.Find(whole.id); ok {
		return []writtenLink{whole}
	}
	var links []writtenLink
	for word := range strings.FieldsSeq(item) {
		l := splitLink(word, known)
		if _, ok := known.Find(l.id); !ok {
			return []writtenLink{whole}
		}
		links = append(links, l)
	}
	return links
}

func (r record) setLag(link *pb.Link, lag string, predecessor *pb.Activity) error {
	if x, rest, err := r.numberIn(grid.Cell{Text: lag}); err == nil && rest == "%" {
		if predecessor.GetDuration() == nil {
			return errors.New("has a lag in percent, but its predecessor has no one duration")
		}
		d := predecessor.GetDuration()
		link.Lag = share(x) * cmp.Or(d.GetLikely(), model.LawOf(d).Mean())
		return nil
	}
	x, u, err := r.parseTime(grid.Cell{Text: lag})
	if err != nil {
		return errors.New("has a lag that " + err.Error())
	}
	if link.Lag = r.inOwnUnit(x, u, r.id("id")); u.elapsed {
		link.Calendar = worktime.ElapsedID
	}
	return nil
}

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
			x, rest, err := r.numberIn(grid.Cell{Text: amount})
			if units = x; rest == "%" {
				units = share(x)
			} else if err == nil && rest != "" && strings.HasSuffix(item, "]") {
				r.tally.Add("materials, which are not capacities, were left out", id)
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
