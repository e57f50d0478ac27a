package evolution

import "github.com/tstar/tstar/internal/task"

// Rounds describes a search in which islands evolve side by side, one task each, and meet after
// every round.
type Rounds[In, Out any] struct {
	// Evolve is the task that takes one island through one round.
	Evolve task.Kind[In, Out]
	// Prepare returns the input of each island's task, or none if the search is over. spent is the
	// share of the allowance that is used up, from 0 up to 1.
	Prepare func(spent float64) []In
	// Merge takes the islands back, in the same order. It returns the work that they did, and
	// whether there is no point in going on.
	Merge func(islands []Out) (work float64, done bool)
}

// Run runs rounds until the search is over, the allowance is spent or the job is interrupted. All
// that Prepare and Merge change must be in the exported fields of state, which a checkpoint keeps.
func Run[State, In, Out any](r *task.Runner, allowance task.Allowance, state *State, rounds Rounds[In, Out]) error {
	return task.Search(r, allowance, state, func(spent float64) (work float64, done bool, err error) {
		inputs := rounds.Prepare(spent)
		if len(inputs) == 0 {
			return 0, true, nil
		}
		islands, err := task.Map(r, rounds.Evolve, inputs)
		if err != nil {
			return 0, false, err
		}
		work, done = rounds.Merge(islands)
		return work, done, nil
	})
}
