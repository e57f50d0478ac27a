package task

import (
	"errors"
	"fmt"
)

// A checkpoint is a job at the moment after an answer was merged.
type checkpoint struct {
	Stages [][]byte // the final state of each finished stage

	// Where the stage in progress is a search: its state and spending when the round began, and
	// the totals of the folds that the round has finished.
	Search []byte
	Spent  Allowance
	Folds  [][]byte

	// The fold in progress.
	Total  []byte
	Merged []bool
}

// A journal records the job as it goes, and feeds a resumed job from its checkpoint.
type journal struct {
	now       checkpoint
	resumed   checkpoint // each part is cleared once it is used
	searching bool
}

// restore replaces the state. Gob leaves out zeros, so it must decode into a fresh value.
func restore[State any](data []byte, state *State) error {
	var fresh State
	if err := decode(data, &fresh); err != nil {
		return fmt.Errorf("reading the checkpoint: %w", err)
	}
	*state = fresh
	return nil
}

// replay restores the outcome of the next stage, or of the next fold of a round, if the checkpoint
// has it.
func replay[State any](j *journal, state *State) (finished bool, err error) {
	recorded := &j.resumed.Stages
	if j.searching {
		recorded = &j.resumed.Folds
	}
	if len(*recorded) == 0 {
		return false, nil
	}
	data := (*recorded)[0]
	*recorded = (*recorded)[1:]
	j.finish(data)
	return true, restore(data, state)
}

func resumeSearch[State any](j *journal, state *State) (Allowance, error) {
	data := j.resumed.Search
	if data == nil {
		return Allowance{}, nil
	}
	j.resumed.Search = nil
	return j.resumed.Spent, restore(data, state)
}

// resumeFold returns which tasks are already merged into the total.
func resumeFold[Total any](j *journal, total *Total, count int) ([]bool, error) {
	data, merged := j.resumed.Total, j.resumed.Merged
	if data == nil {
		return make([]bool, count), nil
	}
	if len(merged) != count {
		return nil, errors.New("the checkpoint belongs to another job")
	}
	j.resumed = checkpoint{}
	return merged, restore(data, total)
}

func (j *journal) beginRound(state []byte, spent Allowance) {
	j.now.Search, j.now.Spent, j.now.Folds = state, spent, nil
}

// finish records the outcome of a stage, or of a fold within a round; nil where no one keeps it.
func (j *journal) finish(state []byte) {
	switch {
	case state == nil:
	case j.searching:
		j.now.Folds = append(j.now.Folds, state)
	default:
		j.now = checkpoint{Stages: append(j.now.Stages, state)}
	}
}

func (j *journal) snapshot(total []byte, merged []bool) []byte {
	c := j.now
	c.Total, c.Merged = total, merged
	return encode(nil, &c)
}
