package solve

import (
	"slices"

	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/optimize/deterministic"
	"github.com/tstar/tstar/internal/optimize/stochastic"
	"github.com/tstar/tstar/internal/sim/series"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// addHindsight measures the verdict's own replications again with their durations known, and lets
// that decide the verdict.
func (s *solver) addHindsight(v *verdict, alpha float64) (err error) {
	s.runner.Phase("scheduling with hindsight")
	n := v.forecast.Replications
	if v.hindsight, err = deterministic.Hindsight(s.runner, v.plan, s.stream(forValidation, v.try), n); err == nil {
		v.kept = s.shows(s.model.Goals, v.hindsight, n, alpha)
	}
	return err
}

func (s *solver) stateHindsight(v *verdict) {
	n := v.forecast.Replications
	for g, met := range v.hindsight {
		share := float64(met) / float64(n)
		p := &pb.Probability{Estimate: share, Low: share, High: share, Replications: uint32(n)}
		if s.model.Random {
			p.Low, p.High = series.Interval(met, n, wholeAllowance)
		}
		switch goal := s.model.Goals[g]; {
		case goal.Project == model.Everything:
			s.result.HindsightProbability = p
		case s.milestoneID(goal) == "":
			s.result.Projects[goal.Project].HindsightProbability = p
		default:
			for _, milestone := range s.result.GetMilestones() {
				if milestone.GetId() == s.milestoneID(goal) {
					milestone.HindsightProbability = p
				}
			}
		}
	}
}

// levelsWithHindsight begins with the plans of the ordinary search, since hindsight is never worse
// than dispatch. A second search proposes plans for looser deadlines, since foresight wins some time
// back. The slow measure then picks the cheapest that passes, and lowers its levels while it still does.
func (s *solver) levelsWithHindsight() (*verdict, error) {
	m := s.model
	aim := s.aim(m.Goals, wantedMargin)
	ordinary, err := s.searchLevels([]stochastic.Aim{aim}, nil, 1, 0.4)
	if err != nil {
		return nil, err
	}
	passed := []*model.Plan{ordinary.Likeliest[0][0].Plan} // by falling price
	for _, c := range slices.Backward(ordinary.Shortlist(aim)) {
		if !m.Cheaper(c.Plan.Levels, passed[len(passed)-1].Levels) {
			continue
		}
		likely := c.Keeps(aim)
		if !likely {
			if likely, err = s.rehearse(c.Plan, m.Goals); err != nil {
				return nil, err
			}
		}
		if likely {
			passed = append(passed, c.Plan)
		}
	}
	if passed, err = s.proposeWithHindsight(passed); err != nil {
		return nil, err
	}
	if passed, err = s.lowerWithHindsight(passed); err != nil {
		return nil, err
	}
	var v *verdict
	slices.Reverse(passed)
	for try, plan := range passed[:min(len(passed), len(allowanceByTry))] {
		if v, err = s.validate(plan, m.Goals, try, allowanceByTry[try]); err != nil {
			return nil, err
		}
		if err := s.addHindsight(v, allowanceByTry[try]); err != nil || v.kept {
			return v, err
		}
	}
	return v, nil
}

// proposeWithHindsight appends the plans for looser deadlines that hindsight brings in on time.
func (s *solver) proposeWithHindsight(passed []*model.Plan) ([]*model.Plan, error) {
	m := s.model
	var aims []stochastic.Aim
	for _, stretch := range []float64{0.05, 0.12} {
		aim := s.aim(m.Goals, wantedMargin)
		for g := range aim {
			aim[g].Deadline += model.Tick(stretch * float64(aim[g].Deadline))
		}
		aims = append(aims, aim)
	}
	found, err := s.searchLevels(aims, []*model.Plan{passed[len(passed)-1]}, 0.6, 0.3)
	if err != nil {
		return nil, err
	}
	s.runner.Phase("lowering levels with hindsight")
	for _, aim := range aims {
		shortlist := found.Shortlist(aim)
		if len(shortlist) == 0 || !m.Cheaper(shortlist[0].Plan.Levels, passed[len(passed)-1].Levels) {
			continue
		}
		if passed, _, err = s.keepIfLikely(passed, shortlist[0].Plan); err != nil {
			return nil, err
		}
	}
	return passed, nil
}

// lowerWithHindsight takes one resource at a time, in steps that double while they pass.
func (s *solver) lowerWithHindsight(passed []*model.Plan) ([]*model.Plan, error) {
	m := s.model
	trials := int(40 * min(10, s.options.GetEffort()))
	for k := range m.Resources {
		r := &m.Resources[k]
		for step := r.Step; step >= r.Step && trials > 0 && !s.runner.Interrupted(); trials-- {
			best := passed[len(passed)-1]
			levels := slices.Clone(best.Levels)
			levels[k] = r.AtMost(levels[k] - step + r.Step - 1)
			plan := stochastic.Refit(m, best, levels)
			if levels[k] >= best.Levels[k] || plan == nil {
				break
			}
			var likely bool
			var err error
			if passed, likely, err = s.keepIfLikely(passed, plan); err != nil {
				return nil, err
			}
			if step /= 2; likely {
				step *= 4
			}
		}
	}
	return passed, nil
}

// keepIfLikely appends the plan if a sample with hindsight shows it clear of what validation demands.
func (s *solver) keepIfLikely(passed []*model.Plan, plan *model.Plan) ([]*model.Plan, bool, error) {
	n := min(s.replications(), max(500, 200_000/len(s.model.Activities)))
	met, err := deterministic.Hindsight(s.runner, plan, s.stream(forRehearsal, 0), n)
	if err != nil {
		return nil, false, err
	}
	if !s.shows(s.aim(s.model.Goals, 0), met, n, 0.2) {
		return passed, false, nil
	}
	return append(passed, plan), true, nil
}
