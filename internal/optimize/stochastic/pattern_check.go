package stochastic

import (
	"slices"

	"github.com/tstar/tstar/internal/model"
)

func (s *patternSearch) cautiousAim() Aim {
	return cautious(s.model, s.aim, patternTuning.lastCheck)
}

func (s *patternSearch) checkStarts() error {
	s.aim = s.Aims[0]
	for _, plan := range s.Starts {
		c, _, err := s.check(plan, subject{Plan: plan, Aim: s.aim, Priced: s.ChooseLevels}.pack(), patternTuning.firstCheck)
		if err != nil {
			return err
		}
		for aim := range s.Aims {
			s.Findings.add(s.Aims, aim, c)
		}
	}
	s.announce(s.runner, &s.Findings)
	return nil
}

// checkForRecord checks the cheapest rival that seems to keep the promise, if it would set a record.
// At given levels there are no records, and it checks the best rival now and then.
func (s *patternSearch) checkForRecord(rivals []*outcome) (err error) {
	t, endgame := &patternTuning, s.ChooseLevels && s.spent >= patternTuning.endgameFrom
	best := slices.MinFunc(rivals, s.compare)
	if s.ChooseLevels {
		best = s.contender(rivals)
	}
	if best == nil {
		return nil
	}
	g := s.apply(s.Incumbent, &best.move)
	wouldEndSearch := s.ChooseLevels && !CostDependsOnSchedule(s.model) && !s.model.Cheaper(s.model.LowestLevels(), g.Levels)
	affordable := workOf(s.model, t.lastCheck) < t.checkShare*s.expectedWork(t.workPerSecond)
	switch {
	case endgame && affordable || wouldEndSearch:
		_, err = s.checkGenome(g, t.lastCheck)
	case endgame || s.CheckWork < t.checkShare*s.Work:
		_, err = s.checkGenome(g, t.lastCheck/4)
	}
	return err
}

// contender returns the cheapest rival that seems on time and would set a record, or nil.
func (s *patternSearch) contender(rivals []*outcome) (best *outcome) {
	for _, o := range rivals {
		onTime := len(s.aim) == 0 || slices.Max(o.byTarget) <= 0
		if onTime && s.beatsRecord(o.Price) && (best == nil || o.Price.Below(best.Price)) {
			best = o
		}
	}
	return best
}

// finish checks the last incumbent, which may be the likeliest plan if not the cheapest. It is seldom
// just on time, so all its levels are then scaled together, by bisection, to where a check finds it safe.
// A doubtful plan short of that gets the largest sample.
func (s *patternSearch) finish() error {
	t := &patternTuning
	if s.hasCheapestPossible() {
		return nil
	}
	if !s.ChooseLevels {
		_, err := s.checkGenome(s.Incumbent, t.firstCheck)
		return err
	}
	ladder := []move{{}}
	for _, share := range []float64{0.004, 0.01, 0.02, 0.04, 0.08, 0.16} {
		down, up := s.scaleLevels(-share), s.scaleLevels(share)
		ladder = append(append([]move{down}, ladder...), up)
	}
	ladder = slices.CompactFunc(ladder, func(a, b move) bool { return a.equal(&b) })
	var doubtful *genome
	for low, high := 0, len(ladder); low < high; {
		middle := (low + high) / 2
		g := s.apply(s.Incumbent, &ladder[middle])
		c, err := s.checkGenome(g, t.lastCheck/4)
		if err != nil {
			return err
		}
		if c.Keeps(s.aim) || c.SeemsToKeep(s.aim) && !s.beatsRecord(c.Price) {
			high = middle
			continue
		}
		if low = middle + 1; doubtful == nil && c.SeemsToKeep(s.aim) {
			doubtful = &g
		}
	}
	if doubtful == nil {
		return nil
	}
	_, err := s.checkGenome(*doubtful, t.lastCheck)
	return err
}

func (s *patternSearch) beatsRecord(price model.Price) bool {
	record := s.Findings.cheapest(s.aim)
	return s.ChooseLevels && (record == nil || price.Below(record.Price))
}

func (s *patternSearch) hasCheapestPossible() bool {
	record := s.Findings.cheapest(s.aim)
	return s.ChooseLevels && record != nil && isCheapestPossible(s.model, record)
}

// hasLittleToSave reports whether the outcome is just on time, at a cost so near that of the lowest
// levels that the rest of the budget is not worth spending. A time limit is spent regardless.
func (s *patternSearch) hasLittleToSave(o *outcome) bool {
	lateness := slices.Max(o.byTarget)
	justOnTime := -s.Spread/2 < lateness && lateness <= 0
	if !s.ChooseLevels || CostDependsOnSchedule(s.model) || s.Allowance.Time > 0 || !justOnTime {
		return false
	}
	return o.logCost-logCost(s.model, s.model.Price(s.model.LowestLevels())) < patternTuning.littleToSave/s.Effort
}

// checkGenome adds a genome's plan to the findings, and learns the offsets from its sample.
func (s *patternSearch) checkGenome(g genome, most int) (*Candidate, error) {
	c, m, err := s.check(newDecoder(s.model).decode(&g), s.pack(g), most)
	if err != nil {
		return nil, err
	}
	s.Findings.add(s.Aims, s.aimIndex, c)
	s.fitOffsets(m, float64(2*patternTuning.firstCheck))
	return c, nil
}

// check measures a plan on a sample that grows while it is in doubt, up to the given size. All checks
// share their replications, so that their costs compare closely; no move is chosen on them.
func (s *patternSearch) check(plan *model.Plan, packed packedSubject, most int) (c *Candidate, all *measurement, err error) {
	before := s.Work
	defer func() { s.CheckWork += s.Work - before }()
	for done, size := 0, patternTuning.firstCheck; size <= most; done, size = size, 4*size {
		more, err := s.measure([]trial{{Subject: packed}}, draw{s.Stream, done, size - done}, s.block)
		if err != nil {
			return nil, nil, err
		}
		if all == nil {
			all = more[0]
		} else {
			all.addFinishes(more[0])
		}
		c = all.candidate(s.model, plan, s.aim)
		if inDoubt := !c.Keeps(s.aim) && all.keepsBy(s.aim, -1); !s.model.Random || !s.beatsRecord(c.Price) || !inDoubt {
			break
		}
	}
	return c, all, nil
}
