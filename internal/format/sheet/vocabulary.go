//nolint:misspell // headers come in many languages
package sheet

import (
	"cmp"
	"maps"
	"slices"
	"strings"
	"sync"
)

// A kind is what the rows of a table describe.
type kind int

const (
	activities kind = iota
	resources
	projects
	risks
	ranges
	spans
	settings
	calendars
	kinds
)

// sheetNames holds for each kind the name of its sheet, then other names that hint at it.
var sheetNames = [kinds]*wordList{
	wordsList("Activities|tasks|task table|task"), wordsList("Resources|resource table|resource sheet|rsrc|ressourcen|ressources|recursos|ресурсы"),
	wordsList("Projects|projekte|projets|proyectos|проекты"), wordsList("Risks|risk register|risiken|risques|riesgos|риски"),
	wordsList("Ranges|uncertainty"), wordsList("Spans"), wordsList("Portfolio|settings"), wordsList("Calendars|holidays"),
}

func (k kind) sheetName() string {
	name, _, _ := strings.Cut(sheetNames[k].text, "|")
	return name
}

// nouns holds the words for one row of each kind.
var nouns = [kinds]*wordList{
	wordsList(taskHeaders), wordsList(resourceHeaders + "|resources|crew"), wordsList(projectHeaders), wordsList(riskHeaders),
	wordsList("range"), wordsList("span"), wordsList("setting"), wordsList("calendar"),
}

// A field is named by its header in an exported workbook.
type field = string

// The fields of these columns end in a resource's id, or a tag's key.
const (
	demandPrefix = "demand "
	tagPrefix    = "tag "
)

// Headers are listed with "|" between them, the surest first: where two columns could be one field,
// the earlier header wins.
const (
	idHeaders = "id|code|key|kennung|identifier|identificador|identifiant|codigo|codice|kod|kode|cod|clave|код|ид|идентификатор|шифр|编号|編號|代号|" +
		"no|nr|#|№|n|number|num|nummer|numero|ref|lp|stt|s no|sr no|sl no|номер|№ п/п|序号|番号|번호|unique id|uid|" + outlineHeaders
	outlineHeaders = "wbs|wbs code|wbs id|wbs no|outline number|psp|psp code|edt|eap|сдр"
	nameHeaders    = "name|title|bezeichnung|benennung|nom|libelle|intitule|nombre|nome|naam|nazwa|nazev|nama|ten|ad|название|наименование|名称|名稱|名前|이름"
	aboutHeaders   = "description|beschreibung|designation|descripcion|descricao|descrizione|omschrijving|opis|deskripsi|uraian|описание"
	taskHeaders    = "activity|task|vorgang|aufgabe|aktivitat|tache|activite|actividad|tarea|atividade|tarefa|attivita|taak|activiteit|" +
		"zadanie|zadania|czynnosc|kegiatan|aktivitas|pekerjaan|cong viec|faaliyet|работа|задача|операция|действие|任务|活动|工作|工序|タスク|作業|작업|act|job|item|step"
	durationHeaders = "duration|dur|dauer|duree|duracion|duracao|durata|duur|czas trwania|trvani|sure|varighet|varaktighet|durasi|" +
		"длительность|продолжительность|тривалість|工期|持续时间|期間|所要日数|기간|original duration|planned duration|" +
		"estimate|est|schatzung|estimation|estimacion|oszacowanie|оценка|time|zeit|temps|tiempo|tempo|czas|waktu|thoi gian|время|时间|時間|t|d"
	releaseHeaders    = "release|release date|not before|start no earlier than"
	deadlineHeaders   = "deadline|deadline date|finish by|frist|date limite|fecha limite|scadenza|крайний срок"
	dueHeaders        = "due|due date|termin|echeance|plazo|prazo|срок"
	confidenceHeaders = "confidence|confidence level|konfidenz|confiance|confianza|надежность"
	resourceHeaders   = "resource|ressource|recurso|risorsa|zasob|ресурс|资源|リソース|trade|role"
	projectHeaders    = "project|projekt|projet|proyecto|projeto|progetto|проект|项目|プロジェクト"
	riskHeaders       = "risk|risiko|risque|riesgo|risco|rischio|ryzyko|риск|风险"
	costHeaders       = "cost|kosten|cout|coste|costo|custo|koszt|biaya|стоимость|成本"
	factorHeaders     = "factor|multiplier|faktor|facteur|коэффициент"
	startHeaders      = "start|begin|anfang|beginn|debut|inicio|comienzo|inizio|rozpoczecie|mulai|bat dau|начало|начала|开始|開始|시작"
	finishHeaders     = "finish|end|ende|fin|termino|fim|fine|zakonczenie|selesai|ket thuc|окончание|окончания|завершения|完成|结束|終了|종료"
	dateHeaders       = "|date|datum|fecha|data|tanggal|ngay|дата|日期|时间|日|일"
)

// lawParts are the columns of a distribution, with the words for each. Its single value has no part.
var lawParts = [...]struct{ part, words string }{
	{"min", "optimistic|min|minimum|minimal|minimale|minima|minimo|best|low|lower|shortest|opt|мин|минимум|минимальная|乐观|最短|楽観|楽観値|낙관|o|a"},
	{"likely", "likely|most likely|most probable|mas probable|plus probable|mais provavel|piu probabile|probable|provavel|probabile|" +
		"am likely|наиболее likely|najbardziej likely|modal|modalny|ml|normal|nominal|typical|最可能|最頻|最頻値|最可能値|m"},
	{"max", "pessimistic|max|maximum|maximal|maximale|maxima|maximo|worst|high|upper|longest|pess|pes|макс|максимум|максимальная|悲观|最长|悲観|悲観値|비관|p|b"},
	{"law", "law|distribution|dist|distribution type|verteilung|loi|distribucion|закон|распределение"},
	{"alpha", "alpha"}, {"beta", "beta"}, {"mean", "mean|expected|average"}, {"deviation", "deviation|standard deviation|std dev|sd|sigma"},
}

// A meaning is what a header stands for; a lower rank is surer.
type meaning struct {
	field field
	rank  int
}

type vocabulary map[string]meaning

// lookUp also knows the plural of a word.
func (v vocabulary) lookUp(key string) (meaning, bool) {
	const shortestSingular = 3
	if m, ok := v[key]; ok || key == "" {
		return m, ok && key != ""
	}
	for _, plural := range [...][2]string{{"s", ""}, {"es", ""}, {"ies", "y"}, {"en", ""}} {
		if stem, ok := strings.CutSuffix(key, plural[0]); ok && len(stem) >= shortestSingular && key != "notes" || key == "ids" && stem == "id" {
			if m, ok := v[stem+plural[1]]; ok {
				return meaning{m.field, m.rank + len(v)}, true
			}
		}
	}
	return meaning{}, false
}

// fields lists the fields in the order in which they were added.
func (v vocabulary) fields() []field {
	first := map[field]int{}
	for _, m := range v {
		first[m.field] = min(cmp.Or(first[m.field], len(v)), m.rank+1)
	}
	return slices.SortedFunc(maps.Keys(first), func(x, y field) int { return first[x] - first[y] })
}

// add gives a field its headers, and last its own name.
func (v vocabulary) add(f field, headers ...string) {
	for _, key := range keysOf(strings.Join(append(headers, f), "|")) {
		v.addKey(f, key)
	}
}

func (v vocabulary) addKey(f field, key string) {
	if _, taken := v[key]; !taken && key != "" {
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

// addLaw adds the columns of a distribution.
func (v vocabulary) addLaw(quantity field, headers string) {
	v.add(quantity, headers)
	for _, p := range lawParts {
		v.addPairs(quantity+" "+p.part, headers, p.words)
	}
}

// addKeys adds the columns that every list has. Alone, the noun is the id, or beside one the name.
func (v vocabulary) addKeys(k kind) {
	v.addPairs("id", nouns[k].text, "id|code|no|nr|number|#")
	v.add("id", idHeaders)
	v.addPairs("name", nouns[k].text, nameHeaders)
	v.add("name", nameHeaders)
	v.add("noun", nouns[k].text)
	v.add("description", aboutHeaders)
	v.addPairs("description", nouns[k].text, aboutHeaders)
}

// vocabularies is built on first use, to keep it out of the start of commands that read no spreadsheet.
var vocabularies = sync.OnceValue(func() (all [kinds]vocabulary) {
	for k := range kinds {
		if all[k] = (vocabulary{}); k != ranges && k != settings && k != calendars {
			all[k].addKeys(k)
		}
	}
	all[activities].addNetwork()
	all[activities].addProgress()
	all[resources].addResources()
	all[risks].addRisks()

	v := all[projects]
	v.add("release", releaseHeaders)
	v.add("deadline", deadlineHeaders, dueHeaders)
	v.add("confidence", confidenceHeaders)
	v.add("penalty", "penalty|penalty per day|liquidated damages")

	v = all[ranges]
	v.add("where", "where|applies to")
	v.addLaw("factor", factorHeaders)
	for _, p := range lawParts {
		v.add("factor "+p.part, p.words)
	}
	v.add("correlation", "correlation|korrelation|correlacion|корреляция")

	v = all[spans]
	v.add("day cost", "day cost|cost per day|daily cost")
	v.add("activities", "activities|tasks")
	v.add("starts with")
	v.add("finishes with")

	all[settings].add("id", "setting|parameter|option")
	all[settings].add("value")

	v = all[calendars]
	v.addKey("id", "calendar")
	v.addKey("id", "calendarid")
	v.add("name", "name|description")
	v.add("hours per day")
	v.addKey("days", "weekdays")
	v.add("date")
	v.add("holiday", "holiday|holiday date|public holiday|non working day|feiertag|feiertage|jour ferie|festivo|feriado")
	v.add("last date")
	v.add("shifts")
	for _, v := range all {
		v.add("more")
		v.add("as exported")
	}
	return all
})

func (v vocabulary) addNetwork() {
	v.add("name", "vorgangsname|aufgabenname|taaknaam|タスク名|作業名|작업명")
	v.add("predecessors", "predecessor details|predecessors|predecessor ids|predecessor id|pred|depends on|depends|deps|after|follows|preceded by|preceding|"+
		"precedence|precedencia|blocked by|anteriorites|anterieures|depende de|kegiatan pendahulu|pendahulu|前置任务|紧前工作|紧前活动|先行タスク|先行作業|선행 작업")
	v.add("successors", "successor details|successors|successor|successor id|succ|followed by|nachfolger|successeurs|sucesoras|sucessoras|последователи|后续任务|紧后工作")
	v.add("link type", "link type|dependency type|relationship type|relation type|relationship|relation")
	v.add("lag", "lag|link lag|lag time|lead lag")
	v.add("from event", "from event|start event|start node|from node|i node|node i|i|from")
	v.add("to event", "to event|end event|end node|to node|j node|node j|j|to")
	v.add("duration min", "best") // before it is taken for b and est
	v.addLaw("duration", durationHeaders)
	for _, p := range lawParts {
		v.add("duration "+p.part, p.words)
	}
	v.add("unit", "time unit|duration unit|unit|uom|einheit|unite|unidad|unidade|unita|jednostka|satuan|единица|ед изм|单位")
	v.add("resources", "resources|resource names|demands|ressourcen|ressourcennamen|ressources|recursos|risorse|zasoby|ресурсы|"+
		"названия ресурсов|资源名称|リソース名|resource ids|resource id|resource name|nombres de los recursos|noms ressources", resourceHeaders)
	v.add("units", "units|resource units|assignment units|budgeted units time|demand|crew size|team size|gang size|headcount|manpower")
	v.addPairs("units", "|no of|number of|nr of|#|# of", "people|persons|workers|men|staff|operatives")
	v.add("crew", "crew resource|rate resource|crew")
	v.addPairs("crew min", "crew|crew size|rate", "min|minimum|smallest")
	v.addPairs("crew max", "crew|crew size|rate", "max|maximum|largest")
	v.addLaw("work", "work|effort|aufwand|arbeit|travail|charge|trabajo|esfuerzo|трудоемкость|трудозатраты|工时|工数|budgeted units")
	v.add("exponent", "exponent|rate exponent")
	v.add("fixed time", "fixed time|rate fixed time")
	v.add("mode")
	v.addLaw("mode cost", "mode cost")
	v.addLaw("cost", "fixed cost|"+costHeaders+"|direct cost")
	v.add("project", projectHeaders, "project id|project name")
	v.add("calendar", "calendar|task calendar")
	v.add("release", releaseHeaders)
	v.add("deadline", deadlineHeaders)
	v.add("confidence", confidenceHeaders)
	v.add("priority", "priority|prioritat|priorite|prioridad|prioridade|приоритет")
	v.add("outline level", "outline level|wbs level|indent level|gliederungsebene|niveau hierarchique|nivel de esquema|уровень структуры")
	v.add("parent", "parent|parent id|parent task")
	v.add("summary", "summary|is summary")
	v.add("milestone", "milestone|is milestone|meilenstein|jalon|hito|веха")
	v.add("active", "active|aktiv|actif|activo|ativo|attiva|активная|include|included|enabled")
	v.add("inactive", "inactive|cancelled|canceled|excluded")
}

func (v vocabulary) addProgress() {
	const (
		planned  = "|planned|plan|scheduled|geplanter|prevu|prevista|previsto|плановая|плановое|计划"
		actual   = "actual|real|reel|ist|effettivo|фактическая|фактическое|实际"
		baseline = "baseline|bl|bl project|bl1|basis"
	)
	for _, end := range [...][2]string{{"start", startHeaders}, {"finish", finishHeaders}} {
		for _, date := range strings.Split(dateHeaders, "|") {
			for _, word := range keysOf(end[1]) {
				for _, when := range [...][2]string{{"", planned}, {"actual ", actual}, {"baseline ", baseline}} {
					v.addPairs(when[0]+end[0], when[1], word+date+"|"+date+word)
				}
			}
		}
	}
	v.add("finish", dueHeaders)
	v.add("remaining", "remaining duration|remaining|rem dur")
	v.addPairs("baseline duration", baseline, "duration")
	v.add("percent complete", "% complete|percent complete|duration % complete|activity % complete|% done|progress")
	v.add("status", "status|state")
	v.add("constraint type", "constraint type|primary constraint")
	v.add("constraint date", "constraint date|primary constraint date")
}

func (v vocabulary) addResources() {
	v.add("day rate", "day rate|daily rate|rate per day|cost per day|hourly rate|hour rate|rate per hour|cost per hour|weekly rate|rate per week|cost per week|"+
		"standard rate|std rate|tagessatz|stundensatz|standardsatz|taux standard|tasa estandar|стандартная ставка|ставка|rate")
	v.add("idle rate", "idle rate|standby rate")
	v.add("paid throughout")
	v.add("cost per use", "cost per use|cost use")
	v.add("cost", "cost|unit cost|cost per unit|price|unit price|preis|prix|precio|цена|单价", costHeaders)
	v.add("level", "level|today|current level|capacity|available|availability|max units|units|quantity|count|anzahl|kapazitat|capacite|capacidad|количество|数量")
	v.addPairs("min level", "level|", "min|minimum|lowest")
	v.addPairs("max level", "level|", "max|maximum|highest")
	v.add("step")
	v.add("type", "type|resource type")
}

func (v vocabulary) addRisks() {
	const (
		probability = "probability|prob|likelihood|chance|wahrscheinlichkeit|probabilite|probabilidad|probabilidade|вероятность|概率"
		delay       = "delay|schedule impact|time impact|verzogerung|retard|retraso|atraso|задержка"
	)
	v.add("probability", probability)
	v.add("activities", "activities|affected activities|activities affected|activity ids|tasks|affected tasks|affects|applies to", taskHeaders)
	v.add("where")
	v.addLaw("delay", delay)
	v.addLaw("factor", factorHeaders)
	v.addLaw("cost", "cost|cost impact")
	v.addPairs("mitigated probability", "mitigated|residual", probability)
	v.addLaw("mitigated delay", "mitigated delay|residual delay")
	v.addLaw("mitigated factor", "mitigated factor|residual factor")
	v.addLaw("mitigated cost", "mitigated cost|residual cost")
	v.add("mitigation price", "mitigation price|mitigation cost|price")
}
