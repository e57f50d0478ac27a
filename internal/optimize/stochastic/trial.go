package stochastic

import (
	"bytes"
	"context"
	"encoding/binary"
	"encoding/gob"
	"math"
	"slices"

	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/model/sample"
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
// The genes come after the gob, as they lie in memory, since gob is several times slower with reals.
type packedSubject []byte

func (s subject) pack() packedSubject {
	var head bytes.Buffer
	genes := s.Genome.Genes
	s.Genome.Genes = nil
	if err := gob.NewEncoder(&head).Encode(s); err != nil {
		panic(err) // only a type that gob cannot carry fails, which is a bug
	}
	packed := slices.Grow(head.Bytes(), 8*len(genes))
	for _, gene := range genes {
		packed = binary.LittleEndian.AppendUint64(packed, math.Float64bits(gene))
	}
	return packed
}

func (p packedSubject) unpack() (s subject, err error) {
	rest := bytes.NewBuffer(p)
	if err := gob.NewDecoder(rest).Decode(&s); err != nil {
		return s, err
	}
	s.Genome.Genes = make([]float64, rest.Len()/8)
	for k := range s.Genome.Genes {
		s.Genome.Genes[k] = math.Float64frombits(binary.LittleEndian.Uint64(rest.Next(8)))
	}
	return s, nil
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
	if perTask > sample.Lanes {
		perTask -= perTask % sample.Lanes // whole batches of the kernel
	}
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
