// Package task splits a job into units of work and merges their answers.
//
// A task is a pure function of the model and its own bytes. So it may be retried, run twice or run
// anywhere, and a job's result does not depend on who computed what.
package task

import (
	"bytes"
	"context"
	"errors"
	"fmt"

	"github.com/tstar/tstar/internal/model"
)

// A Kind is a named function that workers can run. Its input and output travel as gob, so only
// their exported fields count, and empty slices arrive as nil. They may hold no interface values.
type Kind[In, Out any] struct{ name string }

type computeFunc func(ctx context.Context, m *model.Model, input []byte) ([]byte, error)

// kinds is written only while packages initialise.
var kinds = map[string]computeFunc{}

// Define registers a kind of task; call it to initialise a package-level variable. The function
// must be deterministic, and must return ctx.Err() within a fraction of a second of ctx ending.
func Define[In, Out any](name string, compute func(ctx context.Context, m *model.Model, in In) (Out, error)) Kind[In, Out] {
	if kinds[name] != nil {
		panic("task: kind " + name + " is defined twice")
	}
	kinds[name] = func(ctx context.Context, m *model.Model, input []byte) ([]byte, error) {
		var in In
		if err := decode(input, &in); err != nil {
			return nil, fmt.Errorf("reading a %s task: %w", name, err)
		}
		out, err := compute(ctx, m, in)
		if err != nil {
			return nil, err
		}
		return encode(nil, &out), nil
	}
	return Kind[In, Out]{name}
}

func (k Kind[In, Out]) task(in In) []byte { return encode(append([]byte(k.name), 0), &in) }

// KindOf returns the name of a task's kind.
func KindOf(task []byte) string {
	name, _, _ := bytes.Cut(task, []byte{0})
	return string(name)
}

// Compute runs one task and returns its answer.
func Compute(ctx context.Context, m *model.Model, task []byte) ([]byte, error) {
	name, input, _ := bytes.Cut(task, []byte{0})
	compute := kinds[string(name)]
	if compute == nil {
		return nil, errors.New("the task is of no known kind")
	}
	return compute(ctx, m, input)
}
