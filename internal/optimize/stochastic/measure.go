package stochastic

import (
	"math"
	"slices"

	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/model/sample"
	"github.com/tstar/tstar/internal/task"
)

// Measure samples each plan's finishes, on common replications. It does not price schedules.
func Measure(r *task.Runner, plans []*model.Plan, aim Aim, stream sample.Stream, replications int) ([]*Candidate, error) {
	return measurePlans(r, plans, subject{Aim: aim}, draw{stream, 0, replications})
}

func measurePlans(r *task.Runner, plans []*model.Plan, common subject, d draw) ([]*Candidate, error) {
	var trials []trial
	for _, common.Plan = range plans {
		trials = append(trials, trial{Subject: common.pack()})
	}
	measured, err := runTrials(r, trials, d, sample.Group)
	if err != nil {
		return nil, err
	}
	candidates := make([]*Candidate, len(plans))
	for k, s := range measured {
		candidates[k] = s.candidate(r.Model, plans[k], common.Aim)
	}
	return candidates, nil
}

// A measurement holds every finish of a growing sample, so its quantiles are exact.
type measurement struct {
	Finishes [][]model.Tick // by target; nil if the plan's holds close a cycle
	MeanCost float64
	Price    model.Price
}

func (s *measurement) size() int { return len(s.Finishes[0]) }

// addFinishes takes in those of more replications, but not their cost: candidates' costs are compared
// on common replications only.
func (s *measurement) addFinishes(more *measurement) {
	for g := range s.Finishes {
		s.Finishes[g] = append(s.Finishes[g], more.Finishes[g]...)
	}
}

func (e *evaluator) measure(plan *model.Plan, d draw) *measurement {
	s := &measurement{Finishes: make([][]model.Tick, len(e.targets))}
	e.run(plan, d, func(g int, finishes []model.Tick) { s.Finishes[g] = append(s.Finishes[g], finishes...) })
	s.MeanCost, s.Price = e.meanCost, e.price(plan)
	return s
}

// candidate sums up the measurement for the goals asked. It leaves the finishes sorted.
func (s *measurement) candidate(m *model.Model, plan *model.Plan, aim Aim) *Candidate {
	c := &Candidate{Plan: plan, Price: s.Price, MeanCost: s.MeanCost, Replications: s.size()}
	for _, finishes := range s.Finishes {
		slices.Sort(finishes)
	}
	c.MeanMakespan, _ = moments(s.Finishes[0])
	for g, goal := range aim {
		finishes := s.Finishes[g]
		c.Likely = append(c.Likely, quantile(finishes, goal.Confidence))
		c.Safe = append(c.Safe, cautiousQuantile(finishes, goal.Confidence, safeErrors))
		c.lowerMargin(g, countMet(finishes, goal.Deadline), goal)
	}
	if !m.Random {
		c.Safe = c.Likely
	}
	return c
}

// The standard errors that a sample must have in hand: for a candidate to be safe, and for a larger
// sample to be needless. Of the hundreds of plans that an endgame measures at the edge of the
// promise, some pass the first by luck, and a false record stops the search for a true one.
const safeErrors, certainErrors = 2, 3.5

// never is later than any deadline.
const never model.Tick = 1 << 60

// cautiousQuantile lies the given standard errors above the p-quantile. Where the sample is too
// small to hold them, a run of 3/(1−p) successes is evidence enough.
func cautiousQuantile(sorted []model.Tick, p, errors float64) model.Tick {
	n := float64(len(sorted))
	if share := p + float64(errors*math.Sqrt(p*(1-p)/n)); share < 1 || n*(1-p) >= 3 {
		return quantile(sorted, share)
	}
	return never
}

// cautious raises each confidence by what a sample of the given size must have in hand to be safe. A
// search that holds its plans at the edge of that aim has them pass such a sample half of the time.
func cautious(m *model.Model, aim Aim, size int) Aim {
	aim = slices.Clone(aim)
	for g, goal := range aim {
		if p := goal.Confidence; m.Random {
			aim[g].Confidence = min(p+float64(safeErrors*math.Sqrt(p*(1-p)/float64(size))), (1+p)/2)
		}
	}
	return aim
}

// keepsBy reports whether the sorted finishes meet every goal with the given standard errors in hand.
func (s *measurement) keepsBy(aim Aim, errors float64) bool {
	for g, goal := range aim {
		if cautiousQuantile(s.Finishes[g], goal.Confidence, errors) > goal.Deadline {
			return false
		}
	}
	return true
}

func countMet(sorted []model.Tick, deadline model.Tick) int {
	met, _ := slices.BinarySearch(sorted, deadline+1)
	return met
}

func quantile(sorted []model.Tick, share float64) model.Tick {
	return sorted[min(len(sorted)-1, max(0, int(math.Ceil(share*float64(len(sorted))))-1))]
}

func moments(values []model.Tick) (mean, deviation float64) {
	var sum, squares float64
	for _, t := range values {
		x := float64(t - values[0])
		sum += x
		squares += float64(x * x)
	}
	n := float64(len(values))
	mean = sum / n
	return mean + float64(values[0]), math.Sqrt(max(0, squares/n-float64(mean*mean)))
}

// fitZ moves each target's Z towards what the sorted finishes show, so that quick scores follow the
// real shape of the finish: to the confidence's quantile, or, where the probability of one deadline
// is to be raised, to that deadline.
func (s *measurement) fitZ(m *model.Model, targets []target, aim Aim, raisesProbability bool) {
	const (
		halfwayAt         = 1000    // a sample of this size moves Z half of the way
		lowestZ, highestZ = -2.5, 3 // beyond these the sample says nothing of the tail
	)
	for g, goal := range aim {
		finishes := s.Finishes[g]
		mean, deviation := moments(finishes)
		if deviation == 0 {
			continue
		}
		n, toDeadline := float64(len(finishes)), (float64(goal.Deadline)-mean)/deviation
		z := (float64(quantile(finishes, goal.Confidence)) - mean) / deviation
		switch met := float64(countMet(finishes, goal.Deadline)) / n; {
		case raisesProbability && len(aim) == 1 && toDeadline > lowestZ:
			z = min(toDeadline, highestZ)
		case m.Clocked && met > goal.Confidence/2 && met < 1:
			// A quantile jumps over nights and weekends, but the probability of the deadline does not.
			z = toDeadline + normalQuantile(goal.Confidence) - normalQuantile(met)
		}
		targets[g].Z += float64((z - targets[g].Z) * (n / (n + halfwayAt)))
	}
}
