// Package network is the one definition of what a link, a lag and a calendar mean: when a link is
// met, and the plain forward and backward passes that follow from that. Every engine either uses
// it or is tested against it.
//
// Progress needs no rule here. Package portfolio turns what has happened into releases and earliest
// finishes, and leaves finished work with no duration.
package network

// A Tick is the unit of time. Whole numbers make ties exact and sums associative.
type Tick = int64

// A Clock is a pattern of working time laid on the axis of ticks. A nil Clock always works.
type Clock interface {
	// Next returns the first tick at or after t at which work is done.
	Next(t Tick) Tick
	// Add returns the earliest tick by which d ticks of work, begun at t, are done. For a negative
	// d it returns the latest tick from which −d ticks of work end by t. Add(t, 0) is t.
	Add(t, d Tick) Tick
	// Between returns the ticks of work from a to b.
	Between(a, b Tick) Tick
}

// After returns the tick that lies d ticks of the clock's work after t, or before it if d < 0.
func After(c Clock, t, d Tick) Tick {
	if c == nil {
		return t + d
	}
	return c.Add(t, d)
}

// Before inverts After: it returns the latest t for which After(c, t, d) ≤ limit.
func Before(c Clock, limit, d Tick) Tick {
	if d < 0 {
		// A lead lands where work resumes, so it must count back from short of the next tick of work.
		return After(c, limit+1, -d) - 1
	}
	return After(c, limit, -d)
}

// Between returns the ticks of the clock's work from a to b.
func Between(c Clock, a, b Tick) Tick {
	if c == nil {
		return b - a
	}
	return c.Between(a, b)
}

// Work returns when work of the given duration starts and ends, if it may start at t. It starts
// only at a working tick.
func Work(c Clock, t, duration Tick) (start, end Tick) {
	if c == nil {
		return t, t + duration
	}
	t = c.Next(t)
	return t, c.Add(t, duration)
}

// LatestStart inverts Work: it returns the latest start that is no later than startBy, and from
// which the work ends by endBy.
func LatestStart(c Clock, startBy, endBy, duration Tick) Tick {
	latest := min(startBy, Before(c, endBy, duration))
	return After(c, latest+1, -1) // the last working tick that is not after it
}

// A LinkType says which ends a link joins.
type LinkType uint8

// The link types.
const (
	FS LinkType = iota
	SS
	FF
	SF
)

// FromStart reports whether the link counts from its predecessor's start.
func (t LinkType) FromStart() bool { return t == SS || t == SF }

// ToFinish reports whether the link holds back its successor's finish.
func (t LinkType) ToFinish() bool { return t == FF || t == SF }

// A Link ties an end of To to an end of From. Its lag runs on its Clock, and a negative one is a lead.
type Link struct {
	From, To int32
	Type     LinkType
	Lag      Tick
	Clock    Clock
}

// Lagged returns the time that lies the lag after the link's source, given its predecessor's start
// and finish.
func (l *Link) Lagged(start, finish Tick) Tick {
	if l.Type.FromStart() {
		return After(l.Clock, start, l.Lag)
	}
	return After(l.Clock, finish, l.Lag)
}

// Due returns the time at which the link is met. A lead never reaches before its predecessor's
// start, since nobody knows that start beforehand.
func (l *Link) Due(start, finish Tick) Tick { return max(l.Lagged(start, finish), start) }
