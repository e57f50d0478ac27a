package check

import (
	"slices"

	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/portfolio"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// A path holds early dates by the rules of planning tools. They differ from the model's in three
// ways, none of which a manager without foresight can follow: a lead may reach before its
// predecessor's start, a mandatory date overrides links, and work may be as late as possible.
type path struct {
	*portfolio.Indexed
	durations, starts, finishes []model.Tick
	drivers                     []*model.Link // the link that sets each activity's dates, if one does
}

func newPath(m *portfolio.Indexed) *path {
	n := len(m.Activities)
	p := &path{m, m.MeanDurations(m.DefaultModes()), make([]model.Tick, n), make([]model.Tick, n), make([]*model.Link, n)}
	for _, i := range m.Order {
		p.placeEarly(i)
	}
	p.placeLate()
	return p
}

// due returns when a link is met. Without dates there is no planning tool to follow, so the
// model's rule for leads holds.
func (p *path) due(l *model.Link) model.Tick {
	switch {
	case p.Source.GetStartDate() == "":
		return l.Due(p.starts[l.From], p.finishes[l.From])
	case l.Type.FromStart():
		return model.After(l.Clock, p.starts[l.From], l.Lag)
	}
	return model.After(l.Clock, p.finishes[l.From], l.Lag)
}

func (p *path) placeEarly(i int32) {
	a, duration := &p.Activities[i], p.durations[i]
	start, finish := a.Release, model.Tick(0)
	if rule, ok := p.mandatory(i); ok {
		// A mandatory date that has passed cannot be kept: the release is then the data date.
		if rule.Finish {
			finish = p.Axis.TickAt(rule.Date)
		}
	} else {
		for k := range a.In {
			l := &a.In[k]
			due := p.due(l)
			if l.Type.ToFinish() {
				finish, due = max(finish, due), model.After(a.Clock, due, -duration)
			}
			if due > start {
				start, p.drivers[i] = due, l
			}
		}
	}
	p.starts[i], p.finishes[i] = a.Work(start, duration)
	p.finishes[i] = max(p.finishes[i], finish)
}

// mandatory returns the activity's mandatory constraint, if one is in force.
func (p *path) mandatory(i int32) (portfolio.Rule, bool) {
	for _, c := range p.Source.GetActivities()[i].GetConstraints() {
		rule, progress := portfolio.RuleOf(c), p.Activities[i].Progress
		if rule.Mandatory && (progress == model.NotStarted || progress == model.UnderWay && rule.Finish) {
			return rule, true
		}
	}
	return portfolio.Rule{}, false
}

func (p *path) asLateAsPossible(i int32) bool {
	return p.Activities[i].Progress == model.NotStarted && slices.ContainsFunc(p.Source.GetActivities()[i].GetConstraints(),
		func(c *pb.Constraint) bool { return c.GetType() == pb.Constraint_AS_LATE_AS_POSSIBLE })
}

// placeLate lets work that is to be as late as possible use up its free float, last first.
func (p *path) placeLate() {
	ends := make([]model.Tick, len(p.Projects)+1)
	for i, finish := range p.finishes {
		ends[p.Activities[i].Project+1] = max(ends[p.Activities[i].Project+1], finish)
	}
	for _, i := range slices.Backward(p.Order) {
		if !p.asLateAsPossible(i) {
			continue
		}
		a, duration := &p.Activities[i], p.durations[i]
		start := model.After(a.Clock, ends[a.Project+1], -duration)
		for _, l := range a.Out {
			bound := p.starts[l.To]
			if l.Type.ToFinish() {
				bound = p.finishes[l.To]
			}
			if bound = model.After(l.Clock, bound, -l.Lag); !l.Type.FromStart() {
				bound = model.After(a.Clock, bound, -duration)
			}
			start = min(start, bound)
		}
		if start > p.starts[i] {
			p.starts[i], p.finishes[i] = start, model.After(a.Clock, start, duration)
		}
	}
}
