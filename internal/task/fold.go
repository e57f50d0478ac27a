package task

import (
	"fmt"
	"sync"
	"sync/atomic"
)

// Map computes a task for each input, and returns the outputs in the same order.
func Map[In, Out any](r *Runner, kind Kind[In, Out], inputs []In) ([]Out, error) {
	// A checkpoint keeps the answers as they came, since encoding the outputs again would hold up
	// every round. They are empty where there are no checkpoints.
	kept := struct{ Answers [][]byte }{make([][]byte, len(inputs))}
	outputs, read := make([]Out, len(inputs)), make([]bool, len(inputs))
	err := foldAnswers(r, kind, len(inputs), func(i int) In { return inputs[i] }, &kept, func(i int, answer []byte) (func(), error) {
		return func() {
			if read[i] = true; r.hooks.Checkpoint != nil {
				kept.Answers[i] = answer
			}
		}, kind.read(answer, &outputs[i])
	})
	for i := 0; i < len(outputs) && err == nil; i++ {
		if !read[i] {
			err = kind.read(kept.Answers[i], &outputs[i])
		}
	}
	if err != nil {
		return nil, err
	}
	return outputs, nil
}

// Fold computes count tasks and merges each output into total as it arrives, so the merge must not
// depend on the order. input may be called from any goroutine.
func Fold[In, Out, Total any](r *Runner, kind Kind[In, Out], count int, input func(i int) In, total *Total, merge func(i int, out Out)) error {
	return foldAnswers(r, kind, count, input, total, func(i int, answer []byte) (func(), error) {
		out := new(Out)
		return func() { merge(i, *out) }, kind.read(answer, out)
	})
}

// FoldConcurrently is Fold for a merge that takes long enough to hold up many workers. It is called
// from several goroutines at once, and must guard total itself, best with a lock for each part.
func FoldConcurrently[In, Out, Total any](r *Runner, kind Kind[In, Out], count int, input func(i int) In, total *Total, merge func(out Out) error) error {
	return foldAnswers(r, kind, count, input, total, func(_ int, answer []byte) (func(), error) {
		var out Out
		if err := kind.read(answer, &out); err != nil {
			return nil, err
		}
		return nil, merge(out)
	})
}

func (k Kind[In, Out]) read(answer []byte, out *Out) error {
	if err := decode(answer, out); err != nil {
		return fmt.Errorf("reading the answer to a %s task: %w", k.name, err)
	}
	return nil
}

// foldAnswers runs the tasks that a checkpoint has not already merged into total. read is called as
// Batch.Read is. It either returns the merge, or merges at once under locks of its own and returns nil.
func foldAnswers[In, Out, Total any](
	r *Runner, kind Kind[In, Out], count int, input func(i int) In, total *Total, read func(i int, answer []byte) (merge func(), err error),
) error {
	if finished, err := replay(&r.journal, total); finished || err != nil {
		return err
	}
	merged, err := resumeFold(&r.journal, total, count)
	if err != nil {
		return err
	}
	var open []int
	for i, done := range merged {
		if !done {
			open = append(open, i)
		}
	}
	// A snapshot must see each answer either whole in total and marked as merged, or not at all.
	var reading sync.RWMutex
	var failed atomic.Bool // an answer may be half merged
	snapshot := func() []byte {
		reading.Lock()
		defer reading.Unlock()
		if failed.Load() {
			return r.journal.snapshot(nil, nil)
		}
		return r.journal.snapshot(encode(nil, total), merged)
	}
	left := len(open)
	afterMerge := func() {
		if left--; !r.journal.searching {
			r.report(1 - float64(left)/float64(count))
		}
		if r.hooks.Checkpoint != nil {
			r.hooks.Checkpoint(snapshot)
		}
	}
	err = r.executor.Run(r.ctx, Batch{
		Count:  len(open),
		Search: r.journal.searching,
		Task:   func(k int) []byte { return kind.task(input(open[k])) },
		Read: func(k int, answer []byte) (func(), error) {
			reading.RLock()
			defer reading.RUnlock()
			merge, err := read(open[k], answer)
			switch {
			case err != nil:
				failed.Store(true)
				return nil, err
			case merge == nil:
				merged[open[k]] = true
				return afterMerge, nil
			}
			return func() {
				merge()
				merged[open[k]] = true
				afterMerge()
			}, nil
		},
	})
	if err != nil {
		return err
	}
	r.finishStage(total)
	return nil
}
