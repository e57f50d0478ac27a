package bound

import (
	"slices"

	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/model/network"
)

// never is the due time of an activity with no deadline: far beyond any, yet safe on a calendar.
const never model.Tick = 4 * model.FarthestTick

// A premise is some deadlines that are taken to be met.
type premise struct {
	network *network.Network
	due     []model.Tick // by activity
	// confidence is the least probability that they all are. It is 0 for the premise of each
	// project's deadline on its own, whose network has no link from one project to another.
	confidence float64
}

func (p *premise) byProject() bool { return p.confidence == 0 }

// premisesFor returns those worth arguing from: all the goals together and, where chance can part
// them, the portfolio's alone, a few milestones' alone, and the projects' each on its own.
func premisesFor(m *model.Model, goals []model.Goal) (premises []premise) {
	add := func(n *network.Network, confidence float64, goals ...model.Goal) {
		premises = append(premises, premise{n, m.DueTimes(goals, never), confidence})
	}
	nets, joint := model.Derived(m, newNetworks), 1.0
	for _, g := range goals {
		if m.Random {
			joint -= 1 - g.Confidence
		}
	}
	if joint > 0 && len(goals) > 0 {
		add(nets.whole, joint, goals...)
	}
	if !m.Random || len(goals) == 1 {
		return premises
	}
	var ofProjects []model.Goal
	milestones := 0
	for _, g := range goals {
		switch _, milestone := m.MilestoneAt(g.Project); {
		case milestone:
			if milestones++; milestones <= tuning.milestoneClaims {
				add(nets.whole, g.Confidence, g)
			}
		case g.Project == model.Everything:
			add(nets.whole, g.Confidence, g)
		default:
			ofProjects = append(ofProjects, g)
		}
	}
	if len(ofProjects) > 0 {
		add(nets.withinProjects, 0, ofProjects...)
	}
	return premises
}

type networks struct {
	whole *network.Network
	// withinProjects serves the backward pass only.
	withinProjects *network.Network
}

func newNetworks(m *model.Model) networks {
	whole := &network.Network{Nodes: m.Network().Nodes, Order: fileOrder(m)}
	within := &network.Network{Nodes: slices.Clone(whole.Nodes), Order: whole.Order}
	leaves := func(l model.Link) bool { return m.Activities[l.From].Project != m.Activities[l.To].Project }
	for i := range within.Nodes {
		if node := &within.Nodes[i]; slices.ContainsFunc(node.Out, leaves) {
			node.Out = slices.DeleteFunc(slices.Clone(node.Out), leaves)
		}
	}
	return networks{whole, within}
}

// fileOrder has each activity after its predecessors, and otherwise follows the file. Model.Order
// jumps between projects, which on a large portfolio misses the cache at every step.
func fileOrder(m *model.Model) (order []int32) {
	listed := make([]bool, len(m.Activities))
	var list func(i int32)
	list = func(i int32) {
		if !listed[i] {
			listed[i] = true
			for _, l := range m.Activities[i].In {
				list(l.From)
			}
			order = append(order, i)
		}
	}
	for i := range m.Activities {
		list(int32(i))
	}
	return order
}
