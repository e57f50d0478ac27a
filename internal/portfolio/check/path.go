package check

import (
	"slices"

	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/model/network"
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
	p := &path{Indexed: m, durations: m.MeanDurations(m.DefaultModes())}
	// Without dates there is no planning tool to follow, so the model's rule for leads holds.
	net := &network.Network{Nodes: slices.Clone(m.Network().Nodes), Order: m.Order, FreeLeads: m.Axis.Dated()}
	for i := range net.Nodes {
		if rule, ok := p.mandatory(int32(i)); ok {
			// The date is already in the release, unless it has passed: that is then the data date.
			node := &net.Nodes[i]
			if node.In, node.EarliestFinish = nil, 0; rule.Finish {
				node.EarliestFinish = p.Axis.TickAt(rule.Date)
			}
		}
	}
	early := net.CriticalPath(p.durations)
	p.starts, p.finishes, p.drivers = early.Starts, early.Finishes, early.Drivers
	p.placeLate(net)
	return p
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
func (p *path) placeLate(net *network.Network) {
	ends := make([]model.Tick, len(p.Projects)+1)
	for i, finish := range p.finishes {
		ends[p.Activities[i].Project+1] = max(ends[p.Activities[i].Project+1], finish)
	}
	for _, i := range slices.Backward(p.Order) {
		if !p.asLateAsPossible(i) {
			continue
		}
		a, duration := &p.Activities[i], p.durations[i]
		start, _ := net.LatestFor(i, duration, ends[a.Project+1], network.Times{Starts: p.starts, Finishes: p.finishes})
		if start > p.starts[i] {
			p.starts[i], p.finishes[i] = start, model.After(a.Clock, start, duration)
		}
	}
}
