package serial

// A timeline is what is free in one bank, as a step function of time. Lists run roughly in order
// of time, so steps are added near its end and little has to move.
type timeline struct {
	steps    []step // the first is at −∞; the last, at +∞, only ends the one before
	guard    uint64
	frontier int // near the step of the latest start so far
	hint     int // the step at which the last search ended
	visited  int64
}

type step struct {
	at   Tick
	free uint64
}

// scanLimit is how many steps a search looks at, after the ready time and before the frontier. It
// skips those between, so that a long queue does not make a pass quadratic.
const scanLimit = 400

func (l *timeline) reset(free uint64) {
	l.steps = append(l.steps[:0], step{-2 * Never, free}, step{2 * Never, free})
	l.frontier, l.hint = 0, 0
}

// find returns the step that holds t.
func (l *timeline) find(t Tick) int {
	steps := l.steps
	if k := l.hint; steps[k].at <= t && t < steps[k+1].at {
		return k
	}
	k := 0
	for size := len(steps); size > 1; size -= size >> 1 {
		half := size >> 1
		k += half & int((steps[k+half].at-t-1)>>63)
	}
	return k
}

// fit returns t if the word is free during [t, end). Otherwise it returns the first later time
// from which it is free for the duration.
func (l *timeline) fit(t, end, duration Tick, word uint64) Tick {
	steps, guard := l.steps, l.guard
	k := l.find(t)
	first, giveUp := k, k+scanLimit
	l.visited -= int64(k)
	for ; steps[k].at < end; k++ {
		if (steps[k].free-word)&guard == guard {
			continue
		}
		if k > giveUp && k < l.frontier-scanLimit {
			l.visited -= int64(l.frontier - scanLimit - k)
			k, giveUp = l.frontier-scanLimit, len(steps)
		}
		first = k + 1
		t = steps[first].at
		end = t + duration
	}
	l.visited += int64(k)
	l.hint = first
	return t
}

// take removes the word during [start, end), and returns the step at which that begins.
func (l *timeline) take(start, end Tick, word uint64) int {
	first := l.find(start)
	if l.steps[first].at < start {
		first++
		l.split(first, start)
	}
	steps, k := l.steps, first
	for ; steps[k].at < end; k++ {
		steps[k].free -= word
	}
	if steps[k].at > end {
		l.split(k, end)
		l.steps[k].free += word
	}
	l.visited += int64(k-first) / 2
	return first
}

// split inserts step k, at a time within the step before it.
func (l *timeline) split(k int, at Tick) {
	l.steps = append(l.steps, step{})
	copy(l.steps[k+1:], l.steps[k:])
	l.steps[k] = step{at, l.steps[k-1].free}
	l.visited += int64(len(l.steps)-k) / 4
	if k <= l.frontier {
		l.frontier++
	}
}
