package deterministic

import (
	"cmp"
	"math/rand/v2"
	"slices"

	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/optimize/deterministic/serial"
)

// An objective is what a search lowers once it has done what it can for the deadlines.
type objective uint8

const (
	leastMakespan objective = iota // choosing modes
	leastCost                      // choosing modes and levels
	leastSquares                   // of the delays past the targets
	leastOverrun                   // past the targets
	leastLateness                  // and nothing else
)

// A problem is all that a task needs beside the model.
type problem struct {
	Objective objective
	Goals     []model.Goal
	// Plan has no order. Its levels are the highest allowed; its modes are the first to be tried.
	Plan    model.Plan
	Targets []model.Tick  // for a calendar, by activity
	Lowest  []model.Units // for leastCost: no lower level can meet the goals
	Floor   score         // no candidate scores better
}

func (p *problem) choosesModes() bool {
	return p.Objective == leastMakespan || p.Objective == leastCost
}

// A candidate is a point of the search. It is not changed once it is scored.
type candidate struct {
	Order  []int32 // the nodes by start
	ByEnd  []int32 // and by end, on the grid only
	Modes  []int32 // nil for the problem's own
	Levels []model.Units
	Score  score

	places []int32 // by node, in Order
}

// A score is compared field by field; lower is better.
type score struct {
	Lateness model.Tick
	Value    float64
	Tie      float64 // guides the search across plateaus
}

func (s score) compare(t score) int {
	return cmp.Or(cmp.Compare(s.Lateness, t.Lateness), cmp.Compare(s.Value, t.Value), cmp.Compare(s.Tie, t.Tie))
}

// reaches reports whether the score is as good as the floor, ties aside.
func (s score) reaches(floor score) bool {
	return s.Lateness <= floor.Lateness && s.Value <= floor.Value
}

// A decoder turns candidates into schedules, in its generator.
type decoder struct {
	*problem
	*serial.Deadlines
	m               *model.Model
	g               *serial.Generator
	grid            *serial.Grid // or nil
	rng             *rand.Rand
	open            []int32 // the activities whose mode may be chosen
	startBy, places []model.Tick
	spare           []int32
	// rules has the releases and holds that are in force; anchors change with the modes.
	rules model.Plan
	// prioritised says that the planner has ranked the activities. Dispatch, which keeps that
	// ranking, then takes the place of the serial scheme, which would let any list overrule it.
	prioritised bool
}

func newDecoder(m *model.Model, p *problem, rng *rand.Rand) *decoder {
	lowest := p.Plan.Levels
	if p.Objective == leastCost {
		lowest = m.LowestLevels()
	}
	g := serial.NewGenerator(serial.NetworkOf(m, p.Plan.Holds), lowest, p.Plan.Levels)
	g.SetModes(p.Plan.Modes)
	g.SetReleases(&p.Plan)
	d := &decoder{problem: p, Deadlines: serial.NewDeadlines(m, p.Goals), m: m, g: g, rng: rng, rules: p.Plan, spare: make([]int32, g.Nodes())}
	for i := range m.Activities {
		a := &m.Activities[i]
		d.prioritised = d.prioritised || a.Priority != m.Activities[0].Priority && p.Objective != leastLateness
		if len(a.Modes) > 1 && p.choosesModes() {
			d.open = append(d.open, int32(i))
		}
	}
	oneDeadline := !slices.ContainsFunc(p.Goals, func(goal model.Goal) bool { return goal.Project != model.Everything })
	if p.choosesModes() && oneDeadline && !d.prioritised {
		if d.grid = serial.NewGrid(g); d.grid != nil {
			d.grid.Refresh()
		}
	}
	return d
}

// anchored returns a plan with no order, and only the holds and releases that the modes bring with them.
func anchored(m *model.Model, levels []model.Units, modes []int32) *model.Plan {
	plan := &model.Plan{Levels: levels, Modes: modes}
	m.Anchor(plan)
	return plan
}

func (d *decoder) setModes(modes []int32) {
	if !d.g.SetModes(modes) {
		return
	}
	if d.g.HasFinishLinks() {
		d.rules = *anchored(d.m, nil, modes)
		d.g.SetHolds(d.rules.Holds)
		d.g.SetReleases(&d.rules)
	}
	if d.grid != nil {
		d.grid.Refresh()
	}
}

func (d *decoder) modesOf(c *candidate) []int32 {
	if c.Modes == nil {
		return d.Plan.Modes
	}
	return c.Modes
}

func (d *decoder) load(c *candidate) {
	if c.Levels != nil {
		d.g.SetLevels(c.Levels)
	}
	if len(d.open) > 0 {
		d.setModes(d.modesOf(c))
		if d.g.HasFinishLinks() {
			d.keepHolds(c.Order)
		}
	}
}

// keepHolds reorders a list that was made under the anchors of other modes.
func (d *decoder) keepHolds(list []int32) { d.g.ByKey(list, d.placesIn(list)) }

// placesIn returns each node's place in the list, until the next call.
func (d *decoder) placesIn(list []int32) []model.Tick {
	d.places = resized(d.places, len(list))
	for at, v := range list {
		d.places[v] = model.Tick(at)
	}
	return d.places
}

// build leaves the candidate's schedule in the generator, and scores it.
func (d *decoder) build(c *candidate) {
	d.load(c)
	if d.prioritised {
		plan := d.rules
		plan.Levels, plan.Modes = d.levelsOf(c), d.modesOf(c)
		plan.Order = model.OrderBy(d.m, d.placesIn(c.Order)[:len(plan.Modes)])
		d.g.Adopt(replay(d.m, &plan))
		d.g.ByStart(c.Order)
	}
	d.g.Forward(c.Order)
	d.g.ByStart(c.Order)
	c.Score = d.score()
}

// improve is build with a justification. Backward, which only the grid offers, decodes the list
// from its end, and so needs one pass less.
func (d *decoder) improve(c *candidate, backward bool) {
	if d.grid != nil {
		d.load(c)
		c.ByEnd = resized(c.ByEnd, len(c.Order))
		passes := 3
		if backward {
			passes = 2
		}
		d.grid.Justify(c.Order, c.ByEnd, passes)
		c.Score = d.score()
		return
	}
	if d.build(c); d.prioritised {
		return
	}
	limits := d.Limits(d.Makespan)
	if d.Targets != nil && (c.Score.Lateness == 0 || d.rng.IntN(2) == 0) {
		limits = d.Limits(serial.Never)
		limits.StartBy = d.nearTargets()
	}
	d.g.Justify(limits, d.spare)
	if s := d.score(); s.compare(c.Score) <= 0 {
		c.Score = s
		d.g.ByStart(c.Order)
	}
}

// nearTargets returns start limits that let work near its target make way for work far past it.
func (d *decoder) nearTargets() []model.Tick {
	slack := model.Tick(0)
	if i := d.rng.IntN(len(d.Targets)); d.Objective == leastSquares || d.rng.IntN(2) == 0 {
		slack = d.rng.Int64N(1 + max(0, d.g.Start[i]-d.Targets[i]) + d.g.Durations[i])
	}
	d.startBy = resized(d.startBy, len(d.Targets))
	for i, target := range d.Targets {
		d.startBy[i] = target + slack
	}
	return d.startBy
}

func (d *decoder) score() score {
	s := score{Lateness: d.Measure(d.g)}
	if d.choosesModes() {
		s.Value = float64(d.Makespan)
		return s
	}
	for i, target := range d.Targets {
		delay := float64(max(0, d.g.Start[i]-target))
		if d.Objective == leastSquares {
			delay = float64(delay * delay)
		}
		s.Value += delay
	}
	return s
}

func resized[T any](s []T, n int) []T { return slices.Grow(s[:0], n)[:n] }
