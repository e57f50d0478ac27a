package deterministic

import (
	"context"

	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/model/sample"
	"github.com/tstar/tstar/internal/sim/dispatch"
)

// A Sample is a range of replications of a plan. Once drawn, each is a problem with known durations.
type Sample struct {
	Plan         *model.Plan
	Goals        []model.Goal
	Stream       sample.Stream
	First, Count int
}

// A Replication is one set of durations, with its schedule as dispatched.
type Replication struct {
	Number            int
	Durations, Starts []model.Tick // by activity
	Finishes          []model.Tick // by goal
}

// Each visits in order the replications whose finishes, by goal, are wanted; all, if wanted is nil.
// A replication is valid only during its visit.
func (s *Sample) Each(ctx context.Context, m *model.Model, wanted func(finishes []model.Tick) bool, visit func(*Replication)) error {
	simulator := dispatch.Borrow(m)
	defer simulator.Release()
	simulator.Load(s.Plan, nil)
	var kept []Replication
	simulator.Run(s.Stream, s.First, s.Count, func(batch *dispatch.Batch) {
		kept = s.transpose(batch, len(m.Activities), wanted, kept)
		for k := 0; k < len(kept) && ctx.Err() == nil; k++ {
			visit(&kept[k])
		}
	})
	return ctx.Err()
}

// Work returns that of a task that draws, dispatches and sends the sample, in the generator's unit.
func (s *Sample) Work(m *model.Model) int64 {
	const toLoad, toDispatch = 250, 80 // for each activity
	return int64(len(m.Activities)*(toLoad+toDispatch*s.Count)) + taskWork
}

// transpose reads the wanted replications from a batch, reusing the given room.
func (s *Sample) transpose(batch *dispatch.Batch, activities int, wanted func([]model.Tick) bool, room []Replication) []Replication {
	all := resized(room, batch.Len())
	for k := range all {
		all[k].Number, all[k].Finishes = batch.First()+k, resized(all[k].Finishes, len(s.Goals))
	}
	for g, goal := range s.Goals {
		for k, finish := range batch.Finish(goal.Project) {
			all[k].Finishes[g] = finish
		}
	}
	kept := all[:0]
	for k := range all {
		if wanted == nil || wanted(all[k].Finishes) {
			all[k].Durations, all[k].Starts = resized(all[k].Durations, activities), resized(all[k].Starts, activities)
			all[k], all[len(kept)] = all[len(kept)], all[k]
			kept = all[:len(kept)+1]
		}
	}
	for i := 0; i < activities && len(kept) > 0; i++ {
		durations, starts := batch.Durations(int32(i)), batch.Starts(int32(i))
		for k := range kept {
			lane := kept[k].Number - batch.First()
			kept[k].Durations[i], kept[k].Starts[i] = durations[lane], starts[lane]
		}
	}
	return kept
}
