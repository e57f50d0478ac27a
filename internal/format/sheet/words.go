//nolint:misspell // headers come in many languages
package sheet

import (
	"slices"
	"strings"
	"sync"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// fillers are words that a header may have beside those that name its field.
var fillers = wordsList("task|tasks|activity|activities|case|estimate|estimated|est|value|immediate|of|the|de|del|la|da|di|du|in|en|em|per|" +
	"tarea|tareas|actividad|actividades|tarefa|tarefas|atividade|atividades|tache|taches|работы|задачи")

// stems fold the inflections of a word, in several languages, into one.
var stems = [...]struct {
	word       string
	beginnings []string
}{
	{"optimistic", strings.Fields("optimist otimist ottimist optymist оптимист iyimser")},
	{"pessimistic", strings.Fields("pessimist pesimist pesymist пессимист kotumser")},
	{"likely", strings.Fields("wahrscheinlichst realist реалист вероятна вероятное вероятны prawdopodobny waarschijnlijkst")},
	{"predecessors", strings.Fields("predeces vorganger vorgaenger предшеств poprzedni voorgang antecedent antecessor precedent prerequisit dependenc")},
}

// wordsOf splits a header into words in lower case, without accents. A capital after a small letter
// begins a word.
func wordsOf(header string) []string {
	const longest = 200
	var spaced strings.Builder
	var last rune
	for _, r := range norm.NFKD.String(header[:min(len(header), longest)]) {
		switch {
		case r > unicode.MaxASCII && unicode.Is(unicode.Mn, r):
			continue
		case r == '#' || r == '%':
			spaced.WriteString(" " + string(r) + " ")
		case !unicode.IsLetter(r) && !unicode.IsDigit(r):
			spaced.WriteByte(' ')
		case unicode.IsUpper(r) && unicode.IsLower(last):
			spaced.WriteString(" " + string(unicode.ToLower(r)))
		default:
			spaced.WriteRune(unicode.ToLower(r))
		}
		last = r
	}
	return strings.Fields(spaced.String())
}

// keyOf returns what all spellings of a header share.
func keyOf(header string) string { return join(wordsOf(header)) }

func keysOf(headers string) []string {
	keys := strings.Split(headers, "|")
	for k := range keys {
		keys[k] = keyOf(keys[k])
	}
	return keys
}

func join(words []string) string {
	var key strings.Builder
	for _, word := range words {
		key.WriteString(stemOf(word))
	}
	return key.String()
}

func stemOf(word string) string {
	for _, stem := range stems {
		for _, beginning := range stem.beginnings {
			if rest, ok := strings.CutPrefix(word, beginning); ok && (isInflection(rest) || stem.word == "predecessors") {
				return stem.word
			}
		}
	}
	return word
}

// isInflection tells the ending of "optimistische" from that of a compound such as "optimisticcost".
func isInflection(ending string) bool {
	const longest = 3
	return len(ending) <= longest || ending[0] > unicode.MaxASCII || strings.HasPrefix(ending, "isch") || strings.HasPrefix(ending, "yczn")
}

// A wordList holds words or phrases, with "|" between them. One that ends in * also stands for all
// that begin so.
type wordList struct {
	text     string
	once     sync.Once
	keys     map[string]bool
	prefixes []string
}

func wordsList(text string) *wordList { return &wordList{text: text} }

// has reports whether the key is that of one of the words.
func (w *wordList) has(key string) bool {
	w.once.Do(func() {
		w.keys = map[string]bool{}
		for word := range strings.SplitSeq(w.text, "|") {
			if w.keys[keyOf(word)] = true; strings.HasSuffix(word, "*") {
				w.prefixes = append(w.prefixes, keyOf(word))
			}
		}
	})
	return w.keys[key] || slices.ContainsFunc(w.prefixes, func(prefix string) bool {
		// Chinese and Japanese put no spaces between words.
		return strings.HasPrefix(key, prefix) || unicode.Is(unicode.Han, []rune(prefix)[0]) && strings.Contains(key, prefix)
	})
}

// match reports whether one of the label's words, or two that follow each other, are in the list.
func (w *wordList) match(l label) bool {
	for k, word := range l.words {
		if w.has(stemOf(word)) || k > 0 && w.has(join(l.words[k-1:k+1])) {
			return true
		}
	}
	return false
}

func (w *wordList) matchAny(labels []label) bool { return slices.ContainsFunc(labels, w.match) }

// These words make a header that is not in the vocabulary a likelier, or an unlikely, holder of a field.
var (
	linkWords = wordsList("predecessors|pred*|preced*|prece*|prereq*|depend*|previous|prior|previa*|anterior*|anterieur*|pendahulu*|mendahului|sebelum*|truoc|" +
		"oncul*|onceki|poprzedz*|предыдущ*|попередн*|紧前*|前置*|先行*|선행*")
	successorWords = wordsList("succe*|suce*|next|follow*|siguiente*|suivant*|nachfolg*|pengikut|последующ*|紧后*|后续*")
	timeWords      = wordsList("durat*|durac*|duree*|duras*|dur|dauer*|duur*|durt*|time|times|tiempo*|tempo|temps|zeit|czas*|waktu|thoi gian|sure*|length|how long|" +
		"длительн*|продолжит*|тривал*|время|工期*|时间*|時間*|期間*|日数*|기간*")
	partWords = [...]*wordList{
		wordsList("optimistic|optimis|opt|min|minim*|best|shortest|乐观*|楽観*"),
		wordsList("likely|probab*|provav*|modal*|normal|最可能*"),
		wordsList("pessimistic|pesimis|pess|max|maxim*|worst|longest|悲观*|悲観*"),
	}
	moneyWords = wordsList("cost*|price*|budget*|usd|eur|gbp|kosten|cout*|custo*|koszt*|biaya|chi phi|стоимост*|成本*|费用*")
	// derivedWords head figures that are computed from a schedule, or are not its durations.
	derivedWords = wordsList("es|ef|ls|lf|est|eft|lst|lft|tf|sl|slack|float|holgura|folga|marge|puffer|early|earliest|late|latest|varian*|σ|σ2|deviation|" +
		"critical|critic*|actual|baseline|crash*|slope|start|finish|end|complete*|progress|%|priority|points|rank|score|weight|quantity|qty|lag|level|резерв")
	remarkWords = wordsList("note|notes|comment*|remark*|reason|basis|bemerkung*|notiz*|nota|notas|observ*|uwagi|keterangan|примечан*|коммент*|备注*|備考*")
	factorWords = wordsList(factorHeaders)

	yesWords  = wordsList("yes|y|true|1|x|ja|oui|si|sim|tak|ya|co|да|是|はい")
	noWords   = wordsList("no|n|false|0|nein|non|nao|nie|nee|tidak|khong|нет|否|いいえ")
	noneWords = wordsList("none|n/a|na|nan|null|nil|no|nothing|keine|kein|aucun|aucune|neant|ninguno|ninguna|nenhum|nenhuma|nessuno|nessuna|brak|geen|" +
		"tidak ada|khong|yok|нет|无|なし|없음")
)

// isNone reports whether the text says that there is nothing: a dash, or a word such as n/a.
func isNone(text string) bool {
	const longest = len("tidak ada")
	return text != "" && !isDigit(text[0]) && text[0] != '#' && (strings.Trim(text, "-–—−_/.∅Ø") == "" || len(text) <= longest && noneWords.has(keyOf(text)))
}
