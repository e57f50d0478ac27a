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
// where adding and taking cost the same however many there are. The rest are in a heap.
type agenda struct {
	shift  uint8 // a slot covers 2^shift ticks
	used   uint64
	slots  [64]uint64        // a bit for each slot that is not empty; used has one for each word here
	heads  [wheelSlots]int32 // the earliest event of each such slot
	events []event           // by activity
	far    heap
}

type event struct {
	time Tick
	next int32 // the following one in its slot
}

// prepare sizes the wheel so that it reaches at least the given time ahead.
func (q *agenda) prepare(activities int, ahead Tick) {
	q.events, q.far = sized(q.events, activities), sized(q.far, activities)[:0]
	q.shift = uint8(bits.Len64(uint64(ahead / wheelReach)))
}

func (q *agenda) add(activity int32, time, now Tick) {
	shift := q.shift % 64
	if time>>shift-now>>shift >= wheelReach {
		q.far.push(time, activity)
		return
	}
	slot := uint(time>>shift) % wheelSlots
	word, bit := &q.slots[slot/64], uint64(1)<<(slot%64)
	if *word&bit != 0 {
		q.insert(&q.heads[slot], activity, time)
		return
	}
	*word |= bit
	q.used |= 1 << (slot / 64)
	q.heads[slot], q.events[activity] = activity, event{time, noEvent}
}

func (q *agenda) insert(place *int32, activity int32, time Tick) {
	for walked := 0; *place != noEvent && q.events[*place].time < time; walked++ {
		if walked == longestWalk {
			q.far.push(time, activity)
			return
		}
		place = &q.events[*place].next
	}
	q.events[activity], *place = event{time, *place}, activity
}

// earliest returns the first event, and where it is for take. Its time is never if there is none.
func (q *agenda) earliest(now Tick) (time Tick, slot uint) {
	time = never
	if q.used != 0 {
		present := uint(now>>(q.shift%64)) / 64
		word := (present + uint(bits.TrailingZeros64(bits.RotateLeft64(q.used, -int(present))))) % 64
		slot = word*64 + uint(bits.TrailingZeros64(q.slots[word]))%64
		time = q.events[q.heads[slot]].time
	}
	if len(q.far) > 0 && q.far[0].key < time {
		return q.far[0].key, wheelSlots
	}
	return time, slot
}

// take removes the event that earliest found, and returns its activity.
func (q *agenda) take(slot uint) int32 {
	if slot >= wheelSlots {
		return q.far.pop().item
	}
	activity := q.heads[slot]
	if next := q.events[activity].next; next != noEvent {
		q.heads[slot] = next
		return activity
	}
	word := q.slots[slot/64] &^ (1 << (slot % 64))
	q.slots[slot/64] = word
	q.used &^= flag(word == 0) << (slot / 64)
	return activity
}

// flag is 1 or 0, without a branch.
func flag(b bool) uint64 {
	if b {
		return 1
	}
	return 0
}
