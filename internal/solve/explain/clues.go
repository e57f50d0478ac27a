package explain

import (
	"math"
	"math/bits"

	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/model/sample"
	"github.com/tstar/tstar/internal/sim/dispatch"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// clues are sums from which the causes worth a trial are picked. y is the makespan and x a cause,
// both counted from their means.
type clues struct {
	Y, YY     float64
	X, XX, XY []float64 // by cause
	// Excess is, for an activity, its duration above its best case whenever it leads to the last
	// finish. Making it safe gains no more than that, unless the order of work changes.
	Excess []float64
}

func newClues(causes int) clues {
	sums := func() []float64 { return make([]float64, causes) }
	return clues{X: sums(), XX: sums(), XY: sums(), Excess: sums()}
}

// add takes in a batch. endsIn has, by activity, the lanes in which it leads to the last finish.
func (s *clues) add(causes []cause, g *gauge, b *dispatch.Batch, meanMakespan float64, endsIn []uint64) {
	var ys [sample.Lanes]float64
	for lane, t := range b.Finish(model.Everything) {
		ys[lane] = float64(t) - meanMakespan
		s.Y += ys[lane]
		s.YY += float64(ys[lane] * ys[lane])
	}
	for k, c := range causes {
		xs := g.departures(c, b)
		for lane, x := range xs {
			s.X[k] += x
			s.XX[k] += float64(x * x)
			s.XY[k] += float64(x * ys[lane])
		}
		if c.Kind != pb.Driver_ACTIVITY || endsIn[c.Index] == 0 {
			continue
		}
		law := g.model.Mode(g.plan, c.Index).Duration
		room := law.Mean() - law.BestCase()
		for lanes := endsIn[c.Index]; lanes != 0; lanes &= lanes - 1 {
			s.Excess[k] += xs[bits.TrailingZeros64(lanes)] + room
		}
	}
}

func (s *clues) merge(other *clues) {
	s.Y += other.Y
	s.YY += other.YY
	addInto(s.X, other.X)
	addInto(s.XX, other.XX)
	addInto(s.XY, other.XY)
	addInto(s.Excess, other.Excess)
}

// A lead is a cause with what tracing suggests of it.
type lead struct {
	cause
	correlation float64 // with the makespan
	guess       float64 // at what making it safe would gain, in ticks
}

func (s *clues) leads(causes []cause, replications int) []lead {
	n, leads := float64(replications), make([]lead, len(causes))
	spread := math.Sqrt(max(0, s.YY-s.Y*s.Y/n) / n)
	for k, c := range causes {
		l := lead{cause: c, guess: s.Excess[k] / n}
		if scale := math.Sqrt(max(0, s.XX[k]-s.X[k]*s.X[k]/n)/n) * spread; scale > 0 {
			l.correlation = max(-1, min(1, (s.XY[k]-s.X[k]*s.Y/n)/n/scale))
		}
		if c.Kind != pb.Driver_ACTIVITY {
			// One deviation of the cause moves the makespan by this much, and a best case is about two from the mean.
			l.guess = 2 * math.Abs(l.correlation) * spread
		}
		leads[k] = l
	}
	return leads
}
