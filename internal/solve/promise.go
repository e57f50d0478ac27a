package solve

import (
	"math"
	"slices"

	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/model/portable"
	"github.com/tstar/tstar/internal/optimize/stochastic"
	"github.com/tstar/tstar/internal/sim/forecast"
	"github.com/tstar/tstar/internal/sim/series"
	"github.com/tstar/tstar/internal/solve/describe"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// A plan that does not keep its promise passes a test at the two-sided level α with a chance below
// α/2. One test may spend the whole allowance; several in turn share it, so that a false MET stays
// rarer than 1 in 40. Several goals need no sharing, since a plan must pass them all.
const wholeAllowance = 0.05

var allowanceByTry = []float64{0.04, 0.008, 0.0016, 0.0003}

// missed reports, by goal, whether met out of n replications fails to show its confidence.
func (s *solver) missed(goals []model.Goal, met []int, n int, alpha float64) []bool {
	misses := make([]bool, len(goals))
	for g, goal := range goals {
		if s.model.Random {
			low, _ := series.Interval(met[g], n, alpha)
			misses[g] = low < goal.Confidence
		} else {
			misses[g] = met[g] < n
		}
	}
	return misses
}

func (s *solver) shows(goals []model.Goal, met []int, n int, alpha float64) bool {
	return !slices.Contains(s.missed(goals, met, n, alpha), true)
}

// shareToAim returns the probability that lies the given number of standard errors above what
// validation demands. Each further goal is a further chance to fail, so it adds to the margin.
func (s *solver) shareToAim(goals int, confidence, errors float64) float64 {
	n := min(s.replications(), largestRehearsal)
	needed := series.Needed(n, confidence, allowanceByTry[0])
	if !s.model.Random || needed > n {
		return confidence
	}
	errors += float64(marginPerLogGoals * portable.Log(float64(goals)))
	p := float64(needed) / float64(n)
	return min(p+float64(errors*math.Sqrt((float64(p*(1-p))+1/float64(n))/float64(n))), 1-leastMisses/float64(n))
}

// The margins, in standard errors. Larger ones fail validation less often, and cost more.
const (
	wantedMargin      = 2.2 // what a search aims for
	acceptedMargin    = 1.4 // the least that is sent to validation
	marginPerLogGoals = 0.3 // added for each factor of e in the number of goals
)

// leastMisses, out of the whole sample, keeps an aim below 1, which no sample could show.
const leastMisses = 0.1

// aim returns the goals with the confidences that a search must reach for validation to pass.
func (s *solver) aim(goals []model.Goal, errors float64) stochastic.Aim {
	aim, shares := slices.Clone(goals), map[float64]float64{}
	for g, goal := range goals {
		if _, known := shares[goal.Confidence]; !known {
			shares[goal.Confidence] = s.shareToAim(len(goals), goal.Confidence, errors)
		}
		aim[g].Confidence = shares[goal.Confidence]
	}
	return aim
}

const (
	// largestRehearsal bounds the samples that only decide what to validate.
	largestRehearsal = 200_000
	// A rehearsal first looks at this part of its sample, if that has leastPreview replications, and
	// stops there if the plan is previewErrors standard errors short.
	previewPart, leastPreview, previewErrors = 8, 500, 1.5
)

// rehearse reports whether the plan is likely to pass validation. It spends none of the error
// allowance, since it can only turn a plan down.
func (s *solver) rehearse(plan *model.Plan, goals []model.Goal) (bool, error) {
	aim, full := s.aim(goals, acceptedMargin), min(s.replications(), largestRehearsal)
	for stage, n := range []int{full / previewPart, full} {
		if stage == 0 && n < leastPreview {
			continue
		}
		f, err := forecast.Run(s.runner, forecast.Request{Plan: plan, Goals: goals, Stream: s.stream(forRehearsal, stage), Replications: n})
		if err != nil {
			return false, err
		}
		for g, goal := range aim {
			wanted := goal.Confidence
			if n < full {
				wanted -= float64(previewErrors * math.Sqrt(wanted*(1-wanted)/float64(n)))
			}
			if float64(f.Met[g]) < wanted*float64(f.Replications) {
				return false, nil
			}
		}
	}
	return true, nil
}

// A verdict is a plan with the forecast that validated it, or failed to.
type verdict struct {
	plan      *model.Plan
	forecast  *forecast.Forecast
	try       int // which replications it was measured on
	kept      bool
	hindsight []int // by goal, where it was measured
}

// validate measures a plan on the replications kept for the given try.
func (s *solver) validate(plan *model.Plan, goals []model.Goal, try int, alpha float64) (*verdict, error) {
	f, err := forecast.Run(s.runner, forecast.Request{
		Plan: plan, Goals: goals, Stream: s.stream(forValidation, try), Replications: s.replications(),
		Activities: s.kind != pb.Question_FRONTIER && (!s.options.GetBrief() || s.findsWindows()),
	})
	if err != nil {
		return nil, err
	}
	return &verdict{plan: plan, forecast: f, try: try, kept: s.shows(goals, f.Met, f.Replications, alpha)}, nil
}

// warnOfSmallSample says so where even a plan that never misses could not be shown to keep the promise.
func (s *solver) warnOfSmallSample() {
	n := s.replications()
	for _, goal := range s.model.Goals {
		if s.model.Random && series.Needed(n, goal.Confidence, allowanceByTry[0]) > n {
			s.warn("%d replications are too few to show a confidence of %g, whatever the plan; raise --replications", n, goal.Confidence)
			return
		}
	}
}

// state puts a verdict into the result.
func (s *solver) state(v *verdict) error {
	s.statePlan(v.plan)
	s.result.Status = s.status(v.kept)
	describe.Forecast(s.indexed, v.forecast, s.result)
	if s.options.GetBrief() {
		s.result.Activities = nil
	}
	s.stateHindsight(v)
	if s.result.GetStatus() != pb.Result_NOT_MET {
		return nil
	}
	s.warnOfSmallSample()
	return s.diagnose(v)
}

// probabilities sorts a forecast's probabilities into the portfolio's and the projects'.
func (s *solver) probabilities(goals []model.Goal, f *forecast.Forecast) (whole *pb.Probability, projects []*pb.ProjectProbability) {
	for g, goal := range goals {
		if goal.Project == model.Everything {
			whole = describe.Probability(f.Probability(g))
		} else if s.projectID(goal) != "" {
			projects = append(projects, &pb.ProjectProbability{Id: s.projectID(goal), Probability: describe.Probability(f.Probability(g))})
		}
	}
	return whole, projects
}

// milestoneProbabilities returns a forecast's probabilities of the deadlines on activities.
func (s *solver) milestoneProbabilities(goals []model.Goal, f *forecast.Forecast) (milestones []*pb.ProjectProbability) {
	for g, goal := range goals {
		if id := s.milestoneID(goal); id != "" {
			milestones = append(milestones, &pb.ProjectProbability{Id: id, Probability: describe.Probability(f.Probability(g))})
		}
	}
	return milestones
}
