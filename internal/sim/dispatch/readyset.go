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
	highestSieved       = 1<<15 - 1 // the highest level of a sieved resource
	sieveRows           = 128       // its demands are below this
	noRank        int32 = math.MaxInt32
)

// covers reports whether each number of p is at least that of q.
func (p pack) covers(q pack) bool { return ((p|guards)-q)&guards == guards }

// atMost returns the lesser of each two numbers.
func (p pack) atMost(q pack) pack {
	excess := (p | guards) - q
	over := excess & guards
	return p - excess&(over-over>>15)
}

// A line has a bit for each of 512 ranks. It fills a cache line, or a vector register.
type line [8]uint64

const lineRanks = 512

// A readySet holds ready activities by rank, and finds the first whose demands on up to four
// resources fit, many at a time: it sieves the set with one bitset for each resource.
type readySet struct {
	lines []line
	// used has a bit for each line with members: enough for 262,144 activities.
	used [8]uint64
	// fits has the same number of rows for each line. A resource has a row for each number of free
	// grains up to its largest demand, with a bit for each activity that needs no more.
	fits           []line
	rows           int
	most, firstRow pack
	words          int // how many the ranks fill

	// The question that search answers, and its answer.
	wanted      pack // a row for each resource
	from, found int32
	search      func(*readySet)
}

// prepare builds the sieves. It is given the demands by rank, and the largest on each resource.
func (r *readySet) prepare(demands []pack, most pack) {
	r.most, r.firstRow, r.rows, r.words = most, 0, 0, (len(demands)+63)/64
	for s := range sieves {
		r.firstRow |= pack(r.rows) << (16 * s)
		r.rows += int(uint16(most>>(16*s))) + 1
	}
	r.lines = zeroed(r.lines, (r.words+7)/8)
	r.fits = zeroed(r.fits, len(r.lines)*r.rows)
	for w := range r.words {
		rows := r.fits[w/8*r.rows:][:r.rows]
		for bit, demand := range demands[w*64 : min(len(demands), w*64+64)] {
			at, one := demand+r.firstRow, uint64(1)<<(bit%64)
			rows[uint16(at)][w%8] |= one
			rows[uint16(at>>16)][w%8] |= one
			rows[uint16(at>>32)][w%8] |= one
			rows[at>>48][w%8] |= one
		}
		for s := range sieves {
			first := int(uint16(r.firstRow >> (16 * s)))
			for row := range int(uint16(most >> (16 * s))) {
				rows[first+row+1][w%8] |= rows[first+row][w%8]
			}
		}
	}
}

// addIf adds the rank if one is 1, and does nothing if it is 0. Which it is cannot be predicted, so
// there is no branch.
func (r *readySet) addIf(rank uint32, one uint64) {
	r.lines[rank/lineRanks][rank/64%8] |= one << (rank % 64)
	r.used[rank/lineRanks/64%8] |= one << (rank / lineRanks % 64)
}

func (r *readySet) remove(rank uint32) { r.lines[rank/lineRanks][rank/64%8] &^= 1 << (rank % 64) }

// tidy forgets the rank's line if it has become empty.
func (r *readySet) tidy(rank uint32) {
	l := &r.lines[rank/lineRanks]
	r.used[rank/lineRanks/64%8] &^= flag(l[0]|l[1]|l[2]|l[3]|l[4]|l[5]|l[6]|l[7] == 0) << (rank / lineRanks % 64)
}

// searchLines sets found to the least rank that passes the wanted rows, or to noRank. It may skip
// the ranks below from.
func (r *readySet) searchLines() {
	first := int(r.from / lineRanks)
	skipped := uint64(1)<<(first%64) - 1
	for k := first / 64; k*64 < len(r.lines); k, skipped = k+1, 0 {
		for used := r.used[k] &^ skipped; used != 0; used &= used - 1 {
			at := k*64 + bits.TrailingZeros64(used)
			rows, ready := r.fits[at*r.rows:], &r.lines[at]
			a, b, c, d := &rows[uint16(r.wanted)], &rows[uint16(r.wanted>>16)], &rows[uint16(r.wanted>>32)], &rows[r.wanted>>48]
			for w := range ready {
				if found := ready[w] & a[w] & b[w] & c[w] & d[w]; found != 0 {
					r.found = int32(at*lineRanks + w*64 + bits.TrailingZeros64(found))
					return
				}
			}
		}
	}
	r.found = noRank
}
