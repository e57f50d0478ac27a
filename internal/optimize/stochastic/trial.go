package stochastic

import (
	"bytes"
	"context"
	"encoding/gob"

	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/task"
)

// A subject is what many tasks of a round have in common: a plan, or else a genome.
type subject struct {
	Plan   *model.Plan
	Genome genome
	Aim    Aim
	Priced bool // whether the total cost is wanted
}

// A packedSubject is encoded once, so that each task costs the coordinator only a copy of its bytes.
type packedSubject []byte

func (s subject) pack() packedSubject {
	var packed bytes.Buffer
	if err := gob.NewEncoder(&packed).Encode(s); err != nil {
		panic(err) // only a type that gob cannot carry fails, which is a bug
	}
	return packed.Bytes()
}

func (p packedSubject) unpack() (s subject, err error) {
	err = gob.NewDecoder(bytes.NewReader(p)).Decode(&s)
	return s, err
}

// A trial is a plan, or a genome after a move, to be measured on some replications.
type trial struct {
	Subject packedSubject
	Move    move
	Draw    draw
}

var trialTask = task.Define("measure a trial", func(ctx context.Context, m *model.Model, in trial) (measurement, error) {
	s, err := in.Subject.unpack()
	if err != nil {
		return measurement{}, err
	}
	if s.Plan == nil {
		d := newDecoder(m)
		g := d.apply(s.Genome, &in.Move)
		if in.Move.mayCloseCycle() && !d.isAcyclic(&g) {
			return measurement{}, nil
		}
		s.Plan = d.decode(&g)
	}
	e := newEvaluator(ctx, m, s.Aim, in.Draw.Stream, s.Priced)
	defer e.release()
	return *e.measure(s.Plan, in.Draw), ctx.Err()
})

// leastTaskWork keeps a task from being mostly sending.
const leastTaskWork = 3e4

// runTrials measures all the trials on the same draw, in tasks of whole blocks of the given size.
func runTrials(r *task.Runner, trials []trial, d draw, block int) ([]*measurement, error) {
	if !r.Model.Random {
		d.Count = 1
	}
	perTask := block * max(1, int(leastTaskWork/workOf(r.Model, block)))
	pieces := (d.Count + perTask - 1) / perTask
	var inputs []trial
	for _, t := range trials {
		for done := 0; done < d.Count; done += perTask {
			t.Draw = draw{d.Stream, d.First + done, min(perTask, d.Count-done)}
			inputs = append(inputs, t)
		}
	}
	outputs, err := task.Map(r, trialTask, inputs)
	if err != nil {
		return nil, err
	}
	measured := make([]*measurement, len(trials))
	for k := range measured {
		s := &outputs[k*pieces]
		if measured[k] = s; s.Finishes == nil {
			continue
		}
		for piece := 1; piece < pieces; piece++ {
			more := &outputs[k*pieces+piece]
			s.addFinishes(more)
			s.MeanCost += (more.MeanCost - s.MeanCost) * float64(more.size()) / float64(s.size())
		}
		if CostDependsOnSchedule(r.Model) {
			s.Price.Cost = s.MeanCost
		}
	}
	return measured, nil
}
