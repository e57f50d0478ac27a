package stochastic

import (
	"context"
	"math/rand/v2"
	"slices"

	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/model/sample"
	"github.com/tstar/tstar/internal/task"
)

// An island is one line of search, as it stands between rounds.
type island struct {
	Aim int
	// Mean is the centre of the strategy's trials. While its Levels are nil, the strategy moves them
	// with the other genes.
	Mean genome
	// Multiplier is the share of the cost that is worth paying for a unit of lateness: a Lagrange
	// multiplier, which rises while the mean is late and falls while it is early.
	Multiplier float64
	Targets    []target // nil before the first round
	// Lateness and LogCost are running means over the plans measured; islands compete on them.
	Lateness, LogCost float64
	// Stalled counts the rounds at the present levels without keeping the promise; where cost depends
	// on the schedule, without a record.
	Stalled int
}

func (isl *island) clone() island {
	c := *isl
	c.Mean, c.Targets = c.Mean.clone(), slices.Clone(c.Targets)
	return c
}

// An islandRound is the task of one island in one round.
type islandRound struct {
	Island       island
	Aim          Aim
	ChooseLevels bool
	Spent        float64      // the share of the search that is behind
	Endgame      bool         // whether levels are fixed by now
	StepScale    float64      // of the first steps in speeds and levels
	Blended      bool         // whether the island is blended with others after the round
	Record       *model.Price // of the cheapest plan that keeps this aim's promise; nil before there is one
	// Stream is the round's own. CommonStream is the same for all, so that costs compare closely.
	Stream, CommonStream sample.Stream
	Work                 float64
}

type islandResult struct {
	Island island
	Found  *Candidate
	Work   float64
}

var islandTask = task.Define("evolve an island", func(ctx context.Context, m *model.Model, in islandRound) (islandResult, error) {
	w := newIslandWorker(ctx, m, in)
	defer w.release()

	if w.ChooseLevels && w.Spent == 0 {
		w.scaleLevels()
	}
	if w.Endgame {
		w.fixLevels(w.Work / 4)
	}
	const searchShare = 0.9 // the rest measures
	localShare := w.localShare()
	w.evolve(w.Work * (searchShare - localShare))
	w.searchLocally(w.work + float64(w.Work*localShare))
	found := w.measureMean()
	w.Island.Targets = w.targets
	return islandResult{w.Island, found, w.work}, ctx.Err()
})

// An islandWorker takes an island through one round.
type islandWorker struct {
	islandRound
	*evaluator
	decoder *decoder
	rng     *rand.Rand
	mean    *genome // the island's
	// pricesSchedules says that cost depends on the schedule, and so counts in every score.
	pricesSchedules bool
}

func newIslandWorker(ctx context.Context, m *model.Model, in islandRound) *islandWorker {
	w := &islandWorker{
		islandRound: in, evaluator: newEvaluator(ctx, m, in.Aim, in.Stream, in.ChooseLevels), decoder: newDecoder(m),
		rng: sample.NewRand(in.Stream, 0), pricesSchedules: in.ChooseLevels && CostDependsOnSchedule(m),
	}
	if w.mean = &w.Island.Mean; in.Island.Targets != nil {
		w.targets = in.Island.Targets
	}
	return w
}

// within reports whether the round has done less than the given work, and may go on.
func (w *islandWorker) within(work float64) bool { return w.work < work && w.ctx.Err() == nil }

// plan decodes the island's mean; the plan is valid until the next decoding.
func (w *islandWorker) plan() *model.Plan { return w.decoder.decode(w.mean) }

// planAt is like plan, at other levels.
func (w *islandWorker) planAt(levels []model.Units) *model.Plan {
	g := *w.mean
	g.Levels = levels
	return w.decoder.decode(&g)
}

func (w *islandWorker) setLevels(levels []model.Units) {
	w.mean.Levels = levels
	w.decoder.setLevels(w.mean.Genes, levels)
}

// delaysArrivals reports whether the arrivals' genes are in play.
func (w *islandWorker) delaysArrivals() bool { return w.pricesSchedules && len(w.decoder.arrivals) > 0 }

func (w *islandWorker) beatsRecord(price model.Price) bool {
	return w.ChooseLevels && (w.Record == nil || price.Below(*w.Record))
}
