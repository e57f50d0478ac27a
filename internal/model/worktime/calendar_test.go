package worktime

import (
	"math/rand/v2"
	"testing"
	"time"
)

const (
	firstDay = -40 // before 1970, so that negative instants are covered
	days     = 120
)

func randomShifts(r *rand.Rand) (shifts Shifts) {
	for range r.IntN(4) {
		from := r.Int64N(24) * Hour
		shifts = append(shifts, Shift{from, min(Day, from+(1+r.Int64N(600))*Minute)})
	}
	return shifts.Merged()
}

func randomPattern(r *rand.Rand) (p Pattern) {
	for !p.Week.Works() {
		for day := range p.Week {
			p.Week[day] = randomShifts(r)
		}
	}
	for range r.IntN(12) {
		first := firstDay + 20 + r.Int64N(60)
		p.Exceptions = append(p.Exceptions, Exception{First: first, Last: first + r.Int64N(9), Shifts: randomShifts(r)})
	}
	return p
}

// worked says whether the minute at t is worked, straight from the definition.
func worked(p Pattern, t Instant) bool {
	date := time.Unix(t, 0).UTC()
	shifts, clock := p.Week[(date.Weekday()+6)%7], int64(date.Hour()*3600+date.Minute()*60)
	for _, e := range p.Exceptions {
		if e.First*Day <= t && t < (e.Last+1)*Day {
			shifts = e.Shifts
		}
	}
	for _, s := range shifts {
		if s.From <= clock && clock < s.To {
			return true
		}
	}
	return false
}

func TestArithmeticAgreesWithCountingMinutes(t *testing.T) {
	for seed := range uint64(25) {
		r := rand.New(rand.NewPCG(seed, 0))
		p := randomPattern(r)
		var minutes []Instant // every worked minute
		before := map[Instant]int{}
		for at := firstDay * Day; at < (firstDay+days)*Day; at += Minute {
			if before[at] = len(minutes); worked(p, at) {
				minutes = append(minutes, at)
			}
		}
		// The clock's tables end in mid-range, and its origin is there too, so both of its paths are used.
		c, origin, tick := p.Calendar(), (firstDay+30)*Day+r.Int64N(1440)*Minute, []int64{1, 6, 60}[seed%3]
		clock := c.Clock(origin, tick, 50)
		onAxis := func(at Instant) int64 { return (at - origin) / tick }
		for range 3000 {
			at := firstDay*Day + r.Int64N(days*1440)*Minute
			if r.IntN(2) == 0 {
				at -= (at - firstDay*Day) % Hour // the ends of shifts are the hard cases
			}
			from, to := before[at], r.IntN(len(minutes))
			if from == len(minutes) {
				continue
			}
			work, want := int64(to-from)*Minute, at
			if to > from {
				want = minutes[to-1] + Minute
			} else if to < from {
				want = minutes[to]
			}
			if c.Next(at) != minutes[from] || c.Add(at, work) != want || c.Between(at, want) != work {
				t.Fatalf("seed %d: from %s with %d s: next %s, end %s; want %s, %s",
					seed, Format(at), work, Format(c.Next(at)), Format(c.Add(at, work)), Format(minutes[from]), Format(want))
			}
			if clock.Next(onAxis(at)) != onAxis(minutes[from]) || clock.Add(onAxis(at), work/tick) != onAxis(want) ||
				clock.Between(onAxis(at), onAxis(want)) != work/tick {
				t.Fatalf("seed %d: the clock differs from %s with %d s", seed, Format(at), work)
			}
		}
	}
}

func TestCombinedCalendarsKeepTheirMinutes(t *testing.T) {
	for seed := range uint64(20) {
		r := rand.New(rand.NewPCG(seed, 1))
		a, b := randomPattern(r), randomPattern(r)
		either, both := Combine(a.Calendar(), b.Calendar(), Either), Combine(a.Calendar(), b.Calendar(), Both)
		for range 3000 {
			at := firstDay*Day + r.Int64N(days*1440)*Minute
			x, y := worked(a, at), worked(b, at)
			if worked(either, at) != (x || y) || worked(both, at) != (x && y) {
				t.Fatalf("seed %d: wrong at %s", seed, Format(at))
			}
		}
	}
}

func TestSignatureIgnoresOnlyWhatChangesNothing(t *testing.T) {
	monday, _ := Parse("2027-03-01")
	with := func(day int64) string {
		p := Office()
		p.Exceptions = []Exception{{First: DayOf(monday) + day, Last: DayOf(monday) + day}}
		return p.Calendar().Signature(monday)
	}
	plain := Office().Calendar().Signature(monday)
	if with(-3) != plain || with(5) != plain {
		t.Error("a past holiday, or one on a Saturday, changed the signature")
	}
	if with(0) == plain || with(1) == with(2) {
		t.Error("different working days have one signature")
	}
}

func TestParse(t *testing.T) {
	for text, want := range map[string]string{
		"2027-03-31":              "2027-04-01T00:00:00",
		"2027-3-1 8:05":           "2027-03-01T08:05:00",
		"2024-02-29T24:00":        "2024-03-01T00:00:00",
		"1900-01-01T00:00:01.500": "1900-01-01T00:00:01",
		"2299-12-31T23:59:59":     "2299-12-31T23:59:59",
	} {
		if got, err := ParseEnd(text); err != nil || Format(got) != want {
			t.Errorf("%q is %s, %v; want %s", text, Format(got), err, want)
		}
	}
	for _, text := range []string{"", "01/02/2027", "2027-02-29", "2027-13-01", "2027-01-01T25:00", "2027-01-01T08:00:00Z", "1899-12-31", "2300-01-01"} {
		if _, err := ParseEnd(text); err == nil {
			t.Errorf("%q was accepted", text)
		}
	}
}

func BenchmarkClockAdd(b *testing.B) {
	clock, at := Office().Calendar().Clock(0, 60, 12_000), int64(0)
	for b.Loop() {
		at = clock.Add(at, 2417) % (1 << 22)
	}
}
