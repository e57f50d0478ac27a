package sheet

import (
	"cmp"
	"errors"
	"strings"

	"github.com/tstar/tstar/internal/format/cells"
	"github.com/tstar/tstar/internal/format/draft"
	"github.com/tstar/tstar/internal/model/worktime"
	"github.com/tstar/tstar/internal/portfolio"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// linkTypes holds the abbreviations of MS Project in English, German, Spanish and Russian.
var linkTypes = [...]struct {
	linkType pb.Link_Type
	words    string
}{
	{pb.Link_UNSPECIFIED, " FS EA FC ОН "}, {pb.Link_SS, " SS AA CC НН "}, {pb.Link_FF, " FF EE ОО "}, {pb.Link_SF, " SF AE CF НО "},
}

func linkTypeOf(word string) (pb.Link_Type, bool) {
	for _, t := range linkTypes {
		if strings.Contains(t.words, " "+strings.ToUpper(word)+" ") {
			return t.linkType, true
		}
	}
	return pb.Link_UNSPECIFIED, false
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
		n := max(0, len(runes)-2)
		if l.linkType, typed = linkTypeOf(string(runes[n:])); typed {
			text = strings.TrimRight(string(runes[:n]), " (:[")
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
		if before = strings.TrimSpace(before); !strings.ContainsAny(before, "+-") {
			return false
		}
		if _, isID := known.Find(before); isID || splitLink(before, known).lag == "" || strings.ContainsAny(splitLink(before, known).lag, ".,") {
			return false
		}
		next, _, _ := strings.Cut(strings.ReplaceAll(after, ";", ","), ",")
		_, u, err := r.parseTime(cells.Cell{Text: next})
		_, nextIsID := known.Find(splitLink(strings.TrimSpace(next), known).id)
		if err == nil && u.minutes == 0 && nextIsID && !r.pointIsSafe && r.decimal != '.' {
			r.fault(f, "%.60q could end in a lag with a decimal comma or in another id; give the lag a unit, or part the ids with semicolons", before+","+next)
		}
		return err == nil && !nextIsID
	}
	for _, item := range r.items(f, known, isDecimal) {
		for _, l := range splitSpaced(item, known) {
			link := &pb.Link{Id: known.ID(l.id), Type: l.linkType, Calendar: l.calendar}
			if f == "predecessors" {
				r.fillFromColumns(link, l)
			}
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

// fillFromColumns gives a link the row's type and lag, where they have columns of their own.
func (r record) fillFromColumns(link *pb.Link, written writtenLink) {
	if written.lag == "" {
		link.Lag = valueOf(r.time("lag"))
	}
	if written.linkType != pb.Link_UNSPECIFIED || !r.given("link type") {
		return
	}
	name := strings.NewReplacer("finish", "f", "start", "s", "to", "").Replace(keyOf(r.cell("link type").Text))
	var ok bool
	if link.Type, ok = linkTypeOf(name); !ok {
		r.accept("link type", errors.New("is not FS, SS, FF or SF"))
	}
}

// splitSpaced reads an entry as one link, or as several with only spaces between them.
func splitSpaced(item string, known *draft.Names) []writtenLink {
	whole := splitLink(item, known)
	if _, ok := known.Find(whole.id); ok || !strings.Contains(item, " ") {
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
	if x, rest, err := r.numberIn(cells.Cell{Text: lag}); err == nil && rest == "%" {
		if predecessor.GetDuration() == nil {
			return errors.New("has a lag in percent, but its predecessor has no one duration")
		}
		d := predecessor.GetDuration()
		link.Lag = share(x) * cmp.Or(d.GetLikely(), portfolio.LawOf(d).Mean())
		return nil
	}
	x, u, err := r.parseTime(cells.Cell{Text: lag})
	if err != nil {
		return errors.New("has a lag that " + err.Error())
	}
	if link.Lag = r.inOwnUnit(x, u, r.id("id")); u.elapsed {
		link.Calendar = worktime.ElapsedID
	}
	return nil
}
