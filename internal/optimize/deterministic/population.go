package deterministic

import (
	"math/rand/v2"
	"slices"
)

// A population keeps good candidates that are far from each other.
type population struct {
	members []*candidate
	size    int
	// spacing is the least distance between members. It shrinks as the budget is spent, so that the
	// search explores first and converges last, however long it runs.
	spacing int
	work    int64
}

// pick returns the better of two random members.
func (p *population) pick(rng *rand.Rand) *candidate {
	a, b := p.members[rng.IntN(len(p.members))], p.members[rng.IntN(len(p.members))]
	if b.Score.compare(a.Score) < 0 {
		return b
	}
	return a
}

// admit adds the candidate, unless a better one is near it or all others are better. It takes the
// place of those near it, or else of the worst. Ties go to the newcomer, which lets the search drift.
func (p *population) admit(c *candidate) bool {
	worst := -1
	if len(p.members) >= p.size {
		for k, member := range p.members {
			if worst < 0 || member.Score.compare(p.members[worst].Score) > 0 {
				worst = k
			}
		}
		if c.Score.compare(p.members[worst].Score) > 0 {
			return false
		}
	}
	c.locate()
	for _, member := range p.members {
		if member.Score.compare(c.Score) < 0 && p.near(c, member) {
			return false
		}
	}
	before := len(p.members)
	p.members = slices.DeleteFunc(p.members, func(member *candidate) bool {
		return member.Score.compare(c.Score) >= 0 && p.near(c, member)
	})
	if len(p.members) == before && worst >= 0 {
		p.members[worst] = c
	} else {
		p.members = append(p.members, c)
	}
	return true
}

// near reports whether the nodes' places in the two lists differ by at most the spacing in all.
// Another mode counts as a few places.
func (p *population) near(a, b *candidate) bool {
	const stretch = 16
	distance := 0
	for from := 0; from < len(a.places) && distance <= p.spacing; from += stretch {
		x := a.places[from:min(from+stretch, len(a.places))]
		y := b.places[from:][:len(x)]
		for v := range x {
			distance += int(max(x[v]-y[v], y[v]-x[v]))
		}
		p.work += stretch / 2
	}
	if distance <= p.spacing && len(a.Modes) == len(b.Modes) {
		for i, k := range a.Modes {
			if k != b.Modes[i] {
				distance += 4
			}
		}
	}
	return distance <= p.spacing
}

func (c *candidate) locate() {
	c.places = resized(c.places, len(c.Order))
	for at, v := range c.Order {
		c.places[v] = int32(at)
	}
}
