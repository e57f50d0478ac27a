//nolint:misspell // links come in many languages
package sheet

import (
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/tstar/tstar/internal/format/draft"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// linkTypes holds the abbreviations of MS Project in English, German, Spanish, Russian, French,
// Italian, Portuguese, Polish and Dutch.
var linkTypes = [...]struct {
	linkType pb.Link_Type
	words    string
}{
	{pb.Link_UNSPECIFIED, " FS EA FC ОН FD FI TI ZR EB "}, {pb.Link_SS, " SS AA CC НН DD II RR BB "},
	{pb.Link_FF, " FF EE ОО TT ZZ "}, {pb.Link_SF, " SF AE CF НО DF IF IT RZ BE "},
}

func linkTypeOf(word string) (pb.Link_Type, bool) {
	for _, t := range linkTypes {
		if word != "" && !strings.Contains(word, " ") && strings.Contains(t.words, " "+strings.ToUpper(word)+" ") {
			return t.linkType, true
		}
	}
	return pb.Link_UNSPECIFIED, false
}

var linkTypeWords = strings.NewReplacer("finish", "f", "end", "f", "start", "s", "to", "", "pr", "")

// linkTypeNamed reads a cell such as SS, Start-to-Start or Primavera's PR_SS.
func linkTypeNamed(text string) (pb.Link_Type, bool) {
	before, _, _ := strings.Cut(text, " (") // Finish-to-Start (FS)
	return linkTypeOf(linkTypeWords.Replace(keyOf(before)))
}

// A writtenLink is an entry of a list of links, taken apart.
type writtenLink struct {
	id, lag, calendar string
	linkType          pb.Link_Type
	typed             bool
}

// splitLink reads an entry such as 12, 12SS+3d or A-10 FF -1. It prefers a reading whose id is known.
func splitLink(item string, known *draft.Names) (l writtenLink) {
	if _, ok := known.Exact(item); ok {
		return writtenLink{id: item}
	}
	quotedID, text, quoted := cutQuoted(item)
	isID := func(text string) bool { _, ok := known.Find(text); return ok && !quoted }
	if isID(item) {
		return writtenLink{id: item}
	}
	if at := strings.Index(text, " @"); at >= 0 || quoted && strings.HasPrefix(text, "@") {
		text, l.calendar = text[:max(at, 0)], strings.TrimPrefix(text[at+1:], "@")
		if id, _, ok := cutQuoted(l.calendar); ok {
			l.calendar = id
		}
	}
	whole := strings.TrimSpace(text)
	if text = plain(whole); !isID(text) {
		text, l.lag = cutLag(text)
	}
	if !isID(text) {
		text, l.linkType, l.typed = cutLinkType(text)
	}
	switch {
	case quoted && text == "":
		l.id = quotedID
	case quoted:
		l = writtenLink{id: item}
	case isID(text):
		l.id = text
	default:
		if other, ok := splitOtherForms(plain(whole), known); ok {
			other.calendar = l.calendar
			return other
		}
		if l.id = text; (!l.typed || text == "") && !strings.HasPrefix(l.lag, "+") {
			l = writtenLink{id: whole, calendar: l.calendar}
		}
	}
	return l
}

// cutLag splits text before the signed time with which it ends, if it does.
func cutLag(text string) (before, lag string) {
	if sign := strings.LastIndexAny(text, "+-"); sign >= 0 {
		if lag := strings.TrimSpace(text[sign+1:]); lag != "" && (isDigit(lag[0]) || lag[0] == '.') {
			return strings.TrimSpace(text[:sign]), text[sign:sign+1] + strings.TrimRight(lag, ")]")
		}
	}
	return text, ""
}

func cutLinkType(text string) (before string, t pb.Link_Type, found bool) {
	runes := []rune(strings.TrimRight(text, ")] "))
	n := max(0, len(runes)-2)
	if t, found = linkTypeOf(string(runes[n:])); found {
		return strings.TrimRight(string(runes[:n]), " (:[-"), t, true
	}
	return text, t, false
}

var (
	// typeFirst matches FS2, (SS)A and SS:A+2.
	typeFirst = regexp.MustCompile(`^\(?([FS]{2})\)?[ :-]*(.+)$`)
	// unsignedLag matches Primavera's A10: FS 2d, GanttProject's 0-FS=P-1D, and A (SS, 2).
	unsignedLag = regexp.MustCompile(`^(.+?)[ :(\[-]*([FSfs]{2})[ =>:,]*([+-]? ?[\d.P].*?)[)\]]?$`)
	// bracketedName matches 12 (Dig the trench) and 12: Dig the trench.
	bracketedName = regexp.MustCompile(`^(\S+?)(?: ?[(:]| -) ?(.+?)\)?$`)
)

// splitOtherForms reads links as other programs write them, where that gives a known id.
func splitOtherForms(text string, known *draft.Names) (l writtenLink, ok bool) {
	if parts := typeFirst.FindStringSubmatch(text); parts != nil {
		if _, ok = known.Find(parts[2]); ok {
			l.id = parts[2]
		} else {
			l.id, l.lag = cutLag(parts[2])
			_, ok = known.Find(l.id)
		}
		if l.linkType, l.typed = linkTypeOf(parts[1]); ok {
			return l, true
		}
	}
	if parts := unsignedLag.FindStringSubmatch(text); parts != nil {
		l = writtenLink{id: parts[1], lag: strings.Replace(strings.Replace(parts[3], "+ ", "+", 1), "- ", "-", 1)}
		l.linkType, l.typed = linkTypeOf(parts[2])
		if _, ok = known.Find(l.id); ok {
			return l, true
		}
	}
	if parts := bracketedName.FindStringSubmatch(text); parts != nil {
		i, byID := known.Find(parts[1])
		j, byName := known.Find(parts[2])
		return writtenLink{id: parts[1]}, byID && byName && i == j
	}
	return l, false
}

var startWords = wordsList("0|start|begin|project start|inicio|debut|inizio|anfang|mulai|начало")

// isNoLink recognises the 0 or "Start" of an activity that follows nothing, where no activity is called so.
func isNoLink(item string, known *draft.Names) bool {
	_, isID := known.Find(item)
	return !isID && !strings.Contains(item, "+") && (startWords.has(keyOf(draft.WithoutPointZero(item))) || isNone(item))
}

var (
	conjunction = regexp.MustCompile(`\s*[&/+]\s*|\s+(?:and|y|e|et|und|en|dan|и)\s+|\s+`)
	run         = regexp.MustCompile(`^(.+?)\s*(?:\.\.+|…|~|\sto\s|\sthrough\s|\sbis\s)\s*(.+)$`)
	barePair    = regexp.MustCompile(`^(\S+?) ?([+-]) ?([^\s+-]+)$`)
)

// pairIn returns the two known ids of an entry such as 1-3, A-C or 1+3, and the sign between them.
func pairIn(item string, known *draft.Names) (first, last int, sign string, ok bool) {
	if !strings.ContainsAny(item, "+-–") {
		return 0, 0, "", false
	}
	parts := barePair.FindStringSubmatch(plain(item))
	if _, isID := known.Find(item); isID || parts == nil {
		return 0, 0, "", false
	}
	first, hasFirst := known.Find(parts[1])
	last, hasLast := known.Find(parts[3])
	return first, last, parts[2], hasFirst && hasLast && first != last
}

// splitEntry reads an entry of a list as one link or as several: 7 & 8, A B, A-B-D, 2..5, or AB where
// ids are letters. A pair such as 1-3 is read as the answer says: a range, a list or a lag.
func splitEntry(item string, known *draft.Names, pairs string) []writtenLink {
	if first, last, sign, ok := pairIn(item, known); ok && pairs != "lag" {
		if pairs == "range" && sign == "-" && first < last {
			return linksFrom(first, last, known)
		}
		return []writtenLink{{id: known.At(first).GetId()}, {id: known.At(last).GetId()}}
	}
	whole := splitLink(item, known)
	if _, ok := known.Find(whole.id); ok {
		return []writtenLink{whole}
	}
	text := plain(item)
	if parts := run.FindStringSubmatch(text); parts != nil {
		first, hasFirst := known.Find(parts[1])
		if last, hasLast := known.Find(parts[2]); hasFirst && hasLast && first < last {
			return linksFrom(first, last, known)
		}
	}
	var letters []string
	if !strings.ContainsFunc(text, func(r rune) bool { return !unicode.IsLetter(r) }) && known.AreLetters() {
		letters = strings.Split(text, "")
	}
	for _, words := range [...][]string{splitAtWords(text), conjunction.Split(text, -1), strings.Split(text, "-"), strings.Split(text, ". "), letters} {
		if links := allKnown(words, known); len(links) > 1 {
			return links
		}
	}
	return []writtenLink{whole}
}

// splitAtWords parts names and lagged links, which may hold spaces and signs themselves.
func splitAtWords(text string) []string {
	return strings.Split(strings.NewReplacer(" and ", "&", " y ", "&", " et ", "&", " und ", "&", " и ", "&").Replace(text), "&")
}

// allKnown reads each word as a link, or returns nil if some word names nothing.
func allKnown(words []string, known *draft.Names) (links []writtenLink) {
	for _, word := range slices.DeleteFunc(words, func(word string) bool { return word == "" }) {
		l := splitLink(strings.TrimSpace(word), known)
		if _, ok := known.Find(l.id); !ok {
			return nil
		}
		links = append(links, l)
	}
	return links
}

// longestRun bounds the links that one entry such as 2..5 stands for.
const longestRun = 1000

func linksFrom(first, last int, known *draft.Names) (links []writtenLink) {
	if last-first >= longestRun {
		return []writtenLink{{id: known.At(first).GetId() + ".." + known.At(last).GetId()}}
	}
	for i := first; i <= last; i++ {
		links = append(links, writtenLink{id: known.At(i).GetId()})
	}
	return links
}
