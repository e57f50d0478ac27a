package deterministic

import (
	"context"

	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/model/sample"
	"github.com/tstar/tstar/internal/sim/dispatch"
)

// sets is a range of replications of a plan, each a set of durations.
type sets struct {
	Plan         *model.Plan
	Goals        []model.Goal
	Stream       sample.Stream
	First, Count int
}

// A set is one replication, as dispatched.
type set struct {
	replication       int
	durations, starts []model.Tick // by activity
	finishes          []model.Tick // by goal
}

// each visits in order the sets whose finishes, by goal, are wanted.
func (s *sets) each(ctx context.Context, m *model.Model, wanted func(finishes []model.Tick) bool, visit func(*set)) error {
	simulator := dispatch.Borrow(m)
	defer simulator.Release()
	simulator.Load(s.Plan, nil)
	var kept []set
	simulator.Run(s.Stream, s.First, s.Count, func(batch *dispatch.Batch) {
		kept = s.transpose(batch, len(m.Activities), wanted, kept)
		for k := 0; k < len(kept) && ctx.Err() == nil; k++ {
			visit(&kept[k])
		}
	})
	return ctx.Err()
}

// transpose reads the wanted sets from a batch, reusing the given room.
func (s *sets) transpose(batch *dispatch.Batch, activities int, wanted func([]model.Tick) bool, room []set) []set {
	all := resized(room, batch.Len())
	for k := range all {
		all[k].replication, all[k].finishes = batch.First()+k, resized(all[k].finishes, len(s.Goals))
	}
	for g, goal := range s.Goals {
		for k, finish := range batch.Finish(goal.Project) {
			all[k].finishes[g] = finish
		}
	}
	kept := all[:0]
	for k := range all {
		if wanted(all[k].finishes) {
			all[k].durations, all[k].starts = resized(all[k].durations, activities), resized(all[k].starts, activities)
			all[k], all[len(kept)] = all[len(kept)], all[k]
			kept = all[:len(kept)+1]
		}
	}
	for i := 0; i < activities && len(kept) > 0; i++ {
		durations, starts := batch.Durations(int32(i)), batch.Starts(int32(i))
		for k := range kept {
			lane := kept[k].replication - batch.First()
			kept[k].durations[i], kept[k].starts[i] = durations[lane], starts[lane]
		}
	}
	return kept
}
