package worktime

import "math/bits"

// A Clock is a Calendar laid on an axis of ticks, for the simulator's inner loop. Within its
// horizon it answers from tables in constant time; beyond, it asks the calendar.
type Clock struct {
	calendar     *Calendar
	origin       Instant
	originWork   int64
	tick         int64 // in seconds
	periods      []period
	end, endWork int64 // of the last period
	// byTime[t>>shift] is the first period that ends after the first tick with those high bits.
	// byWork is the same for a count of work.
	byTime, byWork []int32
	shift          uint8
}

// A period is unbroken working time. Work counts from tick 0.
type period struct{ from, to, workBefore, workAfter int64 }

// Clock lays the calendar on the axis whose tick 0 is origin, a whole minute, and whose ticks last
// the given seconds, a divisor of 60. Its tables hold about the given number of shifts.
func (c *Calendar) Clock(origin Instant, tick int64, shifts int) *Clock {
	k := &Clock{calendar: c, origin: origin, originWork: c.Work(origin), tick: tick, shift: uint8(bits.Len64(uint64(4*Hour/tick)) - 1)}
	for day := DayOf(origin); shifts > 0; day++ {
		today := c.Shifts(day)
		shifts -= max(1, len(today))
		for _, s := range today {
			k.extend(max(0, day*Day+s.From-origin)/tick, (day*Day+s.To-origin)/tick)
		}
	}
	for i, p := range k.periods {
		for int64(len(k.byTime))<<k.shift < p.to {
			k.byTime = append(k.byTime, int32(i))
		}
		for int64(len(k.byWork))<<k.shift < p.workAfter {
			k.byWork = append(k.byWork, int32(i))
		}
	}
	return k
}

func (k *Clock) extend(from, to int64) {
	if to <= from {
		return
	}
	if len(k.periods) == 0 || from > k.end {
		k.periods = append(k.periods, period{from: from, workBefore: k.endWork})
	}
	k.end, k.endWork = to, k.endWork+to-from
	last := &k.periods[len(k.periods)-1]
	last.to, last.workAfter = k.end, k.endWork
}

// periodAfter returns the first period that ends after t, which must be within the horizon.
func (k *Clock) periodAfter(t int64) *period {
	i := k.byTime[t>>k.shift]
	for k.periods[i].to <= t {
		i++
	}
	return &k.periods[i]
}

func (k *Clock) work(t int64) int64 {
	if uint64(t) >= uint64(k.end) {
		return (k.calendar.Work(k.origin+t*k.tick) - k.originWork) / k.tick
	}
	p := k.periodAfter(t)
	return p.workBefore + max(0, t-p.from)
}

func (k *Clock) opening(w int64) int64 {
	if uint64(w) >= uint64(k.endWork) {
		return (k.calendar.Opening(k.originWork+w*k.tick) - k.origin) / k.tick
	}
	i := k.byWork[w>>k.shift]
	for k.periods[i].workAfter <= w {
		i++
	}
	return k.periods[i].from + w - k.periods[i].workBefore
}

// Next is Calendar.Next in ticks.
func (k *Clock) Next(t int64) int64 {
	if uint64(t) >= uint64(k.end) {
		return k.opening(k.work(t))
	}
	return max(t, k.periodAfter(t).from)
}

// Add is Calendar.Add in ticks.
func (k *Clock) Add(t, d int64) int64 {
	switch {
	case d > 0:
		return k.opening(k.work(t)+d-1) + 1
	case d < 0:
		return k.opening(k.work(t) + d)
	}
	return t
}

// Between is Calendar.Between in ticks.
func (k *Clock) Between(a, b int64) int64 { return k.work(b) - k.work(a) }

// Grid returns ticks such that work starts and stops only at first + k × step, for whole k. First
// is below step.
func (k *Clock) Grid() (first, step int64) {
	step = Day
	divide := func(shifts Shifts) {
		for _, s := range shifts {
			for _, rest := range []int64{s.From, s.To} {
				for rest != 0 {
					step, rest = rest, step%rest
				}
			}
		}
	}
	for _, shifts := range k.calendar.pattern.Week {
		divide(shifts)
	}
	for _, e := range k.calendar.pattern.Exceptions {
		if e.Last >= DayOf(k.origin) {
			divide(e.Shifts)
		}
	}
	return (-FloorDiv(-k.origin, step)*step - k.origin) / k.tick, step / k.tick
}
