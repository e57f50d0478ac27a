package search

import (
	"context"
	"math/rand/v2"
	"slices"

	"github.com/tstar/tstar/internal/evolution"
	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/portable"
	"github.com/tstar/tstar/internal/sample"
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
	Detailed     bool    // whether each activity's own genes move, or only those that move many
	Spent        float64 // the share of the search that is behind
	Settling     bool    // whether the endgame has begun
	Record       *price  // of the cheapest plan that keeps this aim's promise; nil before there is one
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
	decoder  *decoder
	rng      *rand.Rand
	strategy *evolution.Strategy
	sigma    []float64
}

func runLeg(ctx context.Context, m *model.Model, in leg) (legResult, error) {
	w := &walker{leg: in, decoder: newDecoder(m), rng: sample.NewRand(in.Stream, 0)}
	w.judge = newJudge(ctx, m, in.Aim, in.Stream, in.Island.Reach)
	defer w.simulator.Release()
	w.strategy = evolution.New(w.rng, w.decoder.genes, w.pairs())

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

func (w *walker) pairs() int {
	if w.Detailed {
		return int(tune.pairs)
	}
	return 4
}

func (w *walker) within(work float64) bool { return w.work < work && w.ctx.Err() == nil }

// plan decodes the island's mean; the plan is valid until the next decoding.
func (w *walker) plan() *model.Plan {
	return w.decoder.decode(w.Island.Mean, w.Island.Levels, w.Island.Holds)
}

// anneal falls geometrically from first to last as the search goes on.
func (w *walker) anneal(first, last float64) float64 {
	return float64(first * portable.Pow(last/first, w.Spent))
}

// setSigma chooses how far each gene steps. A whole-numbered gene keeps a share of the gap to its
// neighbours, or it would freeze.
func (w *walker) setSigma() {
	e, x := w.decoder.encoding, w.Island.Mean
	if w.sigma == nil {
		w.sigma = make([]float64, e.genes)
	}
	clear(w.sigma)
	key, speed := w.anneal(tune.key0, tune.key1), w.anneal(tune.speed0, tune.speed1)
	rule := tune.rule
	if !w.Detailed {
		rule = 0.3
	}
	for _, g := range []int{longFirst, heavyFirst, urgentFirst} {
		w.sigma[g] = rule * key
	}
	w.sigma[fasterAll], w.sigma[fasterUrgent] = rule*speed, rule*speed
	for s := range w.model.Resources {
		w.sigma[e.crewsAt+s], w.sigma[e.levelsAt+s] = rule*speed, 0
		if r := &w.model.Resources[s]; w.Island.Levels == nil && r.Lowest < r.Highest {
			gap := min(1, model.Amount(r.Step)/portable.Exp(x[e.levelsAt+s]))
			w.sigma[e.levelsAt+s] = max(w.anneal(tune.level0, tune.level1), tune.levelGap*gap)
		}
	}
	if !w.Detailed {
		return
	}
	for i := range w.model.Activities {
		w.sigma[e.keysAt+i] = key
	}
	for k, c := range e.choices {
		top := len(c.speeds) - 1
		w.sigma[e.speedsAt+k] = max(speed, tune.speedGap*(c.speeds[top]-c.speeds[0])/float64(top))
	}
}

// evolve runs generations until the leg has done the given work. The trials of a generation share
// their replications, and no two generations do, so nothing is fitted to one sample.
func (w *walker) evolve(work float64) {
	isl, free := &w.Island, w.Island.Levels == nil
	for w.within(work) {
		w.setSigma()
		d := w.fresh(1)
		w.strategy.Generation(isl.Mean, w.sigma, w.anneal(tune.pace0, tune.pace1), func(x []float64) float64 {
			plan := w.decoder.decode(x, isl.Levels, isl.Holds)
			if free {
				return w.merit(w.logCost(plan.Levels), w.score(plan, d))
			}
			return w.score(plan, d)
		})
		w.decoder.confine(isl.Mean, free)
		if free || len(w.aim) > 1 {
			w.score(w.plan(), w.fresh(1))
			w.balanceProjects()
			w.steerPenalty(slices.Max(w.lateness))
		}
	}
}

// logCost gives a free resource a small price, so that fewer units are preferred.
func (w *walker) logCost(levels []model.Units) float64 {
	p := priceOf(w.model, levels)
	dearest := 0.0
	for s := range levels {
		dearest = max(dearest, w.model.Resources[s].Cost)
	}
	if dearest == 0 {
		return portable.Log(p.Units + 1e-9)
	}
	return portable.Log(p.Cost + float64(1e-4*dearest*(p.Units+1)))
}

// merit is an augmented Lagrangian. Its square stiffens the boundary from the late side, where cost
// can fall faster than any one multiplier makes up for.
func (w *walker) merit(logCost, lateness float64) float64 {
	over := max(0, lateness)
	return logCost + float64(w.Island.Penalty*(lateness+float64(tune.square*over*over)))
}

func (w *walker) steerPenalty(lateness float64) {
	push := max(-0.1, min(0.1, float64(tune.steer*(lateness-tune.lead*(1-w.Spent)))))
	w.Island.Penalty = max(1e-4, min(1e3, w.Island.Penalty*portable.Exp(push)))
}

// balanceProjects gives priority to the projects that the last score found later than the others.
// One score speaks of every project, so this needs no trials, however many projects there are.
func (w *walker) balanceProjects() {
	if len(w.aim) < 2 {
		return
	}
	worst, gain := slices.Max(w.lateness), w.anneal(tune.balance0, tune.balance1)
	for g, goal := range w.aim {
		if goal.Project == model.Everything {
			continue
		}
		shift := &w.Island.Mean[w.decoder.projectsAt+int(goal.Project)]
		span := w.spans[g] / w.decoder.unit
		// A shift is only ever a concession by an early project, and fades unless it is renewed.
		*shift += float64(gain * span * (min(0.2, worst-w.lateness[g]) - tune.fade))
		*shift = max(-span, min(span, *shift))
	}
}

// measure samples the island's plan, and goes on while it may set a record but that is in doubt.
func (w *walker) measure() *Candidate {
	s := &measurement{plan: w.plan().Clone()}
	blockWork := workOf(w.model, w.block)
	blocks := max(2, min(64, int(w.Work/blockWork*tune.check)))
	if !w.ChooseLevels && w.Spent > 0.9 {
		blocks *= 4
	}
	w.extend(s, blocks)
	c := s.candidate(w.model, w.Aim)
	record := w.ChooseLevels && (w.Record == nil || priceOf(w.model, s.plan.Levels).compare(*w.Record) < 0)
	for most := 2 * w.Work / blockWork; record && c.SeemsToKeep(w.Aim) && !c.Keeps(w.Aim) && float64(3*blocks) < most && w.ctx.Err() == nil; blocks *= 3 {
		w.extend(s, 2*blocks)
		c = s.candidate(w.model, w.Aim)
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
