package sheet

import (
	"cmp"
	"slices"
	"strings"

	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"

	"github.com/tstar/tstar/internal/format/draft"
	"github.com/tstar/tstar/internal/portfolio/validate"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// readRegisters reads the tables of the given kinds, which are not activities, settings or calendars.
func (r *reader) readRegisters(tables []*table, which ...kind) {
	var known *draft.Names
	activities := func() *draft.Names {
		if known == nil {
			known = draft.NamesOf(r.Portfolio.GetActivities())
		}
		return known
	}
	for _, k := range which {
		switch k {
		case resources:
			r.eachRow(tables, k, validate.MostResources, record.readResource)
		case projects:
			r.eachRow(tables, k, validate.MostProjects, record.readProject)
		case risks:
			r.eachRow(tables, k, validate.MostRisks, func(rec record) { rec.readRisk(activities()) })
		case ranges:
			r.eachRow(tables, k, validate.MostRisks, record.readRange)
		default:
			r.eachRow(tables, k, validate.MostRisks, func(rec record) { rec.readSpan(activities()) })
		}
	}
}

// eachRow reads the rows of all tables of one kind, but for their headings and totals.
func (r *reader) eachRow(tables []*table, k kind, most int, read func(record)) {
	count := 0
	for _, t := range tables {
		if t.kind != k {
			continue
		}
		t.settleWhereColumns()
		for _, row := range t.rows {
			rec := record{r, t, row}
			isSum := isTotalText(rec.id("id")) && !rec.given("as exported") || !rec.given("id") && isTotal(row)
			isHeading := filled(row) == 1 && (!rec.given("id") || k == risks || k == resources && r.Overlay) && (k != ranges || !rec.given("correlation", "factor"))
			if k != calendars && k != settings && (isSum || isHeading) {
				r.omit("rows are headings or totals", row.At(firstFilled(row)).Text)
				continue
			}
			if count++; count > most {
				r.Faults.Add(t.origin(row).String(), "the table is past the limit of %d rows", most)
				return
			}
			read(rec)
		}
	}
}

// givenFields returns those fields of a message whose cells are filled, be it with a zero.
func (r record) givenFields(m proto.Message, fields ...field) (given draft.Fields) {
	for _, f := range fields {
		if r.given(f) {
			given |= draft.FieldsOf(m, protoreflect.Name(nameOf(f)))
		}
	}
	return given
}

var materialWords = wordsList("material|materiel|materiale|cost|kosten|cout|costo|материальный|затраты")

func (r record) readResource() {
	switch {
	case r.id("id") == "0" && r.table.has("name", "type") && !r.given("name", "as exported"): // MS Project's row for "unassigned"
		r.omit("rows stand for no resource", "0")
		return
	case r.says("type", materialWords):
		r.materials[strings.ToLower(cmp.Or(r.cell("name").Text, r.id("id")))] = price{valueOf(r.amount("day rate")), valueOf(r.amount("cost per use"))}
		r.leaveOut(materialsNote, cmp.Or(r.cell("name").Text, r.id("id")))
		return
	}
	resource := &pb.Resource{
		Id: r.id("id"), Name: r.cell("name").Text, Cost: valueOf(r.amount("cost")),
		Level: r.number("level"), MinLevel: r.number("min level"), MaxLevel: r.number("max level"), Step: r.number("step"),
		DayRate: valueOf(r.rate("day rate")), IdleRate: r.rate("idle rate"), PaidThroughout: r.says("paid throughout", yesWords),
	}
	if perUse := valueOf(r.amount("cost per use")); perUse != 0 {
		r.perUse[resource.GetId()] = perUse
	}
	r.more("more", resource)
	zeros := r.givenFields(resource, "cost", "day rate")
	if r.says("paid throughout", noWords) {
		zeros |= draft.FieldsOf(resource, "paid_throughout")
	}
	r.compareMark(r.add("resources", resource, zeros), resource)
	r.Portfolio.Resources = append(r.Portfolio.Resources, resource)
}

func (r record) readProject() {
	project := &pb.Project{Id: r.id("id"), Name: r.cell("name").Text, Confidence: r.number("confidence"), Penalty: valueOf(r.rate("penalty"))}
	release, date := r.moment("release")
	project.Release, project.ReleaseDate = valueOf(release), date
	project.Deadline, project.DeadlineDate = r.moment("deadline")
	r.more("more", project)
	r.add("projects", project, r.givenFields(project, "release", "penalty"))
	r.Portfolio.Projects = append(r.Portfolio.Projects, project)
}

// ids returns the activities in a list.
func (r record) ids(f field, known *draft.Names) (ids []string) {
	for _, item := range r.items(f, known, neverDecimal) {
		if id, rest, ok := cutQuoted(item); ok && rest == "" {
			item = id
		}
		ids = append(ids, item)
	}
	return ids
}

func (r record) readRisk(known *draft.Names) {
	risk := &pb.Risk{Id: r.id("id"), Name: r.cell("name").Text, Probability: r.number("probability"), Activities: r.ids("activities", known)}
	if risk.Where = r.where(); len(risk.GetWhere()) == 0 && r.given("where") {
		risk.Where = draft.Everything()
	}
	risk.Delay, risk.Factor = r.effect("")
	risk.Cost, _ = r.distribution("cost")
	measure := &pb.Mitigation{Probability: r.number("mitigated probability"), Price: valueOf(r.amount("mitigation price"))}
	measure.Delay, measure.Factor = r.effect("mitigated ")
	if measure.Cost, _ = r.distribution("mitigated cost"); draft.Populated(measure) != 0 {
		risk.Mitigated = measure
	}
	r.more("more", risk)
	r.add("risks", risk, 0)
	r.Portfolio.Risks = append(r.Portfolio.Risks, risk)
}

// effect reads a risk's delay and factor. A delay in percent is a factor.
func (r record) effect(prefix string) (delay, factor *pb.Distribution) {
	quantity := prefix + "delay"
	inPercent := func(f field) bool { return r.given(f) && (isPercentCell(r.cell(f)) || r.label(f).percent) }
	if slices.ContainsFunc(partsOf(quantity).values[:], inPercent) && !r.hasEstimate(prefix+"factor") {
		factor, _ = (&estimate{record: r, parts: partsOf(quantity), quantity: quantity, isFactor: true}).read()
		return nil, factor
	}
	delay, elapsed := r.distribution(quantity)
	if elapsed {
		r.fault(quantity, "a delay cannot be elapsed time")
	}
	factor, _ = r.distribution(prefix + "factor")
	return delay, factor
}

func (r record) readRange() {
	line := &pb.Range{Where: r.where(), Correlation: valueOf(r.number("correlation"))}
	line.Factor, _ = r.distribution("factor")
	r.more("more", line)
	r.add("ranges", line, 0)
	r.Portfolio.Ranges = append(r.Portfolio.Ranges, line)
}

func (r record) readSpan(known *draft.Names) {
	span := &pb.Span{
		Id: r.id("id"), Name: r.cell("name").Text, DayCost: valueOf(r.rate("day cost")),
		Activities: r.ids("activities", known), StartsWith: r.ids("starts with", known), FinishesWith: r.ids("finishes with", known),
	}
	r.more("more", span)
	r.compareMark(r.add("spans", span, r.givenFields(span, "day cost")), span)
	r.Portfolio.Spans = append(r.Portfolio.Spans, span)
}
