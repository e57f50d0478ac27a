package validate

import (
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// The limits on spans. Each tie is looked at in every replication.
const (
	mostSpans    = MostActivities
	mostSpanTies = MostLinks
)

// checkMoney checks every amount but a resource's cost, which checkResources does.
func (c *checker) checkMoney() {
	p := c.p
	c.amount(top("overhead"), p.GetOverhead())
	c.amount(top("spent"), p.GetSpent())
	c.optional(top("budget"), p.Budget, 0, mostCost)
	c.penalty(top("penalty"), p.GetPenalty(), p.Deadline != nil || p.GetDeadlineDate() != "", "give the portfolio one, or use --deadline")
	for k, project := range p.GetProjects() {
		if project != nil {
			hasDeadline := project.Deadline != nil || project.GetDeadlineDate() != ""
			c.penalty(at("projects", k, project.GetId()).field("penalty"), project.GetPenalty(), hasDeadline, "give the project one")
		}
	}
	for s, r := range p.GetResources() {
		where := at("resources", s, r.GetId())
		c.amount(where.field("day_rate"), r.GetDayRate())
		c.amount(where.field("idle_rate"), r.GetIdleRate())
	}
	for i, a := range p.GetActivities() {
		where, open := at("activities", i, a.GetId()), a.GetActualFinishDate() == ""
		c.cost(where.field("cost"), a.GetCost(), open)
		for k, mode := range a.GetModes() {
			c.cost(where.item("modes", k).field("cost"), mode.GetCost(), open)
		}
	}
	for k, r := range p.GetRisks() {
		where := at("risks", k, r.GetId())
		c.cost(where.field("cost"), r.GetCost(), true)
		c.cost(where.field("mitigated").field("cost"), r.GetMitigated().GetCost(), false)
		c.amount(where.field("mitigated").field("price"), r.GetMitigated().GetPrice())
	}
	c.checkSpans()
}

func (c *checker) amount(where place, x float64) bool { return c.number(where, x, 0, mostCost) }

func (c *checker) penalty(where place, x float64, hasDeadline bool, advice string) {
	if c.amount(where, x) && x > 0 && !hasDeadline {
		c.add(where, "is paid for each day past a deadline, and there is none; %s", advice)
	}
}

// cost checks an amount that may be absent or random. drawn says whether replications draw it.
func (c *checker) cost(where place, d *pb.Distribution, drawn bool) {
	if d != nil {
		c.noteRandom(where, c.distribution(where, d, mostCost) && drawn)
	}
}

func (c *checker) checkSpans() {
	spans, ties := c.p.GetSpans(), 0
	for _, span := range spans {
		ties += len(span.GetActivities()) + len(span.GetStartsWith()) + len(span.GetFinishesWith())
	}
	if len(spans) > mostSpans || ties > mostSpanTies {
		c.add(top("spans"), "%d spans with %d ties to activities are past the limit of %d and %d", len(spans), ties, mostSpans, mostSpanTies)
		return
	}
	indexOf(c, "spans", "span", spans)
	for k, span := range spans {
		where := at("spans", k, span.GetId())
		c.amount(where.field("day_cost"), span.GetDayCost())
		count := func(field string, ids []string) int {
			for n, id := range ids {
				c.find(where.item(field, n), &c.activities, id)
			}
			return len(ids)
		}
		both, starts, finishes := count("activities", span.GetActivities()), count("starts_with", span.GetStartsWith()), count("finishes_with", span.GetFinishesWith())
		switch {
		case both > 0:
		case starts == 0 && finishes == 0:
			c.add(where, "is tied to nothing; list its activities, or give starts_with and finishes_with")
		case starts == 0:
			c.add(where, "is tied to nothing that begins it; give starts_with or activities")
		case finishes == 0:
			c.add(where, "is tied to nothing that ends it; give finishes_with or activities")
		}
	}
}
