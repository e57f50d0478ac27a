package dispatch

import (
	"math"
	"math/bits"
)

// never is later than every time.
const never Tick = math.MaxInt64

const (
	wheelSlots = 64 * 64
	// wheelReach keeps a full turn from landing in the word of the present slot.
	wheelReach = wheelSlots - 64
	// longestWalk bounds the search for a place within a slot.
	longestWalk = 8
	noEvent     = -1
)

// An agenda holds at most one future event for each activity. Near events are on a timing wheel,
// where adding and taking cost the same however many there are. The rare ones are elsewhere: the
// releases of roots in a sorted list, and what does not suit the wheel in a heap.
type agenda struct {
	shift uint8 // a slot covers 2^shift ticks
	used  uint64
	slots [64]uint64        // a bit for each slot that is not empty; used has one for each word here
	heads [wheelSlots]int32 // the earliest event of each such slot
	steps []step            // they hold the events' times, and chain those of a slot

	roots    []int32
	releases []Tick
	far      heap
	rare     Tick // the time of the first event that is not on the wheel
}

// prepare sizes the wheel so that it reaches at least the given time ahead.
func (q *agenda) prepare(steps []step, ahead Tick) {
	q.steps, q.far = steps, sized(q.far, len(steps))
	q.shift = uint8(bits.Len64(uint64(ahead / wheelReach)))
}

// reset leaves only the releases of the plan's roots.
func (q *agenda) reset(plan *loaded) {
	q.used, q.slots, q.far = 0, [64]uint64{}, q.far[:0]
	q.roots, q.releases = plan.roots, plan.releases
	q.findRare()
}

func (q *agenda) findRare() {
	if q.rare = never; len(q.roots) > 0 {
		q.rare = q.releases[q.roots[0]]
	}
	if len(q.far) > 0 {
		q.rare = min(q.rare, q.far[0].key)
	}
}

// takeRare removes the event at q.rare, and returns its activity.
func (q *agenda) takeRare() (activity int32) {
	if len(q.far) > 0 && q.far[0].key == q.rare {
		activity = q.far.pop().item
	} else {
		activity, q.roots = q.roots[0], q.roots[1:]
	}
	q.findRare()
	return activity
}

func (q *agenda) slotOf(time Tick) uint { return uint(time>>(q.shift%64)) % wheelSlots }

func (q *agenda) reaches(time, now Tick) bool { return (time-now)>>(q.shift%64) < wheelReach-1 }

func (q *agenda) vacant(slot uint) bool { return q.slots[slot/64%64]&(1<<(slot%64)) == 0 }

// occupy puts an event in a vacant slot.
func (q *agenda) occupy(slot uint, activity int32, s *step, time Tick) {
	q.slots[slot/64%64] |= 1 << (slot % 64)
	q.used |= 1 << (slot / 64 % 64)
	q.heads[slot%wheelSlots], s.time, s.next = activity, time, noEvent
}

func (q *agenda) add(activity int32, time, now Tick) {
	slot, s := q.slotOf(time), &q.steps[activity]
	if q.reaches(time, now) {
		if q.vacant(slot) {
			q.occupy(slot, activity, s, time)
			return
		}
		place := &q.heads[slot]
		for range longestWalk {
			if *place == noEvent || q.steps[*place].time >= time {
				s.time, s.next, *place = time, *place, activity
				return
			}
			place = &q.steps[*place].next
		}
	}
	q.far.push(time, activity)
	q.rare = min(q.rare, time)
}

// firstSlot returns the first slot that is not empty. There must be one.
func (q *agenda) firstSlot(now Tick) uint {
	present := uint(now>>(q.shift%64)) / 64
	word := (present + uint(bits.TrailingZeros64(bits.RotateLeft64(q.used, -int(present))))) % 64
	return word*64 + uint(bits.TrailingZeros64(q.slots[word]))
}

// first returns the time and the activity of the first event on the wheel: never, if it is empty.
func (q *agenda) first(now Tick) (Tick, int32) {
	if q.used == 0 {
		return never, noEvent
	}
	activity := q.heads[q.firstSlot(now)%wheelSlots]
	return q.steps[activity].time, activity
}

// vacate empties a slot.
func (q *agenda) vacate(slot uint) {
	word := &q.slots[slot/64%64]
	*word &^= 1 << (slot % 64)
	q.used &^= flag(*word == 0) << (slot / 64 % 64)
}

// flag is 1 or 0, without a branch.
func flag(b bool) uint64 {
	if b {
		return 1
	}
	return 0
}
