package report

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"time"

	"github.com/tstar/tstar/internal/present/phrase"
)

const (
	mostTicks = 9
	// tickSpacing is the least distance between ticks, in percent, at which every second label
	// still fits on a phone.
	tickSpacing = 8.5
	secondsADay = 24 * 60 * 60
)

// A percent is a place along an axis, or a length, from 0 to 100.
type percent float64

func (p percent) String() string {
	return strconv.FormatFloat(math.Round(float64(p)*100)/100, 'f', -1, 64)
}

// An axis lays the values from low to high along the whole of a chart.
type axis struct {
	low, high float64
	Ticks     []tick
}

type tick struct {
	At          percent
	Label, Year string
}

func (x *axis) at(value float64) percent {
	place := (value - x.low) / (x.high - x.low)
	if !(place > 0) {
		return 0
	}
	return percent(100 * min(place, 1))
}

func (x *axis) add(value float64, label, year string) {
	at := x.at(value)
	if n := len(x.Ticks); value >= x.low && value <= x.high && (n == 0 || at-x.Ticks[n-1].At >= tickSpacing) {
		x.Ticks = append(x.Ticks, tick{at, label, year})
	}
}

// Crowded reports whether a narrow chart has room for only every second label.
func (x *axis) Crowded() bool {
	const letter, gap = 2.8, 4 // in percent of a chart on a phone
	for i := 1; i < len(x.Ticks); i++ {
		if x.Ticks[i].At-x.Ticks[i-1].At < percent(max(len(x.Ticks[i].Label), len(x.Ticks[i].Year)))*letter+gap {
			return true
		}
	}
	return false
}

// roundStep returns the smallest of 1, 2 or 5 times a power of ten that cuts the span into at most
// so many parts.
func roundStep(span float64, parts int) float64 {
	power := math.Pow10(int(math.Floor(math.Log10(span / float64(parts)))))
	for _, multiple := range []float64{1, 2, 5} {
		if span <= multiple*power*float64(parts) {
			return multiple * power
		}
	}
	return 10 * power
}

// numberAxis marks round numbers, which cut it into at most so many parts.
func numberAxis(low, high float64, parts int, write func(float64) string) *axis {
	if !(high > low) {
		high = low + 1
	}
	x, step := &axis{low: low, high: high}, roundStep(high-low, parts)
	for i := range parts + 1 {
		value := (math.Ceil(low/step) + float64(i)) * step
		x.add(value, write(value), "")
	}
	return x
}

// day returns an instant as days since 1970 if it has a date, and otherwise as its time.
func day(i phrase.Instant) float64 {
	if t, ok := phrase.ParseDate(i.Date); ok {
		return float64(t.Unix()) / secondsADay
	}
	return i.Time
}

// timeAxis covers the instants, and takes its values from day: weekends and holidays take up room.
func timeAxis(instants []phrase.Instant, margin float64) *axis {
	low, high, dated := math.Inf(1), math.Inf(-1), false
	for _, i := range instants {
		low, high, dated = min(low, day(i)), max(high, day(i)), dated || i.Date != ""
	}
	room := (high - low) * margin
	if !dated {
		return numberAxis(low-room, high+room, mostTicks-1, phrase.Exact)
	}
	x := &axis{low: low - room, high: max(high+room, low+1)}
	x.addDates(x.low, x.high, func(day float64) float64 { return day })
	return x
}

// workAxis takes working time for its values, so that the equal bins of a histogram stay equal.
// It places dates by interpolating between the known instants.
func workAxis(low, high float64, known []phrase.Instant) *axis {
	known = slices.DeleteFunc(slices.Clone(known), func(i phrase.Instant) bool { return i.Date == "" })
	if len(known) < 2 {
		return numberAxis(low, high, mostTicks-1, phrase.Compact)
	}
	slices.SortFunc(known, func(a, b phrase.Instant) int { return cmp.Compare(day(a), day(b)) })
	x := &axis{low: low, high: high}
	x.addDates(day(known[0]), day(known[len(known)-1]), func(d float64) float64 {
		i, _ := slices.BinarySearchFunc(known, d, func(k phrase.Instant, d float64) int { return cmp.Compare(day(k), d) })
		if i == 0 || i == len(known) {
			return known[min(i, len(known)-1)].Time
		}
		before, after := known[i-1], known[i]
		return before.Time + (after.Time-before.Time)*(d-day(before))/(day(after)-day(before))
	})
	return x
}

// addDates marks days, Mondays, months or years, whichever are few enough, from one day to another.
func (x *axis) addDates(from, to float64, value func(day float64) float64) {
	date := func(day float64) time.Time { return time.Unix(int64(day*secondsADay), 0).UTC() }
	const firstMonday = 4 // 5 January 1970
	for _, step := range []float64{1, 2, 7, 14} {
		if to-from <= step*mostTicks {
			for d := math.Ceil((from-firstMonday)/step)*step + firstMonday; d <= to; d += step {
				x.add(value(d), date(d).Format("2 Jan"), date(d).Format("2006"))
			}
			return
		}
	}
	const daysAMonth = 30.4
	months := (to - from) / daysAMonth
	step := 12 * max(1, int(roundStep(months/12, mostTicks)))
	for _, few := range []int{6, 3, 2, 1} {
		if months <= float64(few*mostTicks) {
			step = few
		}
	}
	first := (date(from).Year()*12 + int(date(from).Month()) - 1) / step * step
	for i := range mostTicks + 2 {
		t := time.Date(0, time.Month(first+i*step+1), 1, 0, 0, 0, 0, time.UTC)
		switch d := float64(t.Unix()) / secondsADay; {
		case d < from || d > to:
		case step < 12:
			x.add(value(d), t.Format("Jan"), t.Format("2006"))
		default:
			x.add(value(d), t.Format("2006"), "")
		}
	}
}
