package stochastic

import (
	"slices"

	"github.com/tstar/tstar/internal/model"
)

// A genome is a plan in the form that the searches change. A decoder turns it into a plan.
type genome struct {
	Genes []float64 // see encoding
	// Levels, unless nil, are used in place of those of the genes.
	Levels []model.Units
	Holds  []model.Hold // beside the anchors, and those of the triggers
	// Triggers are, by arrival, what its gene counts from. nil stands for none at all.
	Triggers []trigger
}

func (g genome) clone() genome {
	return genome{slices.Clone(g.Genes), slices.Clone(g.Levels), slices.Clone(g.Holds), slices.Clone(g.Triggers)}
}

// A move is a change to a genome that has Levels. Moves are plain data, so that they can travel to
// workers and be joined. The zero move changes nothing.
type move struct {
	Levels    []levelChange
	Genes     []geneChange
	Add, Drop []model.Hold
	Triggers  []triggerChange
}

type levelChange struct {
	Resource int
	To       model.Units
}

type geneChange struct {
	Gene int
	By   float64
}

type triggerChange struct {
	Arrival int
	To      trigger
}

func (mv *move) isEmpty() bool {
	return len(mv.Levels)+len(mv.Genes)+len(mv.Add)+len(mv.Drop)+len(mv.Triggers) == 0
}

func (mv *move) mayCloseCycle() bool { return len(mv.Add)+len(mv.Triggers) > 0 }

func (mv *move) equal(other *move) bool {
	return slices.Equal(mv.Levels, other.Levels) && slices.Equal(mv.Genes, other.Genes) &&
		slices.Equal(mv.Add, other.Add) && slices.Equal(mv.Drop, other.Drop) && slices.Equal(mv.Triggers, other.Triggers)
}

func (mv *move) shift(gene int, by float64) {
	if by != 0 {
		mv.Genes = append(mv.Genes, geneChange{gene, by})
	}
}

func (mv *move) join(other *move) {
	mv.Levels, mv.Genes = append(mv.Levels, other.Levels...), append(mv.Genes, other.Genes...)
	mv.Add, mv.Drop = append(mv.Add, other.Add...), append(mv.Drop, other.Drop...)
	mv.Triggers = append(mv.Triggers, other.Triggers...)
}

// apply returns a copy of the genome with the move made.
func (e *encoding) apply(g genome, mv *move) genome {
	g = g.clone()
	for _, c := range mv.Levels {
		g.Levels[c.Resource], g.Genes[e.levelsAt+c.Resource] = c.To, logLevel(c.To)
	}
	for _, c := range mv.Genes {
		g.Genes[c.Gene] += c.By
	}
	g.Holds = slices.DeleteFunc(g.Holds, func(h model.Hold) bool { return slices.Contains(mv.Drop, h) })
	for _, h := range mv.Add {
		if !slices.Contains(g.Holds, h) {
			g.Holds = append(g.Holds, h)
		}
	}
	for _, c := range mv.Triggers {
		if g.Triggers == nil {
			g.Triggers = make([]trigger, len(e.arrivals))
		}
		g.Triggers[c.Arrival] = c.To
	}
	return g
}

// isAcyclic reports whether the genome's holds close no cycle. Anchors cannot, since they follow links.
func (e *encoding) isAcyclic(g *genome) bool {
	holds := slices.Clone(g.Holds)
	for k, t := range g.Triggers {
		holds = e.arrivals[k].appendHolds(holds, t, 0)
	}
	_, acyclic := e.model.OrderWith(holds)
	return acyclic
}
