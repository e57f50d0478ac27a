package serial

import (
	"math/bits"

	"github.com/tstar/tstar/internal/model"
)

// A packing lays resources side by side in 64-bit words, called banks, so that one subtraction
// tests or takes a demand on several at once. Above each lane is a guard bit, which is set in what
// is free and which a demand that does not fit borrows from.
type packing struct {
	lanes  []lane   // by resource
	guards []uint64 // by bank
}

type lane struct {
	bank         int32 // or unbounded
	shift, width uint8
	grain        model.Units // every demand is a multiple of it
}

// unbounded is the bank of a resource that never makes anything wait.
const unbounded = -1

// A need is a mode's demands on one bank.
type need struct {
	bank int32
	word uint64
}

type grains []model.Units

// Grains returns for each resource the greatest amount that divides all its demands; 0 if it has none.
func Grains(m *model.Model) []model.Units { return model.Derived(m, grainsOf) }

func grainsOf(m *model.Model) grains {
	g := make(grains, len(m.Resources))
	for i := range m.Activities {
		for k := range m.Activities[i].Modes {
			for _, d := range m.Activities[i].Modes[k].Demands {
				g[d.Resource] = gcd(d.Units, g[d.Resource])
			}
		}
	}
	return g
}

func gcd(a, b int64) int64 {
	for b != 0 {
		a, b = b, a%b
	}
	return max(a, -a)
}

func newPacking(m *model.Model, lowest, highest []model.Units) packing {
	p := packing{lanes: make([]lane, len(m.Resources))}
	used := 64
	for s, grain := range Grains(m) {
		if grain == 0 || lowest[s] >= m.Resources[s].Ample {
			p.lanes[s].bank = unbounded
			continue
		}
		width := bits.Len64(uint64(highest[s] / grain))
		if used+width+1 > 64 {
			p.guards, used = append(p.guards, 0), 0
		}
		bank := len(p.guards) - 1
		p.lanes[s] = lane{int32(bank), uint8(used), uint8(width), grain}
		p.guards[bank] |= 1 << (used + width)
		used += width + 1
	}
	return p
}

// capacities writes, by bank, what is free when nothing works.
func (p *packing) capacities(levels []model.Units, free []uint64) {
	copy(free, p.guards)
	for s, l := range p.lanes {
		if l.bank != unbounded {
			free[l.bank] |= uint64(levels[s]/l.grain) << l.shift
		}
	}
}

// needs returns the demands by bank, reusing the given room.
func (p *packing) needs(demands []model.Demand, room []need) []need {
	needs := room[:0]
	for _, d := range demands {
		l := p.lanes[d.Resource]
		if l.bank == unbounded {
			continue
		}
		if len(needs) == 0 || needs[len(needs)-1].bank != l.bank {
			needs = append(needs, need{bank: l.bank})
		}
		needs[len(needs)-1].word |= uint64(d.Units/l.grain) << l.shift
	}
	return needs
}

// read returns the lane's units in a word.
func (l lane) read(word uint64) model.Units {
	return model.Units(word>>l.shift&(1<<l.width-1)) * l.grain
}
