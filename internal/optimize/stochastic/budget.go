package stochastic

import (
	"math"

	"github.com/tstar/tstar/internal/model"
)

// DefaultWork is the budget of one search at effort 1, in activity-replications. It grows with the
// number of decisions, up to what a few seconds buy; large portfolios get more.
func DefaultWork(m *model.Model) float64 {
	n := float64(len(m.Activities))
	trials := max(1500, min(4000, 100*n)) * float64(encodingOf(m).genes-ruleGenes)
	return min(trials*workOf(m, blockSize(m)), max(6e8, min(2e9, 9e4*n)))
}

// legWork is the work of one task: some tens of milliseconds, against which sending it costs little.
const legWork = 3e6

// usualPace is the work that two cores do in a second. It only guides how a time limit is split.
const usualPace = 1.5e8

func (s *search) expectedWork() float64 {
	if s.Allowance.Time > 0 {
		return s.Allowance.Time.Seconds() * usualPace * max(1, s.Effort)
	}
	return s.Allowance.Work
}

// trialsPerGene measures the budget of one aim against the size of the problem.
func (s *search) trialsPerGene() float64 {
	return s.expectedWork() / workOf(s.model, blockSize(s.model)) / float64(encodingOf(s.model).genes*len(s.Aims))
}

// islandsPerAim shares a larger budget between longer runs and more of them. At a high effort the
// islands grow in step with it, so that a large job can fill a large cluster.
func (s *search) islandsPerAim() int {
	const mostIslands = 4096
	count := math.Sqrt(s.trialsPerGene()) / 5
	switch {
	case s.small():
		count = max(6, count*1.5)
	case !s.ChooseLevels:
		count /= 2
	}
	// A long time limit alone must not make rounds long, or progress would seldom show.
	count = max(min(count, 32), s.Effort/float64(len(s.Aims)))
	// The islands' vectors together stay within about 200 MB.
	most := min(mostIslands, 25_000_000/encodingOf(s.model).genes) / len(s.Aims)
	return max(2, min(most, (int(count)+1)/2*2))
}

// small reports whether an island settles so soon that fresh starts are worth more than long runs.
func (s *search) small() bool { return len(s.model.Activities) <= 16 }

// starved reports whether the trials are too few for each island to find the crews on its own, so
// that pooling their work gains more than keeping them apart.
func (s *search) starved() bool {
	return s.ChooseLevels && s.detailed() && !s.small() && len(encodingOf(s.model).choices) > 0 && s.trialsPerGene() < 2000
}

// detailed reports whether there will be trials enough to learn something of each activity.
func (s *search) detailed() bool {
	return float64(len(s.model.Activities)) <= 1500*max(1, min(4, s.Effort))
}

// boldness grows with the trials that each island will have for each gene.
func (s *search) boldness() float64 {
	return max(1, min(2, math.Sqrt(s.trialsPerGene()/float64(s.islandsPerAim())/80)))
}

// workPerLeg is legWork, or up to five times that where there are islands for hundreds of workers,
// whose answers one coordinator must merge. It is less where a search would have under 40 rounds.
func (s *search) workPerLeg() float64 {
	usual := legWork * max(1, min(5, float64(len(s.Islands))/64))
	return min(max(usual, 200*workOf(s.model, blockSize(s.model))), s.expectedWork()/float64(40*len(s.Islands)))
}
