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
	Aim   int
	Mean  []float64
	Holds []model.Hold
	// Levels are the levels in use. While they are nil the strategy moves them with the other genes.
	Levels []model.Units
	// Penalty is the relative cost that is worth paying for a unit of lateness: a Lagrange
	// multiplier, which rises while the mean is late and falls while it is early.
	Penalty float64
	Reach   []float64 // see judge
	// Lateness and LogCost are running means over the plans measured; islands compete on them.
	Lateness, LogCost float64
	Stalled           int // rounds at the present Levels without keeping the promise
}

func (isl *island) clone() island {
	c := *isl
	c.Mean, c.Holds, c.Levels, c.Reach = slices.Clone(c.Mean), slices.Clone(c.Holds), slices.Clone(c.Levels), slices.Clone(c.Reach)
	return c
}

// A leg is one round of one island.
type leg struct {
	Island       island
	Aim          Aim
	ChooseLevels bool
	Detailed     bool         // whether each activity's own genes move, or only those that move many
	Spent        float64      // the share of the search that is behind
	Boldness     float64      // from 1 up: the more trials there will be, the further the first steps go
	Haste        float64      // above 1 where blending will cancel noise: trials vary crews less, and are followed further
	Settling     bool         // whether the endgame has begun
	Record       *model.Price // of the cheapest plan that keeps this aim's promise; nil before there is one
	Stream       sample.Stream
	Work         float64
}

type legResult struct {
	Island island
	Found  *Candidate
	Work   float64
}

var legTask = task.Define("search leg", runLeg)

// A walker carries an island through one leg.
type walker struct {
	leg
	*judge
	decoder *decoder
	rng     *rand.Rand
}

func runLeg(ctx context.Context, m *model.Model, in leg) (legResult, error) {
	w := &walker{leg: in, decoder: newDecoder(m), rng: sample.NewRand(in.Stream, 0)}
	w.judge = newJudge(ctx, m, in.Aim, in.Stream, in.Island.Reach)
	defer w.simulator.Release()

	if w.ChooseLevels && w.Spent == 0 {
		w.scaleLevels()
	}
	if w.Settling {
		w.settleLevels(w.Work / 4)
	}
	// Polishing pays more as the strategy settles, and from the start where only order and holds are open.
	share := 0.0
	if w.Detailed {
		if share = 0.05; !w.ChooseLevels && len(w.decoder.choices) == 0 {
			share = 0.45
		}
		share += float64((0.88 - share) * w.Spent)
	}
	w.evolve(w.Work * (0.9 - share))
	if w.Detailed {
		w.polish(w.work + float64(w.Work*share))
	}
	found := w.measure()
	w.Island.Reach = w.reach
	return legResult{w.Island, found, w.work}, ctx.Err()
}

func (w *walker) within(work float64) bool { return w.work < work && w.ctx.Err() == nil }

// plan decodes the island's mean; the plan is valid until the next decoding.
func (w *walker) plan() *model.Plan {
	return w.decoder.decode(w.Island.Mean, w.Island.Levels, w.Island.Holds)
}

// measure samples the island's plan, and goes on while it may set a record but that is in doubt.
func (w *walker) measure() *Candidate {
	s := &measurement{plan: w.plan().Clone()}
	blockWork := workOf(w.model, w.block)
	blocks := max(2, min(64, int(w.Work/blockWork*0.04)))
	if !w.ChooseLevels && w.Spent > 0.9 {
		blocks *= 4
	}
	w.extend(s, blocks)
	c := s.candidate(w.Aim)
	record := w.ChooseLevels && (w.Record == nil || w.model.Price(s.plan.Levels).Below(*w.Record))
	for most := 2 * w.Work / blockWork; record && c.SeemsToKeep(w.Aim) && !s.certainlyKeeps(w.Aim) && float64(3*blocks) < most && w.ctx.Err() == nil; blocks *= 3 {
		w.extend(s, 2*blocks)
		c = s.candidate(w.Aim)
	}
	w.calibrate(s, w.Aim, !w.ChooseLevels)
	for g, goal := range w.aim {
		mean, deviation := moments(s.finishes[g])
		w.lateness[g] = (mean + float64(w.reach[g]*deviation) - float64(goal.Deadline)) / w.spans[g]
	}
	memory := 0.5
	if w.Spent == 0 {
		memory = 0
	}
	w.Island.Lateness = float64(memory*w.Island.Lateness) + float64((1-memory)*slices.Max(w.lateness))
	w.Island.LogCost = float64(memory*w.Island.LogCost) + float64((1-memory)*w.logCost(s.plan.Levels))
	if w.Island.Stalled++; c.Keeps(w.Aim) {
		w.Island.Stalled = 0
	}
	return c
}
