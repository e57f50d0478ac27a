package dispatch

import (
	"math"
	"math/bits"
)

// A pack holds a number below 2^15 for each of the sieved resources, 16 bits apart.
type pack uint64

const (
	sieves              = 4
	guards        pack  = 0x8000_8000_8000_8000
	mostSieved          = 1<<15 - 1 // the highest level of a sieved resource
	mostSieveRows       = 128       // its demands are below this
	noRank        int32 = math.MaxInt32
)

// covers reports whether each number of p is at least that of q.
func (p pack) covers(q pack) bool { return ((p|guards)-q)&guards == guards }

// A readySet holds ready activities by rank, and finds the first whose demands on up to four
// resources fit, 64 activities at a time: it sieves the set with one bitset for each resource.
type readySet struct {
	words  []uint64
	blocks []block // one for each 64 words
	used   uint64  // a bit for each block with members: enough for 262,144 activities
	// fits[s] has a row as long as words for each number of free grains up to most[s], with a bit
	// for each activity that needs no more.
	fits [sieves][]uint64
	most [sieves]int
}

type block struct {
	used uint64 // a bit for each word with members
	// No member fits in this, or in less. The guards are set while that is known.
	tooLittle pack
}

// prepare builds the sieves. It is given the demands by rank, and the largest of each resource.
func (r *readySet) prepare(demands []pack, most [sieves]int) {
	words := max(2, (len(demands)+63)/64)
	r.words, r.blocks, r.most = zeroed(r.words, words), zeroed(r.blocks, (words+63)/64), most
	for s := range r.fits {
		fits := zeroed(r.fits[s], (most[s]+1)*words)
		for rank, demand := range demands {
			fits[int(uint16(demand>>(16*s)))*words+rank/64] |= 1 << (rank % 64)
		}
		for at := words; at < len(fits); at++ {
			fits[at] |= fits[at-words]
		}
		r.fits[s] = fits
	}
}

// addIf adds the rank if one is 1, and does nothing if it is 0. Which it is cannot be predicted, so
// there is no branch.
func (r *readySet) addIf(rank int32, one uint64) {
	at := uint32(rank)
	r.words[at/64] |= one << (at % 64)
	b := &r.blocks[at/4096]
	b.used |= one << (at / 64 % 64)
	b.tooLittle &= pack(one - 1)
	r.used |= one << (at / 4096 % 64)
}

func (r *readySet) remove(rank int32) {
	at := uint32(rank)
	word, b := &r.words[at/64], &r.blocks[at/4096]
	*word &^= 1 << (at % 64)
	b.used &^= flag(*word == 0) << (at / 64 % 64)
	r.used &^= flag(b.used == 0) << (at / 4096 % 64)
}

// first returns the least rank that fits in what is free, or noRank. None below from may fit.
func (r *readySet) first(free pack, from int32) int32 {
	words := r.words
	n := len(words)
	q0, q1 := min(int(uint16(free)), r.most[0]), min(int(uint16(free>>16)), r.most[1])
	q2, q3 := min(int(uint16(free>>32)), r.most[2]), min(int(free>>48), r.most[3])
	f0, f1, f2, f3 := r.fits[0][q0*n:][:n], r.fits[1][q1*n:][:n], r.fits[2][q2*n:][:n], r.fits[3][q3*n:][:n]
	useful := pack(q0 | q1<<16 | q2<<32 | q3<<48)
	at := uint32(from)
	for blocks := r.used &^ (1<<(at/4096%64) - 1); blocks != 0; blocks &= blocks - 1 {
		base := bits.TrailingZeros64(blocks) * 64
		b := &r.blocks[base/64]
		if (b.tooLittle-useful)&guards == guards && b.tooLittle != 0 {
			continue
		}
		for used := b.used &^ (1<<max(0, int(at/64)-base) - 1); used != 0; used &= used - 1 {
			w := base + bits.TrailingZeros64(used)
			if found := words[w] & f0[w] & f1[w] & f2[w] & f3[w]; found != 0 {
				return int32(w*64 + bits.TrailingZeros64(found))
			}
		}
		b.tooLittle = useful | guards
	}
	return noRank
}
