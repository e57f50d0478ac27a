package windows

import (
	"math"
	"slices"
)

// measure runs one round's trials, all at once, and makes curves of them. It returns their work.
func (l *lineSearch) measure() (work int, err error) {
	r, round := l.d.runner, latestTuning.rounds[l.Round]
	points := make([][]float64, round.points)
	var byWay [ways][]trial
	for k := range points {
		for group := range l.Position {
			points[k] = append(points[k], l.Bracket.at(group, float64(k)/float64(round.points-1)))
		}
		at := l.trialsAt(points[k], round)
		for way := range ways {
			if l.Unpaired { // the points on both sides of the crossing then share the work
				at[way].Count = wordBits * ceilDiv(at[way].Count, 2*wordBits)
				at[way].First = l.Drawn + k*at[way].Count
			}
			byWay[way] = append(byWay[way], at[way])
		}
	}
	trials := l.missingAtOrigin(round)
	for way := range ways {
		if !l.Skipped[way] {
			trials = append(trials, byWay[way]...)
		}
	}
	results, err := runTrials(r, trials)
	if err != nil {
		return 0, err
	}
	l.extendAtOrigin(results[:ways])
	results = results[ways:]
	for way := range ways {
		if !l.Skipped[way] {
			l.record(way, byWay[way][0].Count, results[:round.points])
			results = results[round.points:]
		}
	}
	l.notePassed(points)
	for _, t := range trials {
		work, l.Drawn = work+t.Count*len(r.Model.Activities), max(l.Drawn, t.First+t.Count)
	}
	return work, nil
}

// originWay returns the way whose outcomes at the origin serve for the given one. At t* there is
// nothing to scatter, so one trial does for both.
func (l *lineSearch) originWay(way int) int {
	if l.d.runner.Model.Random && slices.Max(l.origin) == 0 {
		return atLatest
	}
	return way
}

// missingAtOrigin returns, for each way, a trial of the replications at the origin that the round
// needs and earlier ones did not. It may have none.
func (l *lineSearch) missingAtOrigin(round round) []trial {
	trials, needed := l.trialsAt(l.origin, round), [ways]int{}
	for way, t := range trials {
		if !l.Skipped[way] && !l.Unpaired {
			needed[l.originWay(way)] = t.Count
		}
	}
	for way := range trials {
		if l.AtOrigin[way] != nil {
			trials[way].First = wordBits * len(l.AtOrigin[way][0])
		}
		trials[way].Count = max(0, needed[way]-trials[way].First)
	}
	return trials[:]
}

func (l *lineSearch) extendAtOrigin(more [][]outcomes) {
	for way, byGoal := range more {
		if l.AtOrigin[way] == nil {
			l.AtOrigin[way] = make([]outcomes, len(byGoal))
		}
		for goal, words := range byGoal {
			l.AtOrigin[way][goal] = append(l.AtOrigin[way][goal], words...)
		}
	}
}

// trialsAt returns a trial of each way for a position.
func (l *lineSearch) trialsAt(position []float64, round round) (trials [ways]trial) {
	m, times := l.d.runner.Model, l.times(position)
	for way := range ways {
		count := l.fullSample(way)
		if m.Random {
			count = wordBits * max(1, int(math.Round(round.share*float64(count)/wordBits)))
		}
		trials[way] = trial{Plan: l.d.Plan, Goals: m.Goals, Latest: times, Stream: l.stream, Count: count}
	}
	trials[scattered].Earliest = l.d.bounds.earliest
	return trials
}

// fullSample returns the replications at each point of the last round.
func (l *lineSearch) fullSample(way int) int {
	const mostReplications, mostScatterings = 300_000, 2048
	t, n, validation := &latestTuning, len(l.d.Weights), float64(l.d.Replications)
	switch {
	case l.d.runner.Model.Random:
		return min(mostReplications, max(min(t.enough, int(t.leastFull*validation)), min(int(t.mostFull*validation), t.fullWork/n)))
	case way == scattered: // only the deliveries are random
		return wordBits * max(1, min(mostScatterings, t.fullWork/16/n)/wordBits)
	}
	return 1
}

// record makes the curve of a way from the outcomes of count replications at each point.
func (l *lineSearch) record(way, count int, atPoints [][]outcomes) {
	c := curve{Bracket: l.Bracket, Count: count, Probability: make([][]float64, len(atPoints)), Error: make([][]float64, len(atPoints))}
	n, before := float64(count), float64(l.d.Replications)
	exact := !l.d.runner.Model.Random && way == atLatest
	for goal, atOrigin := range l.AtOrigin[l.originWay(way)] {
		// What was known of the origin is pooled with what its own replications show.
		if !l.Unpaired {
			atOrigin = atOrigin[:ceilDiv(count, wordBits)]
		}
		origin := (float64(l.known[way][goal]*before) + float64(atOrigin.met())) / (before + float64(len(atOrigin)*min(count, wordBits)))
		c.Origin = append(c.Origin, origin)
		for k, byGoal := range atPoints {
			p := float64(byGoal[goal].met()) / n
			variance := float64(n * p * (1 - p))
			if !l.Unpaired {
				p, variance = origin+(p-float64(atOrigin.met())/n), float64(byGoal[goal].differences(atOrigin))
			}
			variance++ // a sample with no miss does not show that there is none
			if exact {
				variance = 0
			}
			c.Probability[k], c.Error[k] = append(c.Probability[k], p), append(c.Error[k], math.Sqrt(variance)/n)
		}
	}
	l.Curves[way] = c
}

// notePassed remembers the last of the points before any goal fails.
func (l *lineSearch) notePassed(points [][]float64) {
	all, passing := make([]int, len(l.Blames)), len(points)
	for goal := range all {
		all[goal] = goal
	}
	for way := range ways {
		if !l.Skipped[way] {
			passing = min(passing, firstNegative(l.Curves[way].margins(all, l.floors(way), 0)))
		}
	}
	if passing > 0 {
		l.Passed = slices.Clone(points[passing-1])
	}
}
