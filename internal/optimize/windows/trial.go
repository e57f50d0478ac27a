package windows

import (
	"context"
	"math/bits"

	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/model/sample"
	"github.com/tstar/tstar/internal/sim/dispatch"
	"github.com/tstar/tstar/internal/task"
)

// The ways of delivering that the promise must survive.
const (
	atLatest  = iota // all at t**
	scattered        // each at random in its window
	ways
)

// mostScatterLoss is how far below its confidence scattered deliveries may take a goal.
const mostScatterLoss = 0.01

// A trial dispatches a range of replications under one set of deliveries.
type trial struct {
	Plan  *model.Plan
	Goals []model.Goal
	// Earliest, where given, scatters each delivery between itself and Latest.
	Earliest, Latest []model.Tick
	Stream           sample.Stream
	First, Count     int
}

// outcomes has a bit for each replication, which is set if it met a goal. Unlike a count, it shows
// where two trials on the same replications differ.
type outcomes []uint64

const wordBits = 64

func (o outcomes) met() (count int) {
	for _, word := range o {
		count += bits.OnesCount64(word)
	}
	return count
}

func (o outcomes) differences(other outcomes) (count int) {
	for k, word := range o {
		count += bits.OnesCount64(word ^ other[k])
	}
	return count
}

// trialTask returns the outcomes by goal.
var trialTask = task.Define("windows.trial", func(ctx context.Context, m *model.Model, in trial) ([]outcomes, error) {
	simulator := dispatch.Borrow(m)
	defer simulator.Release()
	load(simulator, in.Plan, in.Earliest, in.Latest)
	byGoal := make([]outcomes, len(in.Goals))
	for g := range byGoal {
		byGoal[g] = make(outcomes, ceilDiv(in.Count, wordBits))
	}
	simulator.Run(in.Stream, in.First, in.Count, func(b *dispatch.Batch) {
		for g, goal := range in.Goals {
			for lane, finish := range b.Finish(goal.Project) {
				if at := b.First() + lane - in.First; finish <= goal.Deadline {
					byGoal[g][at/wordBits] |= 1 << (at % wordBits)
				}
			}
		}
	})
	return byGoal, ctx.Err()
})

// load delivers at the latest times or, where there are earliest ones, at random between the two.
func load(simulator *dispatch.Simulator, plan *model.Plan, earliest, latest []model.Tick) {
	if earliest == nil {
		simulator.Load(plan, latest)
	} else {
		simulator.LoadScattered(plan, earliest, latest)
	}
}

// runTrials runs all the trials at once, each cut into tasks, and returns the outcomes by trial and goal.
func runTrials(r *task.Runner, trials []trial) ([][]outcomes, error) {
	each := wordBits * ceilDiv(latestTuning.taskWork, wordBits*len(r.Model.Activities))
	var parts []trial
	var owners []int
	for k, whole := range trials {
		for done := 0; done < whole.Count; done += each {
			part := whole
			part.First, part.Count = whole.First+done, min(each, whole.Count-done)
			parts, owners = append(parts, part), append(owners, k)
		}
	}
	answers, err := task.Map(r, trialTask, parts)
	joined := make([][]outcomes, len(trials))
	for k := range joined {
		joined[k] = make([]outcomes, len(trials[k].Goals))
	}
	for part, answer := range answers {
		for g, words := range answer {
			joined[owners[part]][g] = append(joined[owners[part]][g], words...)
		}
	}
	return joined, err
}
