package serial

import (
	"cmp"
	"math/bits"
	"slices"
)

// A sorter orders nodes by time in linear time, where times are spread about evenly.
type sorter struct{ counts []int32 }

// sort writes the nodes of from into list by rising key. Ties keep their order.
func (s *sorter) sort(list, from []int32, keys []Tick) {
	low, high := keys[0], keys[0]
	for _, key := range keys {
		low, high = min(low, key), max(high, key)
	}
	shift := max(0, bits.Len64(uint64(high-low))-bits.Len(uint(len(from)))-1) & 63
	buckets := int((high-low)>>shift) + 2
	s.counts = slices.Grow(s.counts[:0], buckets)
	counts := s.counts[:buckets]
	clear(counts)
	for _, key := range keys {
		counts[(key-low)>>shift+1]++
	}
	sum := int32(0)
	for b, count := range counts {
		sum += count
		counts[b] = sum
	}
	for _, v := range from {
		b := (keys[v] - low) >> shift
		list[counts[b]] = v
		counts[b]++
	}
	moves := 0
	for at := 1; at < len(list); at++ {
		v, to := list[at], at
		for ; to > 0 && keys[list[to-1]] > keys[v]; to-- {
			list[to] = list[to-1]
		}
		list[to] = v
		if moves += at - to; moves > 32*len(list) {
			slices.SortStableFunc(list, func(u, v int32) int { return cmp.Compare(keys[u], keys[v]) })
			return
		}
	}
}
