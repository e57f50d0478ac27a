package stochastic

import (
	"cmp"
	"slices"

	"github.com/tstar/tstar/internal/model"
)

// start picks the incumbent: the best of the starts, of the last aim's best plan and, where levels are
// chosen, of a range of levels from the lowest upwards.
func (s *patternSearch) start() error {
	var trials []trial
	var genomes []genome
	add := func(g genome, moves ...move) {
		packed := s.pack(g)
		for _, mv := range moves {
			genomes, trials = append(genomes, g), append(trials, trial{Subject: packed, Move: mv})
		}
	}
	if s.aimIndex > 0 {
		add(s.Incumbent, move{})
	}
	for _, plan := range s.Starts {
		add(s.encode(plan), move{})
	}
	if s.ChooseLevels {
		plan := proportionalPlan(s.model, s.aim, 0.5)
		add(s.encode(plan), s.levelRange(plan)...)
	}
	measured, err := s.measure(trials, s.fresh(2*s.block), s.block)
	if err != nil {
		return err
	}
	s.spent, s.Targets, s.Multiplier = 0, targetsOf(s.model, s.aim), patternTuning.firstMultiplier
	_, s.BlocksPerProbe = s.firstSampleSize()
	s.Escapes = escapes{Kicks: make([]int, len(s.model.Resources))}
	s.Offsets = make([]float64, len(s.Targets))
	s.Spread, s.LevelSteps = s.spreadOf(measured[0]), slices.Repeat([]float64{patternTuning.firstLevelStep}, len(s.model.Resources))
	merits := make([]float64, len(measured))
	for k, m := range measured {
		merits[k] = s.merit(logCost(s.model, m.Price), slices.Max(s.latenessOf(m)), 0)
	}
	best := slices.Index(merits, slices.Min(merits))
	s.Incumbent, s.Lateness = s.apply(genomes[best], &trials[best].Move), s.latenessOf(measured[best])
	s.fitOffsets(measured[best], 0)
	return nil
}

// levelRange returns moves to levels of two kinds: from the lowest up to past the peaks that the plan
// would have with no limits, and multiples of the plan's own.
func (s *patternSearch) levelRange(plan *model.Plan) (moves []move) {
	add := func(level func(resource int) float64) {
		var mv move
		for k := range s.model.Resources {
			mv.Levels = append(mv.Levels, levelChange{k, s.model.Resources[k].AtLeast(model.LevelUnits(level(k)))})
		}
		moves = appendNew(moves, mv)
	}
	peaks := peakUse(s.model, plan.Modes)
	for _, share := range []float64{0, 0.03, 0.06, 0.1, 0.15, 0.2, 0.25, 0.3, 0.35, 0.4, 0.45, 0.5, 0.6, 0.7, 0.8, 0.9, 1, 1.2, 1.5} {
		add(func(k int) float64 {
			lowest := s.model.Resources[k].Lowest
			return model.Amount(lowest) + float64(share*model.Amount(max(0, peaks[k]-lowest)))
		})
	}
	for _, factor := range []float64{0.7, 0.8, 0.9, 1, 1.1, 1.2, 1.35, 1.5, 1.75, 2, 3} {
		add(func(k int) float64 { return factor * model.Amount(plan.Levels[k]) })
	}
	return moves
}

// peakUse returns, by resource, the most units in use at once on the critical path's early dates.
func peakUse(m *model.Model, modes []int32) []model.Units {
	type event struct {
		time     model.Tick
		activity int32
		sign     model.Units
	}
	durations := m.MeanDurations(modes)
	starts, _ := m.CriticalPath(durations)
	var events []event
	for i, d := range durations {
		if start, end := m.Activities[i].Work(starts[i], d); d > 0 && len(m.Activities[i].Modes[modes[i]].Demands) > 0 {
			events = append(events, event{start, int32(i), 1}, event{end, int32(i), -1})
		}
	}
	slices.SortFunc(events, func(a, b event) int { return cmp.Or(cmp.Compare(a.time, b.time), cmp.Compare(a.sign, b.sign)) })
	inUse, peaks := make([]model.Units, len(m.Resources)), make([]model.Units, len(m.Resources))
	for _, e := range events {
		for _, d := range m.Activities[e.activity].Modes[modes[e.activity]].Demands {
			inUse[d.Resource] += e.sign * d.Units
			peaks[d.Resource] = max(peaks[d.Resource], inUse[d.Resource])
		}
	}
	return peaks
}
