//nolint:misspell // headers come in many languages
package sheet

import (
	"strings"
	"sync"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// A kind is what the rows of a table describe.
type kind int

const (
	activities kind = iota
	resources
	projects
	risks
	settings
	calendars
	kinds
)

// sheetNames holds for each kind the name of its sheet, then other names that hint at it.
var sheetNames = [kinds]string{
	"Activities|tasks", "Resources|ressourcen|ressources|recursos|ресурсы", "Projects|projekte|projets|proyectos|проекты",
	"Risks|risk register|risiken|risques|riesgos|риски", "Portfolio|settings", "Calendars",
}

// A field is named by its header in an exported workbook.
type field = string

// Headers are listed with "|" between them, the surest first: where two columns could be one field,
// the earlier header wins.
const (
	idHeaders = "id|code|key|kennung|identifier|identificador|identifiant|codigo|codice|kod|код|ид|идентификатор|шифр|编号|編號|" +
		"no|nr|#|№|n|number|num|nummer|numero|ref|lp|номер|№ п/п|序号|番号|번호|unique id|uid|" + outlineHeaders
	outlineHeaders = "wbs|wbs code|outline number|psp|psp code|edt|eap|сдр"
	nameHeaders    = "name|title|bezeichnung|benennung|nom|libelle|intitule|nombre|nome|naam|nazwa|nazev|ad|название|наименование|名称|名稱|名前|이름"
	aboutHeaders   = "description|beschreibung|designation|descripcion|descricao|descrizione|omschrijving|opis|описание"
	taskHeaders    = "activity|task|vorgang|aufgabe|aktivitat|tache|activite|actividad|tarea|atividade|tarefa|attivita|taak|activiteit|" +
		"zadanie|czynnosc|работа|задача|операция|任务|活动|工作|工序|タスク|作業|작업|job|item|step"
	durationHeaders = "duration|dur|dauer|duree|duracion|duracao|durata|duur|czas trwania|trvani|sure|varighet|varaktighet|" +
		"длительность|продолжительность|工期|持续时间|期間|所要日数|기간|remaining duration|original duration|planned duration|" +
		"estimate|estimates|est|schatzung|estimation|estimacion|оценка|time|zeit|temps|tiempo|tempo|czas|время|时间|時間|t|d"
	releaseHeaders    = "release|release date|not before|start no earlier than"
	deadlineHeaders   = "deadline|deadline date|due|due date|finish by|frist|termin|echeance|date limite|plazo|fecha limite|prazo|scadenza|срок"
	confidenceHeaders = "confidence|confidence level|konfidenz|confiance|confianza|надежность"
	resourceHeaders   = "resource|ressource|recurso|risorsa|zasob|ресурс|资源|リソース|trade|role"
	projectHeaders    = "project|projekt|projet|proyecto|projeto|progetto|проект|项目|プロジェクト"
	riskHeaders       = "risk|risiko|risque|riesgo|risco|rischio|ryzyko|риск|风险"
)

// lawParts are the columns of a distribution, with the words for each. Its single value has no part.
var lawParts = [...]struct{ part, words string }{
	{"min", "optimistic|min|minimum|minimal|minimale|minima|minimo|best|low|lower|shortest|opt|мин|минимум|минимальная|乐观|最短|楽観|楽観値|낙관|o|a"},
	{"likely", "likely|most likely|most probable|mas probable|plus probable|mais provavel|piu probabile|probable|provavel|probabile|" +
		"am likely|наиболее likely|najbardziej likely|ml|normal|nominal|typical|最可能|最頻|最頻値|最可能値|m"},
	{"max", "pessimistic|max|maximum|maximal|maximale|maxima|maximo|worst|high|upper|longest|pess|pes|макс|максимум|максимальная|悲观|最长|悲観|悲観値|비관|p|b"},
	{"law", "law|distribution|dist|distribution type|verteilung|loi|distribucion|закон|распределение"},
	{"alpha", "alpha"}, {"beta", "beta"}, {"mean", "mean|expected|average"}, {"deviation", "deviation|standard deviation|std dev|sd|sigma"},
}

// stems fold the inflections of a word, in several languages, into one.
var stems = [...]struct{ word, beginnings string }{
	{"optimistic", "optimist|otimist|ottimist|optymist|оптимист|iyimser"},
	{"pessimistic", "pessimist|pesimist|pesymist|пессимист|kotumser"},
	{"likely", "wahrscheinlichst|realist|реалист|вероятна|вероятное|вероятны|prawdopodobny|waarschijnlijkst"},
	{"predecessors", "predeces|vorganger|vorgaenger|предшеств|poprzedni|voorgang|antecedent|antecessor|precedent|prerequisit|dependenc"},
}

// fillers are words that a header may have beside those that name its field.
const fillers = " task tasks activity activities case estimate estimated est value immediate of the de del la da di du in en " +
	"tarea tareas actividad actividades tarefa tarefas atividade atividades tache taches работы задачи "

// A meaning is what a header stands for; a lower rank is surer.
type meaning struct {
	field field
	rank  int
}

type vocabulary map[string]meaning

func (v vocabulary) add(f field, headers ...string) {
	for header := range strings.SplitSeq(strings.Join(headers, "|"), "|") {
		v.addKey(f, keyOf(header))
	}
}

func (v vocabulary) addKey(f field, key string) {
	if _, taken := v[key]; !taken {
		v[key] = meaning{f, len(v)}
	}
}

// addPairs adds every header that joins one of each list, in either order.
func (v vocabulary) addPairs(f field, these, those string) {
	others := keysOf(those)
	for _, this := range keysOf(these) {
		for _, that := range others {
			v.addKey(f, this+that)
			v.addKey(f, that+this)
		}
	}
}

func keysOf(headers string) []string {
	keys := strings.Split(headers, "|")
	for k := range keys {
		keys[k] = keyOf(keys[k])
	}
	return keys
}

// addLaw adds the columns of a distribution.
func (v vocabulary) addLaw(quantity field, headers string) {
	v.add(quantity, headers)
	for _, p := range lawParts {
		v.addPairs(quantity+" "+p.part, headers, p.words)
	}
}

// addKeys adds the columns that every list has. Alone, the noun is the id, or beside one the name.
func (v vocabulary) addKeys(nouns string) {
	v.addPairs("id", nouns, "id|code|no|nr|number|#")
	v.add("id", idHeaders)
	v.addPairs("name", nouns, nameHeaders)
	v.add("name", nameHeaders)
	v.add("noun", nouns)
	v.add("description", aboutHeaders)
	v.add("more", "more")
	v.add("as exported", "as exported")
}

// vocabularies is built on first use, to keep it out of the start of commands that read no spreadsheet.
var vocabularies = sync.OnceValue(func() (all [kinds]vocabulary) {
	for k := range all {
		all[k] = vocabulary{}
	}
	v := all[activities]
	v.addKeys(taskHeaders)
	v.add("name", "vorgangsname|aufgabenname|taaknaam|タスク名|作業名|작업명")
	v.add("project", projectHeaders, "project id|project name")
	v.add("predecessors", "predecessors|predecessor ids|predecessor id|pred|preds|depends on|depends|deps|after|follows|preceded by|preceding|"+
		"precedence|precedencia|precedencias|blocked by|anteriorites|anterieures|depende de|前置任务|紧前工作|紧前活动|先行タスク|先行作業|선행 작업")
	v.add("successors", "successors|successor|followed by|nachfolger|successeurs|sucesoras|sucessoras|последователи|后续任务")
	v.add("link type", "link type|dependency type|relationship type|relationship|relation")
	v.add("lag", "lag|link lag")
	v.add("from event", "from event|start event|i node|i|from")
	v.add("to event", "to event|end event|j node|j|to")
	v.add("release", releaseHeaders)
	v.add("mode", "mode")
	v.add("resources", "resources|resource names|demands|ressourcen|ressourcennamen|ressources|recursos|risorse|zasoby|ресурсы|"+
		"названия ресурсов|资源名称|リソース名|resource ids|resource id|resource name", resourceHeaders)
	v.add("units", "units|resource units|demand|crew size|headcount")
	v.add("crew", "crew resource|rate resource|crew")
	v.addPairs("crew min", "crew|crew size|rate", "min|minimum|smallest")
	v.addPairs("crew max", "crew|crew size|rate", "max|maximum|largest")
	v.add("exponent", "exponent|rate exponent")
	v.add("fixed time", "fixed time|rate fixed time")
	v.add("outline level", "outline level|gliederungsebene|niveau hierarchique|nivel de esquema|уровень структуры")
	v.add("duration min", "best") // before it is taken for b and est
	v.addLaw("duration", durationHeaders)
	for _, p := range lawParts {
		v.add("duration "+p.part, p.words)
	}
	v.addLaw("work", "work|effort|aufwand|arbeit|travail|charge|trabajo|esfuerzo|трудоемкость|трудозатраты|工时|工数")

	v = all[resources]
	v.addKeys(resourceHeaders + "|resources|crew")
	v.add("cost", "cost|unit cost|cost per unit|price|unit price|kosten|preis|cout|prix|coste|costo|precio|custo|koszt|стоимость|цена|成本|单价")
	v.add("level", "level|today|current level|capacity|available|availability|max units|units|quantity|count|anzahl|kapazitat|capacite|capacidad|количество|数量")
	v.addPairs("min level", "level|", "min|minimum|lowest")
	v.addPairs("max level", "level|", "max|maximum|highest")
	v.add("step", "step")

	v = all[projects]
	v.addKeys(projectHeaders)
	v.add("release", releaseHeaders)
	v.add("deadline", deadlineHeaders)
	v.add("confidence", confidenceHeaders)

	v = all[risks]
	v.addKeys(riskHeaders)
	v.add("probability", "probability|prob|likelihood|chance|wahrscheinlichkeit|probabilite|probabilidad|probabilidade|вероятность|概率")
	v.add("activities", "activities|affected activities|activities affected|activity ids|tasks|affected tasks|affects|applies to", taskHeaders)
	v.addLaw("delay", "delay|schedule impact|verzogerung|retard|retraso|atraso|задержка")
	v.addLaw("factor", "factor|multiplier|faktor|facteur|коэффициент")

	v = all[settings]
	v.add("id", "setting|parameter|option")
	v.add("value", "value")

	v = all[calendars]
	v.add("id", "calendar|calendar id")
	v.add("name", "name")
	v.add("hours per day", "hours per day")
	v.add("days", "weekdays")
	v.add("date", "date")
	v.add("last date", "last date")
	v.add("shifts", "shifts")
	v.add("more", "more")
	return all
})

// wordsOf splits a header into words in lower case, without accents. A capital after a small letter
// begins a word.
func wordsOf(header string) []string {
	var spaced strings.Builder
	var last rune
	for _, r := range norm.NFKD.String(header[:min(len(header), 200)]) {
		switch {
		case unicode.Is(unicode.Mn, r):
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

func join(words []string) string {
	var key strings.Builder
	for _, word := range words {
		key.WriteString(stemOf(word))
	}
	return key.String()
}

func stemOf(word string) string {
	for _, stem := range stems {
		for beginning := range strings.SplitSeq(stem.beginnings, "|") {
			// A long ending makes a compound, such as optimisticcost, not an inflection.
			if rest, ok := strings.CutPrefix(word, beginning); ok && (len(rest) < 4 || rest[0] > unicode.MaxASCII || strings.HasPrefix(rest, "isch") ||
				strings.HasPrefix(rest, "yczn") || stem.word == "predecessors") {
				return stem.word
			}
		}
	}
	return word
}

// among reports whether the key is that of one of the headers.
func among(key, headers string) bool {
	for header := range strings.SplitSeq(headers, "|") {
		if key == keyOf(header) {
			return true
		}
	}
	return false
}
