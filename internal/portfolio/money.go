package portfolio

import (
	"cmp"
	"math"
	"slices"

	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/model/sample"
	"github.com/tstar/tstar/internal/model/worktime"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// addMoney comes last: it needs the axis, the goals and the levels. It leaves the model with no
// Money where nothing is paid but cost × level.
func (b *builder) addMoney(options *pb.Options) {
	p := b.Source
	c := &model.Money{
		Overhead: p.GetOverhead(), Penalties: []float64{p.GetPenalty()}, Spent: p.GetSpent(),
		Budget: math.Inf(1), Origin: b.earliestDataDate(), Unlimited: options.GetUnlimited(),
	}
	if p.Budget != nil {
		c.Budget = p.GetBudget()
	}
	for _, project := range p.GetProjects() {
		c.Penalties = append(c.Penalties, project.GetPenalty())
	}
	priced := c.Overhead > 0 || c.Spent > 0 || slices.Max(c.Penalties) > 0
	for _, r := range p.GetResources() {
		hire := model.Hire{DayRate: r.GetDayRate(), IdleRate: r.GetDayRate(), Throughout: r.GetPaidThroughout()}
		if r.IdleRate != nil {
			hire.IdleRate = r.GetIdleRate()
		}
		c.Hire, priced = append(c.Hire, hire), priced || hire.DayRate > 0 || hire.IdleRate > 0
	}
	b.addFixedCosts(c)
	b.addSpans(c)
	for _, laws := range append([][]sample.Law{c.Fixed}, c.ModeCosts...) {
		for _, law := range laws {
			priced, b.Random = priced || law.Ceiling() > 0, b.Random || law.Family != sample.Fixed
		}
	}
	if b.settleRiskCosts() || priced || len(c.Spans) > 0 {
		b.SetMoney(c)
	}
}

// dataDate returns the tick from which a project's costs are still to be paid.
func (b *builder) dataDate(project int32) model.Tick {
	date := b.Source.GetDataDate()
	if project != model.Everything {
		date = cmp.Or(b.Source.GetProjects()[project].GetDataDate(), date)
	}
	t, err := worktime.Parse(date)
	if err != nil || !b.Axis.Dated() {
		return 0
	}
	return max(0, b.Axis.TickAt(t))
}

// earliestDataDate is the portfolio's data date, or else the earliest that its projects have.
func (b *builder) earliestDataDate() model.Tick {
	var dates []model.Tick
	for k, project := range b.Source.GetProjects() {
		if project.GetDataDate() != "" {
			dates = append(dates, b.dataDate(int32(k)))
		}
	}
	if b.Source.GetDataDate() != "" || len(dates) == 0 {
		return b.dataDate(model.Everything)
	}
	return slices.Min(dates)
}

func (b *builder) addFixedCosts(c *model.Money) {
	c.Fixed, c.ModeCosts = make([]sample.Law, len(b.Activities)), make([][]sample.Law, len(b.Activities))
	for i, source := range b.Source.GetActivities() {
		a, own := &b.Activities[i], LawOf(source.GetCost())
		inModes := slices.ContainsFunc(source.GetModes(), func(mode *pb.Mode) bool { return LawOf(mode.GetCost()).Ceiling() > 0 })
		if a.Progress == model.Finished {
			if inModes || own.Ceiling() > 0 {
				b.notes.Add("finished activities have a cost, which is not counted; what was paid up to the data date belongs in spent", a.ID)
			}
			continue
		}
		c.Fixed[i] = own
		for k := 0; inModes && k < len(a.Modes); k++ {
			c.ModeCosts[i] = append(c.ModeCosts[i], LawOf(source.GetModes()[k].GetCost()))
		}
	}
}

// settleRiskCosts reports whether any risk, or measure taken, costs money.
func (b *builder) settleRiskCosts() (priced bool) {
	for k, source := range b.Source.GetRisks() {
		risk := &b.Risks[k]
		if namesWork := len(source.GetActivities()) > 0 || len(source.GetWhere()) > 0; namesWork && len(risk.Activities) == 0 {
			risk.Cost = sample.Law{} // its work is finished, so it can no longer happen
		}
		costs := risk.Probability > 0 && risk.Cost.Ceiling() > 0
		priced = priced || costs || risk.Price > 0 || risk.Otherwise != nil && risk.Otherwise.Cost.Ceiling() > 0
		b.Random = b.Random || costs && (risk.Probability < 1 || risk.Cost.Family != sample.Fixed)
	}
	return priced
}

// addSpans keeps the spans that still have something to cost.
func (b *builder) addSpans(c *model.Money) {
	for _, source := range b.Source.GetSpans() {
		span := model.Span{DayCost: source.GetDayCost()}
		var tied []int32
		for _, id := range slices.Concat(source.GetActivities(), source.GetStartsWith()) {
			i := b.activityIndex[id]
			tied = append(tied, i)
			if a := &b.Activities[i]; a.Progress == model.NotStarted {
				span.Starters = append(span.Starters, i)
			} else if from := b.dataDate(a.Project); !span.Begun || from < span.From {
				span.Begun, span.From = true, from
			}
		}
		for _, id := range slices.Concat(source.GetActivities(), source.GetFinishesWith()) {
			i := b.activityIndex[id]
			if tied = append(tied, i); b.Activities[i].Progress != model.Finished {
				span.Finishers = append(span.Finishers, i)
			}
		}
		if span.DayCost > 0 && len(span.Finishers) > 0 {
			span.Project = b.ProjectOf(tied)
			c.Spans = append(c.Spans, span)
		}
	}
}
