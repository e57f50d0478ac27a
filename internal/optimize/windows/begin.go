package windows

import (
	"slices"

	"github.com/tstar/tstar/internal/model"
)

// This file has the ways in which a line search begins.

// newLine returns a search of the rest of a path, from the origin on.
func (d *Deliveries) newLine(p path, origin []float64) *lineSearch {
	d.lines++
	end := slices.Repeat([]float64{p.end()}, len(origin))
	return &lineSearch{
		d: d, path: p, origin: origin, least: make([]float64, len(origin)), end: end, stream: substream(d.stream, forLineSearch, d.lines),
		lineState: lineState{
			Bracket: bracket{slices.Clone(origin), slices.Clone(end)}, Position: slices.Clone(origin), Passed: slices.Clone(origin),
			Blames: make([]blame, len(d.Wanted)),
		},
	}
}

// lineFromEarliest begins at t*, where the plan's own probability holds.
func (d *Deliveries) lineFromEarliest(p path) *lineSearch {
	l := d.newLine(p, make([]float64, d.groups.count()))
	l.known = [ways][]float64{d.Measured, d.Measured}
	l.Blames = slices.Repeat([]blame{earlierGroups}, len(l.Blames))
	return l
}

// separated returns a search in which each group answers at first only for the goals that cover
// it. None goes back behind this search's answer.
func (l *lineSearch) separated() *lineSearch {
	next := l.continued(l.path, slices.Clone(l.Position))
	next.least, next.Blames = next.origin, make([]blame, len(l.Blames))
	return next
}

// continued begins where this search has ended, which on the given path is the origin.
func (l *lineSearch) continued(p path, origin []float64) *lineSearch {
	next := l.d.newLine(p, origin)
	next.known, next.marginUsed, next.Blames = l.known, l.marginUsed, slices.Clone(l.Blames)
	for way, c := range l.Curves {
		if c.Origin == nil { // it was interrupted before its first round
			continue
		}
		next.known[way] = make([]float64, len(l.Blames))
		for goal := range l.Blames {
			next.known[way][goal], _ = c.read(goal, l.Position[goal])
		}
	}
	return next
}

// onward returns a search in which only the marked activities go further: through the rest of their
// latest starts and, where their work is uncertain, on to their ceilings.
func (l *lineSearch) onward(marked []bool) *lineSearch {
	d, reserves := l.d, make([]model.Tick, len(marked))
	for i, group := range d.groups.of {
		reserves[i] = l.path.at(i, l.Position[group])
	}
	p := d.bounds.scaled(reserves, 0.8, 0.95, 1) // room to retreat
	origin := slices.Repeat([]float64{p.end()}, len(l.Position))
	extend := func(reserve func(i int) model.Tick) {
		longer := d.bounds.extend(p, func(i int) model.Tick {
			if !marked[i] {
				return 0
			}
			return reserve(i)
		})
		if !slices.Equal(longer[len(p)], p[len(p)-1]) {
			p = longer
		}
	}
	for _, knot := range d.latestStarts {
		extend(func(i int) model.Tick { return knot[i] })
	}
	extend(func(i int) model.Tick {
		if !d.uncertain(int32(i)) {
			return 0
		}
		return d.bounds.room[i]
	})
	if p.end() == origin[0] {
		return l // none of them can be later
	}
	next := l.continued(p, origin)
	next.marginUsed = latestTuning.lastShare
	return next
}

// from returns a search near this one's answer, at which validation has measured the probabilities.
func (l *lineSearch) from(measured []float64) *lineSearch {
	next := l.continued(l.path, slices.Clone(l.Position))
	next.known[atLatest], next.Round = measured, latestTuning.roughRounds
	for group, position := range l.Position {
		next.Bracket.High[group] = min(l.path.end(), position+l.width(group))
	}
	// What is known of scattered deliveries still holds, and so does the slope at t**.
	next.Curves[scattered], next.Skipped[scattered] = l.Curves[scattered], l.Skipped[scattered]
	if c := &l.Curves[atLatest]; c.Origin != nil {
		next.Curves[atLatest] = c.through(l.Position, measured)
	}
	return next
}

// correct runs a search that began from a validation. It needs no more replications if the curves
// that it took over show the crossing.
func (l *lineSearch) correct() error {
	if l.d.runner.Model.Random && l.Curves[atLatest].Origin != nil {
		l.Done = l.narrow()
	}
	return l.run(len(latestTuning.rounds))
}

// width returns the length of the group's last bracket, or a little where that has closed.
func (l *lineSearch) width(group int) float64 {
	const least = 0.02
	return max(least, l.Bracket.High[group]-l.Bracket.Low[group])
}

// turnBack makes the search go from its origin towards t*. More groups take the blame for each
// goal that was missed.
func (l *lineSearch) turnBack(missed []bool) {
	l.retreating, l.end, l.Passed = true, l.origin, make([]float64, len(l.origin))
	for group, origin := range l.origin {
		l.Bracket.Low[group], l.Bracket.High[group] = max(0, origin-l.width(group)), origin
	}
	for goal, miss := range missed {
		if miss {
			l.Blames[goal] = l.Blames[goal].wider()
		}
	}
}
