package dispatch

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"
	"time"

	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/model/sample"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

const minutesInDay = 24 * 60

// A rota says whether each minute is worked, counted from a Monday's midnight. It is made beside a
// calendar's message, and shares no code with package worktime.
type rota struct {
	id        string
	dayLength int
	week      [7][]bool
	special   map[int][]bool
}

var firstMonday = time.Date(2027, 3, 1, 0, 0, 0, 0, time.UTC)

func dateOfMinute(minute int) string {
	return firstMonday.Add(time.Duration(minute) * time.Minute).Format("2006-01-02T15:04:05")
}

func (c *rota) works(minute int) bool {
	const shift = 70 * minutesInDay // keeps the division away from negatives
	day, clock := (minute+shift)/minutesInDay-70, (minute+shift)%minutesInDay
	minutes, ok := c.special[day]
	if !ok {
		minutes = c.week[(day+70)%7]
	}
	return minutes != nil && minutes[clock]
}

// walk counts working minutes off one at a time, forwards or backwards.
func (c *rota) walk(minute, work int) int {
	for ; work > 0; minute++ {
		if c.works(minute) {
			work--
		}
	}
	for ; work < 0; minute-- {
		if c.works(minute - 1) {
			work++
		}
	}
	return minute
}

func (r maker) workday() (minutes []bool, shifts []string) {
	minutes = make([]bool, minutesInDay)
	for range 1 + r.IntN(3) {
		from := pick(r, 0, r.IntN(1300), r.IntN(1300))
		to := min(minutesInDay, from+120+r.IntN(600))
		shifts = append(shifts, fmt.Sprintf("%02d:%02d-%02d:%02d", from/60, from%60, to/60, to%60))
		for ; from < to; from++ {
			minutes[from] = true
		}
	}
	return minutes, shifts
}

func (r maker) rota(id string) (*rota, *pb.WorkCalendar) {
	c := &rota{id: id, dayLength: pick(r, 450, 480, 600), special: map[int][]bool{}}
	message := &pb.WorkCalendar{Id: id, HoursPerDay: new(float64(c.dayLength) / 60)}
	for _, day := range r.Perm(7)[:2+r.IntN(6)] {
		entry := &pb.WorkDays{Days: []pb.WorkDays_Day{pb.WorkDays_MON + pb.WorkDays_Day(day)}}
		c.week[day], entry.Shifts = r.workday()
		message.Week = append(message.Week, entry)
	}
	for range r.IntN(6) {
		first := r.IntN(30)
		last := first + r.IntN(4)
		e := &pb.CalendarException{Date: dateOfMinute(first * minutesInDay)[:10], LastDate: dateOfMinute(last * minutesInDay)[:10]}
		var minutes []bool
		if r.chance(0.4) {
			minutes, e.Shifts = r.workday()
		}
		for day := first; day <= last; day++ {
			c.special[day] = minutes
		}
		message.Exceptions = append(message.Exceptions, e)
	}
	return c, message
}

// A chore is an activity in the minute-by-minute twin.
type chore struct {
	rota                 *rota
	work, release, crew  int
	waitsForWork         bool // whether it may start only in a working minute
	ties                 []*tie
	begun, settled       bool
	start, end, finished int
}

type tie struct {
	from                *chore
	fromStart, toFinish bool
	rota                *rota
	lag                 int
	due                 *int
}

// met returns when the link is met, once its source is settled.
func (l *tie) met() (int, bool) {
	if l.due == nil && l.fromStart && l.from.begun {
		l.due = new(max(l.from.start, l.rota.walk(l.from.start, l.lag)))
	} else if l.due == nil && !l.fromStart && l.from.settled {
		l.due = new(max(l.from.start, l.rota.walk(l.from.finished, l.lag)))
	}
	if l.due == nil {
		return 0, false
	}
	return *l.due, true
}

// latest returns when all the links into one end are met, if all their sources are settled.
func (c *chore) latest(toFinish bool) (minute int, known bool) {
	for _, l := range c.ties {
		if l.toFinish == toFinish {
			due, ok := l.met()
			if !ok {
				return 0, false
			}
			minute = max(minute, due)
		}
	}
	return minute, true
}

func (c *chore) heldFromStart() bool {
	return slices.ContainsFunc(c.ties, func(l *tie) bool { return l.fromStart && l.toFinish })
}

// stepOnce starts at most one chore in this minute, and reports whether it did. The chores are in
// an order that keeps the links.
func stepOnce(chores []*chore, priority []int32, free, now int) bool {
	for _, c := range chores {
		if c.begun && c.end > now {
			free -= c.crew
		}
		if due, known := c.latest(true); c.begun && !c.settled && known {
			c.settled, c.finished = true, max(c.end, due)
		}
	}
	for _, crewless := range []bool{true, false} {
		for _, i := range priority {
			c := chores[i]
			if c.begun || (c.crew == 0) != crewless || c.crew > free || c.release > now || c.waitsForWork && !c.rota.works(now) {
				continue
			}
			if due, known := c.latest(false); known && due <= now {
				c.begun, c.start, c.end = true, now, c.rota.walk(now, c.work)
				return true
			}
		}
	}
	return false
}

func (r maker) datedPortfolio(start, level int) (*pb.Portfolio, []*chore) {
	p := &pb.Portfolio{StartDate: dateOfMinute(start), Resources: []*pb.Resource{{Id: "crew", Level: new(float64(level))}}}
	var rotas []*rota
	for k := range pick(r, 1, 2, 4) {
		c, message := r.rota("c" + strconv.Itoa(k))
		rotas, p.Calendars = append(rotas, c), append(p.Calendars, message)
	}
	if len(rotas) > 1 {
		always := slices.Repeat([]bool{true}, minutesInDay)
		rotas = append(rotas, &rota{id: "elapsed", dayLength: minutesInDay, week: [7][]bool(slices.Repeat([][]bool{always}, 7))})
	}
	var chores []*chore
	for i := range 2 + r.IntN(9) {
		c := &chore{rota: pick(r, rotas...), release: start, waitsForWork: true}
		a := &pb.Activity{Id: strconv.Itoa(i), Calendar: c.rota.id}
		switch {
		case r.chance(0.8):
			c.work, c.crew = pick(r, 1+r.IntN(900), 60*(1+r.IntN(8))), r.IntN(level+1)
		case r.chance(0.5):
			a.Milestone = pb.Activity_START
		default:
			c.waitsForWork = false
		}
		days := float64(c.work) / float64(c.rota.dayLength)
		a.Duration, a.Demands = &pb.Distribution{Min: days, Max: days}, map[string]float64{"crew": float64(c.crew)}
		if r.chance(0.2) {
			c.release += r.IntN(4 * minutesInDay)
			a.ReleaseDate = dateOfMinute(c.release)
		}
		for _, from := range r.Perm(i)[:min(i, r.IntN(3))] {
			l := &pb.Link{Id: strconv.Itoa(from), Type: pick(r, pb.Link_FS, pb.Link_FS, pb.Link_SS, pb.Link_FF, pb.Link_SF)}
			twin := &tie{
				from: chores[from], rota: chores[from].rota, lag: pick(r, 0, r.IntN(900), -r.IntN(300)),
				fromStart: l.Type == pb.Link_SS || l.Type == pb.Link_SF, toFinish: l.Type == pb.Link_FF || l.Type == pb.Link_SF,
			}
			if r.chance(0.5) {
				twin.rota = pick(r, rotas...)
				l.Calendar = twin.rota.id
			}
			l.Lag = float64(twin.lag) / float64(twin.rota.dayLength)
			a.Predecessors, c.ties = append(a.Predecessors, l), append(c.ties, twin)
		}
		p.Activities, chores = append(p.Activities, a), append(chores, c)
	}
	return p, chores
}

func TestDispatchAgreesWithAMinuteByMinuteTwinOnRandomCalendars(t *testing.T) {
	clocked := map[bool]int{}
	for seed := range uint64(400) {
		r := maker{rand.New(rand.NewPCG(seed, 4))}
		start, level := r.IntN(3*minutesInDay), 1+r.IntN(3)
		p, chores := r.datedPortfolio(start, level)
		m := build(t, p)
		clocked[m.Clocked]++
		if len(p.GetCalendars()) == 1 && m.Clocked && !slices.ContainsFunc(chores, func(c *chore) bool { return c.work == 0 || c.heldFromStart() }) {
			t.Fatalf("seed %d: work on one calendar should need no clocks", seed)
		}
		plan := &model.Plan{Levels: m.GivenLevels(), Modes: make([]int32, len(chores))}
		for _, i := range r.Perm(len(chores)) {
			plan.Order = append(plan.Order, int32(i))
		}
		for now := start; slices.ContainsFunc(chores, func(c *chore) bool { return !c.settled }); {
			if !stepOnce(chores, plan.Order, level, now) {
				now++
			}
		}
		// On an axis of working time the two ends of a break are one tick, so a date is compared
		// as its tick. Work starts in a working minute, where the date itself must be right.
		tickOf := func(minute int) Tick { return m.Axis.TickAt(firstMonday.Unix() + 60*int64(minute)) }
		for _, s := range simulators(m) {
			s.Load(plan, nil)
			s.Run(sample.Stream{Seed: seed}, 0, pick(r, 1, sample.Group), func(b *Batch) {
				for i, c := range chores {
					from, to := b.Starts(int32(i))[0], b.Finishes(int32(i))[0]
					startDate, finishDate := m.Dates(int32(i), from, to)
					datesDiffer := startDate != dateOfMinute(c.start) || c.finished == c.end && finishDate != dateOfMinute(c.finished)
					if from != tickOf(c.start) || to != tickOf(c.finished) || c.work > 0 && datesDiffer {
						t.Fatalf("seed %d, activity %d: %s to %s, but the twin has %s to %s",
							seed, i, startDate, finishDate, dateOfMinute(c.start), dateOfMinute(c.finished))
					}
				}
			})
		}
	}
	if clocked[true] < 100 || clocked[false] < 50 {
		t.Errorf("both kinds of axis should be well covered: %v", clocked)
	}
}
