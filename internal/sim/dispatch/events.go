package dispatch

import (
	"math"
	"slices"

	"github.com/tstar/tstar/internal/model/sample"
)

// events settles when the contending activities start, in 16 replications. Only they have events,
// two each: becoming ready, and the end of their work. Once one starts its end is known, so its times
// are passed on at once, through all the nodes that need no scarce resource, to the next ones that do.
//
// One replication alone would keep the processor waiting, since each event depends on the one before.
// So the lanes go in rounds: in each, every lane takes its own next event, and the kernel does one
// kind of work for all the lanes that need it before it turns to the next kind. The kernel is
// written in tools/kernelgen/events.go, and reads this struct.
//
//nolint:unused // only the assembly uses some fields
type events struct {
	times, work []int32 // the rows
	unmet       []int32 // rows like those of times: how many inputs of each vertex are yet to come
	tables      []table
	vertices    []vertex // by the index of their rows
	inPlay      []rowID  // the vertices that lie between contending activities, and those themselves
	arcs        []outArc
	contenders  []contender // by rank

	// The agenda. Each lane keeps its events in leaves of its own, and groups has the first event of
	// each 16 leaves. Both are laid out by group, then lane.
	leaves, groups []event
	vacancies      [eventLanes]event // the first vacant leaf; a vacant leaf names the next
	next           [eventLanes]event // the first event
	now            [eventLanes]event // that of an activity which is ready at the time of the last end

	// The resources that can bind lie in blocks of eight.
	stock  []stockBlock // by block, then lane
	shares []blockShare
	// called has a bit for each block in which some waiting activity may have enough, and calledLanes
	// one for each lane where it has any.
	called      [eventLanes]uint64
	calledLanes uint64
	// An activity that does not fit waits for one resource that it lacks. For each resource and lane,
	// waiters has sections words with a bit for each word that is not 0, and then a bit for each rank.
	waiters                []uint64
	sections, waitersBytes uint64
	lacking                []int32 // by resource, then rank: the demand of those who have waited
	lackingBytes           uint64

	// The lists of a round. An entry of the first two is the offset of a cell in the rows.
	passing, expected []uint32
	changed           []uint32 // leaves
	// Each start adds allowance to the credit, and waiting spends it. The kernel gives up when none is left.
	credit, allowance int64
	stopped           stop

	stockAtStart []stockBlock // by block
	slots        []int32      // by resource: its place in the blocks
	firstAlike   []*contender // by activity
	tidy         bool         // whether waiters is all 0
}

// A stop says why the kernel returned.
type stop uint8

const (
	settled stop = iota
	agendaFull
	pastLimit // some time needed more than 30 bits, or was past the tables
	outOfCredit
)

const eventLanes = sample.Group

// An event is a time, a bit that is set unless work ends, the activity's rank, and the event's leaf.
// So at any one time work ends first, and the ready activities follow by priority. The kernel compares
// events as positive floating-point numbers, which keeps their order.
type event int64

const (
	leafBits        = 15
	rankBits        = 16
	vacant    event = 1 << 62
	noLeaf          = 1<<leafBits - 1 // ends the chain of vacancies, so that leaf is never used
	groupSize       = 16
	// fewestGroups is the first size of an agenda. It grows by half when it is full.
	fewestGroups = 2
	mostGroups   = 1<<leafBits/(groupSize*eventLanes) - 1
	blockSize    = 8
	// mostLacking bounds the memory for waiting activities to some 100 MiB.
	mostLacking = 1 << 24
)

// A vertex is a node of the graph, as the kernel reads it.
type vertex struct {
	arcs span // an even number of them
	// table is the offset of a conversion: for a contending activity, that from its scale to an opening.
	table uint32
	// tail is, for a contending activity, its event of becoming ready, without time or leaf.
	tail     uint32
	workMask uint32 // all ones if it has a duration
	inputs   int32
	converts bool // whether it is a join whose inputs are in another scale
	_        [7]byte
}

// An outArc is met lag + duration & work after the start of its source.
type outArc struct {
	to        uint32 // the offset of its row
	lag, work int32
	contends  uint32 // 1 if it leads to a contending activity, else 0
}

type contender struct {
	row      uint32 // its offset
	tables   uint32 // the offset of its clock's three
	shares   span   // an even number of them
	blocks   uint64 // a bit for each that it uses
	workMask uint32
	arcs     uint32 // the offset of its first, to fetch them early
}

type stockBlock struct {
	free [blockSize]int32
	// short is, for each resource, an amount that is too little for any who wait for it.
	short [blockSize]int32
}

// A blockShare is an activity's demand on one block.
type blockShare struct {
	demand [blockSize]int32
	block  uint32 // its offset in the stock
}

// prepareResources lays out the stock and the shares. It reports false if they are past the kernel's limits.
func (e *events) prepareResources(plan *loaded) bool {
	e.slots, e.stockAtStart, e.shares = sized(e.slots, len(plan.levels)), e.stockAtStart[:0], e.shares[:0]
	unwanted := stockBlock{short: [blockSize]int32(slices.Repeat([]int32{math.MaxInt32}, blockSize))}
	count := int32(0)
	for r, level := range plan.levels {
		if level == slack {
			continue
		}
		if level > math.MaxInt32 {
			return false
		}
		if count%blockSize == 0 {
			e.stockAtStart = append(e.stockAtStart, unwanted)
		}
		e.stockAtStart[count/blockSize].free[count%blockSize], e.slots[r] = int32(level), count
		count++
	}
	words := (len(e.contenders) + 63) / 64
	sections := (words + 63) / 64
	if len(e.stockAtStart) > 64 || len(e.contenders) > 1<<rankBits || int(count)*len(e.contenders) > mostLacking {
		return false
	}
	e.sections, e.waitersBytes, e.lackingBytes = uint64(sections), uint64(8*(sections+words)), uint64(4*len(e.contenders))
	size := int(count) * eventLanes * (sections + words)
	e.tidy = e.tidy && size <= len(e.waiters)
	e.waiters, e.lacking = sized(e.waiters, size), sized(e.lacking, int(count)*len(e.contenders))

	spare := uint32(len(e.stockAtStart)) // the block of the shares that only make a number even
	e.stockAtStart = append(e.stockAtStart, unwanted)
	e.firstAlike = zeroed(e.firstAlike, len(plan.alike))
	for rank := range e.contenders {
		c, first := &e.contenders[rank], len(e.shares)
		// Activities with the same demands have the same shares, which spares the caches.
		earlier := &e.firstAlike[plan.alike[c.row/rowBytes]]
		if *earlier != nil {
			c.shares, c.blocks = (*earlier).shares, (*earlier).blocks
			continue
		}
		*earlier = c
		for _, d := range plan.needs[c.row/rowBytes] {
			if !plan.binds(d) {
				continue
			}
			block := uint32(e.slots[d.resource] / blockSize)
			if c.blocks>>block == 0 {
				e.shares, c.blocks = append(e.shares, blockShare{block: block * stockBytes}), c.blocks|1<<block
			}
			e.shares[len(e.shares)-1].demand[e.slots[d.resource]%blockSize] = int32(d.grains)
		}
		for len(e.shares) == first || len(e.shares)%2 != 0 {
			e.shares = append(e.shares, blockShare{block: spare * stockBytes})
		}
		c.shares = spanOf(e.shares, first, len(e.shares))
	}
	return true
}

// The sizes, in bytes, of a row of times and of a block of the stock in all lanes.
const (
	rowBytes   = 4 * eventLanes
	stockBytes = 8 * blockSize * eventLanes
)

// begin readies the agenda and the resources for count lanes, and lists the given roots as expected.
func (e *events) begin(groups, count int, roots []rowID) {
	e.leaves, e.groups = sized(e.leaves, groups*eventLanes*groupSize), sized(e.groups, groups*eventLanes)
	for lane := range e.vacancies {
		e.vacancies[lane], e.called[lane] = noLeaf, 0
	}
	for leaf := len(e.leaves) - 1; leaf >= 0; leaf-- {
		first := &e.vacancies[leaf/groupSize%eventLanes]
		e.leaves[leaf], e.groups[leaf/groupSize], *first = vacant|*first, vacant, event(leaf)
	}
	e.stock, e.calledLanes = sized(e.stock, len(e.stockAtStart)*eventLanes), 0
	for at := range e.stock {
		e.stock[at] = e.stockAtStart[at/eventLanes]
	}
	if !e.tidy {
		clear(e.waiters)
	}
	room := (len(e.inPlay)+1)*eventLanes + 1 // the kernel writes an entry before it knows whether that is needed
	e.passing, e.expected, e.changed = sized(e.passing, room), sized(e.expected, room)[:0], sized(e.changed, room+len(e.leaves))
	for _, root := range roots {
		for lane := range uint32(count) {
			e.expected = append(e.expected, uint32(root.index())*rowBytes+4*lane)
		}
	}
}
