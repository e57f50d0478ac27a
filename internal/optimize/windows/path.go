package windows

import (
	"slices"

	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/model/network"
)

// bounds says where each activity's delivery may fall. A reserve is the ticks of the activity's
// working time from t* to its delivery: so every delivery falls in working time, and probability
// does not stand still through each night.
type bounds struct {
	m                 *model.Model
	earliest, ceiling []model.Tick
	room              []model.Tick // the reserve at the ceiling
	due               []bool       // whether it leads to a deadline
}

// newBounds puts the ceiling at the last deadline that the activity leads to, or at t_max if it
// leads to none.
func newBounds(m *model.Model, p Problem, earliest []model.Tick) *bounds {
	const none = -1
	n := len(earliest)
	b := &bounds{m: m, earliest: earliest, ceiling: m.DueTimes(m.Goals, none), room: make([]model.Tick, n), due: make([]bool, n)}
	for _, i := range slices.Backward(m.Order) {
		if b.ceiling[i] == none {
			for _, l := range m.Activities[i].Out {
				b.ceiling[i] = max(b.ceiling[i], b.ceiling[l.To])
			}
		}
	}
	for i := range int32(n) {
		switch b.due[i] = b.ceiling[i] != none; {
		case m.Activities[i].Progress != model.NotStarted:
			b.ceiling[i] = earliest[i]
		case !b.due[i]:
			b.ceiling[i] = p.LastStarts[i]
		case m.Mode(p.Plan, i).Longest > 0:
			b.ceiling[i]-- // work that begins at the deadline's tick begins the next morning
		}
		b.ceiling[i] = max(b.ceiling[i], earliest[i])
		b.room[i] = b.reserve(int(i), b.ceiling[i])
	}
	return b
}

// clock returns the working time of an activity's deliveries. A finish milestone works on no clock,
// but still has a calendar.
func (b *bounds) clock(i int) model.Clock {
	a := &b.m.Activities[i]
	if a.Clock == nil && len(b.m.Calendars) > 0 {
		return b.m.Calendars[a.Calendar].Clock
	}
	return a.Clock
}

// time returns the delivery that leaves a reserve. Work takes it at the start of a tick of work,
// and a milestone at the end of one.
func (b *bounds) time(i int, reserve model.Tick) model.Tick {
	t := network.After(b.clock(i), b.earliest[i], reserve)
	if reserve > 0 {
		t, _ = b.m.Activities[i].Work(t, 0)
	}
	return t
}

// reserve returns the greatest one whose delivery is no later than t.
func (b *bounds) reserve(i int, t model.Tick) model.Tick {
	if t <= b.earliest[i] {
		return 0
	}
	if clock := b.m.Activities[i].Clock; clock != nil {
		return max(0, clock.Between(b.earliest[i], t+1)-1)
	}
	return network.Between(b.clock(i), b.earliest[i], t)
}

// A path is a list of knots, each a reserve for every activity and none less than in the knot
// before. Position 0 is t*, position 1 the next knot, and 1.5 halfway from that to the third.
type path [][]model.Tick

func (p path) end() float64 { return float64(len(p) - 1) }

func (p path) at(activity int, position float64) model.Tick {
	knot := min(int(position), len(p)-2)
	from, to := p[knot][activity], p[knot+1][activity]
	return from + model.Tick((position-float64(knot))*float64(to-from))
}

// extend appends a knot, kept between the last one and the ceiling.
func (b *bounds) extend(p path, reserve func(i int) model.Tick) path {
	last, knot := p[len(p)-1], make([]model.Tick, len(b.room))
	for i := range knot {
		knot[i] = max(last[i], min(b.room[i], reserve(i)))
	}
	return append(p, knot)
}

// scaled returns the path from t* through the given shares of some reserves.
func (b *bounds) scaled(reserves []model.Tick, shares ...float64) path {
	p := path{make([]model.Tick, len(reserves))}
	for _, share := range shares {
		p = b.extend(p, func(i int) model.Tick { return model.Tick(share * float64(reserves[i])) })
	}
	return p
}

// pathThrough returns a straight path through the given deliveries, with its knots closest there.
func (b *bounds) pathThrough(times []model.Tick) path {
	reserves := make([]model.Tick, len(times))
	for i, t := range times {
		reserves[i] = b.reserve(i, t)
	}
	return b.scaled(reserves, 0.5, 0.8, 0.93, 1, 1.05, 1.15, 1.4, 2)
}
