package exact

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func randomProblem(rng *rand.Rand, n int) *Problem {
	p := &Problem{Before: make([][]int32, n), After: make([][]int32, n), Ceiling: math.Inf(1), Hint: make([]int32, n+2), Deadline: 10 + rng.Int32N(6)}
	for i := range int32(n) {
		p.Durations, p.Releases = append(p.Durations, rng.Int32N(5)), append(p.Releases, max(0, rng.Int32N(12)-9))
		if i > 0 && rng.IntN(2) == 0 {
			before := rng.Int32N(i)
			p.Before[i], p.After[before] = append(p.Before[i], before), append(p.After[before], i)
		}
	}
	for range 2 {
		r, cost := Resource{}, float64(1+rng.IntN(5))
		for range n {
			r.Demands = append(r.Demands, rng.Int32N(6))
		}
		for level := range 14 {
			r.Costs = append(r.Costs, cost*float64(level))
		}
		p.Resources = append(p.Resources, r)
	}
	return p
}

// A trial places activities on a table of what each resource has in use.
type trial struct {
	*Problem
	levels, starts []int32
	used           [2][32]int32
}

func (x *trial) fits(i int, start int32) bool {
	for _, before := range x.Before[i] {
		if x.starts[before] < 0 || x.starts[before]+x.Durations[before] > start {
			return false
		}
	}
	if start < x.Releases[i] || start+x.Durations[i] > x.Deadline {
		return false
	}
	for r, resource := range x.Resources {
		for _, used := range x.used[r][start:][:x.Durations[i]] {
			if used+resource.Demands[i] > x.levels[r] {
				return false
			}
		}
	}
	return true
}

func (x *trial) add(i int, start, sign int32) {
	for r, resource := range x.Resources {
		for t := start; t < start+x.Durations[i]; t++ {
			x.used[r][t] += sign * resource.Demands[i]
		}
	}
}

// completes tries every order of start, with each activity as early as it fits.
func (x *trial) completes(from int32) bool {
	for i := range x.starts {
		start := from
		for x.starts[i] < 0 && start <= x.Deadline && !x.fits(i, start) {
			start++
		}
		if x.starts[i] >= 0 {
			continue
		}
		if start > x.Deadline {
			if !slices.ContainsFunc(x.Before[i], func(b int32) bool { return x.starts[b] < 0 }) {
				return false
			}
			continue
		}
		x.add(i, start, 1)
		x.starts[i] = start
		done := x.completes(start)
		x.add(i, start, -1)
		if x.starts[i] = -1; done {
			return true
		}
	}
	return !slices.Contains(x.starts, -1)
}

func (p *Problem) cost(levels []int32) float64 {
	return p.Resources[0].Costs[levels[0]] + p.Resources[1].Costs[levels[1]]
}

// Each search is short, so that clauses pass through the memory and outlive the ceilings.
func TestFallingCeilingsEndAtTheLeastCost(t *testing.T) {
	learnt := 0
	for seed := range uint64(150) {
		p := randomProblem(rand.New(rand.NewPCG(seed, 1)), 8)
		var memory Memory
		for answer := (Answer{}); !answer.Impossible; {
			if answer = Search(t.Context(), p, &memory, 60_000); answer.Starts == nil {
				continue
			}
			x := trial{Problem: p, levels: answer.Levels, starts: answer.Starts}
			for i, start := range answer.Starts {
				if !x.fits(i, start) || p.cost(answer.Levels) >= p.Ceiling {
					t.Fatalf("seed %d: %+v is no answer under a ceiling of %g", seed, answer, p.Ceiling)
				}
				x.add(i, start, 1)
			}
			p.Ceiling = p.cost(answer.Levels)
		}
		learnt += len(memory.Clauses) - 2*len(p.Hint)
		for first := slices.Max(p.Resources[0].Demands); first < 14; first++ {
			levels := []int32{first, 13}
			for levels[1] > 0 && p.cost(levels) >= p.Ceiling {
				levels[1]--
			}
			x := trial{Problem: p, levels: levels, starts: slices.Repeat([]int32{-1}, 8)}
			if levels[1] >= slices.Max(p.Resources[1].Demands) && x.completes(0) {
				t.Fatalf("seed %d: levels %v would do, below the proven %g", seed, levels, p.Ceiling)
			}
		}
	}
	if learnt < 300 {
		t.Errorf("only %d clauses were kept, so the test shows little", learnt)
	}
}
