package dispatch

import (
	"github.com/tstar/tstar/internal/model/sample"
	"github.com/tstar/tstar/internal/model/simd"
)

// generalBatch is what goes into and comes out of the general engine. A batch lies lane after lane,
// each by activity.
type generalBatch struct {
	activities                   int
	rows                         []int32
	work, delays                 []int32
	batchStarts, batchFinishes   []Tick
	replayStarts, replayFinishes []Tick
}

func (g *general) replay(durations []Tick) (starts, finishes []Tick) {
	for a, duration := range durations {
		s := &g.steps[a]
		s.start, s.end, s.unmet = g.plan.releases[a], duration, g.plan.startLinks[a]
	}
	g.run()
	g.replayStarts, g.replayFinishes = sized(g.replayStarts, g.activities), sized(g.replayFinishes, g.activities)
	g.report(g.replayStarts, g.replayFinishes)
	return g.replayStarts, g.replayFinishes
}

func (g *general) report(starts, finishes []Tick) {
	steps, finishes := g.steps[:len(starts)], finishes[:len(starts)]
	for a := range starts {
		starts[a], finishes[a] = steps[a].start, steps[a].end
	}
	for a, finish := range g.finish {
		finishes[a] = max(finishes[a], finish)
	}
}

// runBatch runs the lanes of the draws, of which there are at most sample.Group.
func (g *general) runBatch(path simd.Path, d *draws) {
	n, scatter := g.activities, &g.plan.scatter
	g.work = g.byLane(g.work, d.count, func(first, end int) { d.fill(path, g.rows, sample.Group, int32(first), int32(end)) })
	if scatter.inUse() {
		g.delays = g.byLane(g.delays, d.count, func(first, end int) {
			sample.Fill(path, g.rows, sample.Group, scatter.variates[first:end], &d.keys)
		})
	}
	g.batchStarts, g.batchFinishes = sized(g.batchStarts, d.count*n), sized(g.batchFinishes, d.count*n)
	steps, releases, links := g.steps[:n], g.plan.releases[:n], g.plan.startLinks[:n]
	for at := 0; at < d.count*n; at += n {
		for a, work := range g.work[at:][:n] {
			s := &steps[a]
			s.start, s.end, s.unmet = releases[a], Tick(work), links[a]
		}
		for a, shift := range scatter.shifts {
			steps[a].start += Tick(g.delays[at+a]) << shift
		}
		g.run()
		g.report(g.batchStarts[at:][:n], g.batchFinishes[at:][:n])
	}
}

// byLane turns rows into lanes. It has fill put the rows in g.rows, a few at a time so that they
// stay in the first cache.
func (g *general) byLane(lanes []int32, count int, fill func(first, end int)) []int32 {
	const chunk = 256
	n := g.activities
	lanes, g.rows = sized(lanes, count*n), sized(g.rows, chunk*sample.Group)
	rows := (*[chunk * sample.Group]int32)(g.rows)
	for first := 0; first < n; first += chunk {
		end := min(n, first+chunk)
		fill(first, end)
		for lane := range count {
			values := lanes[lane*n:][first:end]
			for i := range values {
				values[i] = rows[uint(i*sample.Group+lane)%uint(len(rows))]
			}
		}
	}
	return lanes
}

func (b *generalBatch) starts(activity int32, out []Tick) {
	for lane := range out {
		out[lane] = b.batchStarts[lane*b.activities+int(activity)]
	}
}

func (b *generalBatch) durations(activity int32, out []Tick) {
	for lane := range out {
		out[lane] = Tick(b.work[lane*b.activities+int(activity)])
	}
}

func (b *generalBatch) finishes(activity int32, out []Tick) {
	for lane := range out {
		out[lane] = b.batchFinishes[lane*b.activities+int(activity)]
	}
}

func (g *general) scopeFinish(scope int32, out []Tick) {
	s := &g.plan.scopes[scope]
	for lane := range out {
		finishes, latest := g.batchFinishes[lane*g.activities:], s.lastActual
		for _, a := range s.closers {
			latest = max(latest, finishes[a])
		}
		out[lane] = latest
	}
}
