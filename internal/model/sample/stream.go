package sample

import "math/rand/v2"

// A Stream is an endless sequence of replications. Streams that differ in either field are
// independent.
type Stream struct{ Seed, Purpose uint64 }

// golden is 2^64 divided by the golden ratio: its multiples spread evenly.
const golden = 0x9e3779b97f4a7c15

// scramble is a bijection in which each bit of the result depends on every bit of x. The constants
// are those of SplitMix64.
func scramble(x uint64) uint64 {
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}

func (s Stream) origin() uint64 { return scramble(scramble(s.Seed+golden) + s.Purpose*golden) }

// NewRand returns the generator with the given index in the stream, for the choices of a search.
// It is independent of the stream's replications.
func NewRand(stream Stream, index uint64) *rand.Rand {
	origin := stream.origin()
	return rand.New(rand.NewPCG(scramble(^origin), scramble(scramble(origin)+index*golden)))
}

// Lanes is the most replications that are drawn at once.
const Lanes = 64

// Keys holds 64 random bits for each of a run of replications, from which all their draws follow.
type Keys struct{ low, high [Lanes]uint32 }

// Set gives the first count lanes the keys of the replications from first on.
func (k *Keys) Set(stream Stream, first, count int) {
	counter := stream.origin() + uint64(first)*golden
	for lane := range k.low[:count] {
		counter += golden
		key := scramble(counter)
		k.low[lane], k.high[lane] = uint32(key), uint32(key>>32)
	}
}

// The multipliers of hash, from the published search for low-bias 32-bit mixers (lowbias32).
const (
	firstMultiplier  = 0x7feb352d
	secondMultiplier = 0x846ca68b
)

// hash returns 32 random bits for one quantity in one replication. It uses only what vector units
// do quickly on 32-bit lanes. With the halves of the key swapped, it returns 32 further bits.
func hash(key, otherKey, salt uint32) uint32 {
	x := key + salt
	x = (x ^ x>>16) * firstMultiplier
	x = (x ^ x>>15 ^ otherKey) * secondMultiplier
	return x ^ x>>16
}
