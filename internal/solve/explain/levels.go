package explain

import (
	"context"
	"slices"

	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/model/sample"
	"github.com/tstar/tstar/internal/optimize/stochastic"
	"github.com/tstar/tstar/internal/portfolio"
	"github.com/tstar/tstar/internal/sim/dispatch"
	"github.com/tstar/tstar/internal/task"
)

// A LevelChange is the plan with one resource at another level. The zero value changes nothing.
type LevelChange struct {
	Resource int32
	By       model.Units
	// Rescaled lets crews grow or shrink with the level. Otherwise they are only cut to fit.
	Rescaled bool
}

// plan returns nil where some activity could not be done at the new level, or where rescaling the
// crews is the same as cutting them.
func (c LevelChange) plan(m *model.Model, from *model.Plan) *model.Plan {
	if c.By == 0 {
		return from
	}
	levels := slices.Clone(from.Levels)
	levels[c.Resource] += c.By
	if levels[c.Resource] < max(0, m.Resources[c.Resource].UnderWay) {
		return nil
	}
	refitted := stochastic.Refit(m, from, levels)
	if refitted == nil || !c.Rescaled {
		return refitted
	}
	if rescaled := stochastic.Rescale(m, from, levels); !slices.Equal(rescaled.Modes, refitted.Modes) {
		return rescaled
	}
	return nil
}

// A Tally is what a changed plan achieved. It has no replications where there is no such plan.
type Tally struct {
	Replications int
	Met          []int   // by goal
	Makespans    float64 // their sum
}

// MeanMakespan is in ticks.
func (t *Tally) MeanMakespan() float64 { return t.Makespans / float64(t.Replications) }

// Weakest returns the goal that falls furthest below its confidence, or clears it by least, and by how
// much it clears it. With no goal it returns −1, and minus the mean makespan. So the greater the
// margin, the better the plan.
func (t *Tally) Weakest(goals []model.Goal) (goal int, margin float64) {
	goal, margin = -1, -t.MeanMakespan()
	for g := range goals {
		if own := float64(t.Met[g])/float64(t.Replications) - goals[g].Confidence; g == 0 || own < margin {
			goal, margin = g, own
		}
	}
	return goal, margin
}

type levelPart struct {
	Change       LevelChange
	Plan         *model.Plan
	Goals        []model.Goal
	Stream       sample.Stream
	First, Count int
}

var levelTask = task.Define("what-if", func(ctx context.Context, m *model.Model, in levelPart) (*Tally, error) {
	t, plan := &Tally{Met: make([]int, len(in.Goals))}, in.Change.plan(m, in.Plan)
	if plan == nil {
		return t, nil
	}
	simulator := dispatch.Borrow(m)
	defer simulator.Release()
	simulator.Load(plan, nil)
	err := runBatches(ctx, simulator, in.Stream, in.First, in.Count, func(b *dispatch.Batch) {
		t.Replications += b.Len()
		for _, finish := range b.Finish(model.Everything) {
			t.Makespans += float64(finish)
		}
		for g, goal := range in.Goals {
			for _, finish := range b.Finish(goal.Project) {
				if finish <= goal.Deadline {
					t.Met[g]++
				}
			}
		}
	})
	return t, err
})

// MostResources returns how many resources TryLevels can afford on the model.
func MostResources(m *model.Model) int {
	return max(3, min(64, levelsBudget.work/(2*levelsBudget.least*len(m.Activities))))
}

// TryLevels measures each change on the same replications of the request's stream. It first chooses,
// on those of the other stream, whether crews should be rescaled.
func TryLevels(r *task.Runner, m *portfolio.Indexed, request Request, changes []LevelChange, other sample.Stream) ([]Tally, error) {
	e := newExplainer(r, m, request)
	n := 1
	if m.Random {
		n = e.affordable(levelsBudget, len(changes))
	}
	changes = slices.Clone(changes)
	if slices.ContainsFunc(m.Activities, func(a model.Activity) bool { return len(a.Modes) > 1 }) {
		rescaled := slices.Clone(changes)
		for k := range rescaled {
			rescaled[k].Rescaled = true
		}
		const choosingShare = 8 // of the replications
		rivals, err := e.runChanges(slices.Concat(changes, rescaled), other, max(min(n, sample.Lanes), n/choosingShare))
		if err != nil {
			return nil, err
		}
		for k := range changes {
			changes[k].Rescaled = better(&rivals[len(changes)+k], &rivals[k], e.Goals)
		}
	}
	return e.runChanges(changes, e.Stream, n)
}

func better(t, rival *Tally, goals []model.Goal) bool {
	if t.Replications == 0 {
		return false
	}
	_, margin := t.Weakest(goals)
	_, toBeat := rival.Weakest(goals)
	return margin > toBeat || margin == toBeat && t.Makespans < rival.Makespans
}

func (e *explainer) runChanges(changes []LevelChange, stream sample.Stream, n int) ([]Tally, error) {
	size := e.partSize(n, trialPartWork, sample.Lanes)
	var parts []levelPart
	for _, c := range changes {
		for first := 0; first < n; first += size {
			parts = append(parts, levelPart{c, e.Plan, e.Goals, stream, first, min(size, n-first)})
		}
	}
	found, err := task.Map(e.runner, levelTask, parts)
	if err != nil {
		return nil, err
	}
	tallies, each := make([]Tally, len(changes)), (n+size-1)/size
	for k, part := range found {
		t := &tallies[k/each]
		if t.Met == nil {
			t.Met = make([]int, len(e.Goals))
		}
		t.Replications, t.Makespans = t.Replications+part.Replications, t.Makespans+part.Makespans
		addInto(t.Met, part.Met)
	}
	return tallies, nil
}
