package calibrate

import (
	"math"
	"slices"

	"github.com/tstar/tstar/internal/model/portable"
	"github.com/tstar/tstar/internal/portfolio"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// restraint adds to the summed loss this times the square of each logarithm that the search moves. It
// settles values that the projects leave open, such as how quick work can be where dates hold it back,
// and weighs less than one project does.
const restraint = 0.2

// fit returns the profile of prepared projects, of which there may be none.
func fit(projects []*project) *pb.Profile {
	p := &pb.Profile{ActivityDeviation: activityDeviation(projects), Persistence: 0.5}
	// The search moves the factor's logarithm at three scores, each of which bears on its own percentiles.
	const score = 1.3
	low, middle, high := -0.2, 0.0, 0.2
	setFactor := func() {
		p.ProjectMedian = new(portable.Exp(middle))
		p.ProjectDeviationBelow, p.ProjectDeviationAbove = max(0, min(1, (middle-low)/score)), max(0, min(1, (high-middle)/score))
	}
	minimise(func() (loss float64) {
		setFactor()
		for _, x := range []float64{low, middle, high} {
			loss += float64(restraint * x * x)
		}
		for _, project := range projects {
			for stage := range stages {
				loss += project.loss(project.responses[stage].forecast(p))
			}
		}
		return loss
	}, parameter{&low, -2, 2}, parameter{&high, -2, 2}, parameter{&middle, -1.5, 1.5}, parameter{&p.Persistence, 0, 1})
	setFactor()

	typical, own := portfolio.Typical(), ownShare(len(projects))
	lean := func(value *float64, builtIn float64) {
		*value = math.Round((float64(own**value)+float64((1-own)*builtIn))*1000) / 1000
	}
	lean(&p.ActivityDeviation, typical.GetActivityDeviation())
	lean(p.ProjectMedian, typical.GetProjectMedian())
	lean(&p.ProjectDeviationBelow, typical.GetProjectDeviationBelow())
	lean(&p.ProjectDeviationAbove, typical.GetProjectDeviationAbove())
	lean(&p.Persistence, typical.GetPersistence())
	return p
}

// ownShare is how much of each value rests on the given number of projects.
func ownShare(projects int) float64 { return min(1, float64(projects)/enoughProjects) }

// activityDeviation measures how far activities depart from the median of their own project, by the
// width from the 20th percentile to the 80th. Real tails are far longer than the lognormal law's,
// and a deviation that they set would have every merge of paths wait for an outlier.
func activityDeviation(projects []*project) float64 {
	const normalWidth = 1.6832 // the same width of the standard normal law
	var departures []float64
	for _, p := range projects {
		if len(p.logRatios) < 2 {
			continue
		}
		middle := median(p.logRatios)
		for _, x := range p.logRatios {
			departures = append(departures, x-middle)
		}
	}
	if len(departures) == 0 {
		return portfolio.Typical().GetActivityDeviation()
	}
	slices.Sort(departures)
	return min(1, (quantile(departures, 0.8)-quantile(departures, 0.2))/normalWidth)
}

// A parameter is a value to choose, with its range.
type parameter struct {
	value       *float64
	least, most float64
}

// minimise is a compass search: it moves one parameter at a time while that lowers the loss, and
// then halves its step. The loss has kinks, so it uses no slopes; gonum's methods would not give the
// same bits on every processor.
func minimise(loss func() float64, parameters ...parameter) {
	const firstStep, lastStep = 0.128, 0.001
	best := loss()
	for step := firstStep; step >= lastStep; {
		improved := false
		for _, p := range parameters {
			for _, move := range []float64{step, -step} {
				before := *p.value
				*p.value = max(p.least, min(p.most, before+move))
				if trial := loss(); trial < best {
					best, improved = trial, true
					break
				}
				*p.value = before
			}
		}
		if !improved {
			step /= 2
		}
	}
}
