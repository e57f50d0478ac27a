package stochastic

import (
	"cmp"
	"math"
	"math/bits"
	"slices"

	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/model/portable"
)

// The rule genes move every activity at once, by what it is like.
const (
	longFirst    = iota // priority for long activities
	heavyFirst          // priority for those that hold much of what is scarce
	urgentFirst         // priority for those with little float
	fasterAll           // larger crews and quicker modes everywhere
	fasterUrgent        // the same where there is little float
	ruleGenes
)

// An encoding says what each gene of a genome means. The genes are reals, in this order:
//
//   - the rule genes;
//   - for each resource, the logarithm of its level;
//   - for each resource, a shift of the speeds of the crews that it supplies;
//   - for each project, a shift of its activities' keys;
//   - for each arrival, its delay;
//   - for each activity, a priority key in typical durations: the lower, the sooner;
//   - for each activity with a choice, its speed. The speed of a rate is log(crew / level), so crews
//     follow their resource's level.
type encoding struct {
	model    *model.Model
	choices  []choice
	arrivals []arrival
	// What the rule genes weigh, by activity, each scaled to about 1.
	length, weight, urgency []float64
	unit                    float64    // the ticks of work in a typical duration
	axisUnit                float64    // the ticks of the axis that it lasts: under several calendars, with the breaks
	origin                  model.Tick // when the open work can begin
	slowestPath             model.Tick // the end of the critical path in the first modes

	// An activity of a lower class comes earlier in every order: see model.ComparePrecedence.
	classes    []int32
	classBits  int
	notStarted int // how many activities

	hasFinishLinks bool
	middleModes    []int32 // halfway from slowest to quickest
	middleAnchors  model.Anchors

	// Where each kind of gene begins, and the number of genes.
	levelsAt, crewsAt, projectsAt, arrivalsAt, keysAt, speedsAt, genes int
}

// A choice is an activity with several modes.
type choice struct {
	activity int32
	resource int32     // whose crew is chosen; −1 for a table of modes
	modes    []int32   // slowest first
	speeds   []float64 // of those modes, rising
}

// tableGap is the distance between the speeds of neighbours in a table of modes.
const tableGap = 0.5

func encodingOf(m *model.Model) *encoding { return model.Derived(m, newEncoding) }

func newEncoding(m *model.Model) *encoding {
	e := &encoding{model: m, arrivals: findArrivals(m), origin: m.Origin(), levelsAt: ruleGenes}
	modes := make([]int32, len(m.Activities))
	for i := range m.Activities {
		if len(m.Activities[i].Modes) > 1 {
			c := newChoice(m, int32(i))
			e.choices = append(e.choices, c)
			modes[i] = c.modes[len(c.modes)/2]
		}
	}
	e.crewsAt = e.levelsAt + len(m.Resources)
	e.projectsAt = e.crewsAt + len(m.Resources)
	e.arrivalsAt = e.projectsAt + len(m.Projects)
	e.keysAt = e.arrivalsAt + len(e.arrivals)
	e.speedsAt = e.keysAt + len(m.Activities)
	e.genes = e.speedsAt + len(e.choices)
	e.describe(modes)
	e.findClasses()
	_, finishes := m.CriticalPath(m.MeanDurations(make([]int32, len(m.Activities))))
	e.slowestPath = slices.Max(finishes)
	e.hasFinishLinks = slices.ContainsFunc(m.Activities, func(a model.Activity) bool { return a.HasFinishLink() })
	e.middleModes, e.middleAnchors = modes, m.AnchorsOf(modes)
	return e
}

// openGenes counts the genes but for the keys of finished work.
func (e *encoding) openGenes() int {
	return e.genes - len(e.model.Activities) + openActivities(e.model)
}

func (e *encoding) findClasses() {
	e.classes = make([]int32, len(e.model.Activities))
	order, class := model.OrderBy(e.model, e.classes), int32(0)
	for rank, i := range order {
		if rank > 0 && e.model.ComparePrecedence(order[rank-1], i) != 0 {
			class++
		}
		if e.classes[i] = class; e.model.Activities[i].Progress == model.NotStarted {
			e.notStarted++
		}
	}
	e.classBits = bits.Len(uint(class))
}

func newChoice(m *model.Model, i int32) choice {
	modes := m.Activities[i].Modes
	c := choice{activity: i, resource: -1}
	for k := range modes {
		c.modes = append(c.modes, int32(k))
	}
	if modes[0].Rate > 0 {
		for _, d := range modes[len(modes)-1].Demands {
			if d.Units > modes[0].Demand(d.Resource) {
				c.resource = d.Resource
			}
		}
	}
	if c.resource < 0 {
		slices.SortStableFunc(c.modes, func(a, b int32) int { return cmp.Compare(modes[b].Mean, modes[a].Mean) })
	}
	for k, mode := range modes {
		if c.resource < 0 {
			c.speeds = append(c.speeds, float64(k)*tableGap)
		} else {
			c.speeds = append(c.speeds, portable.Log(mode.Rate))
		}
	}
	return c
}

// describe works out the features that the rule genes weigh.
func (e *encoding) describe(modes []int32) {
	m := e.model
	durations := m.MeanDurations(modes)
	_, early := m.CriticalPath(durations)
	late := m.LatestFinishes(modes)
	work, working := MeanWork(m, modes), 0.0
	for i, d := range durations {
		weight := 0.0
		for _, demand := range m.Activities[i].Modes[modes[i]].Demands {
			weight += model.Amount(demand.Units) / max(1, work[demand.Resource])
		}
		e.length = append(e.length, float64(d))
		e.weight = append(e.weight, weight)
		e.urgency = append(e.urgency, float64(early[i]-late[i]))
		if d > 0 {
			e.unit += float64(d)
			working++
		}
	}
	e.unit = max(1, e.unit/max(1, working))
	e.axisUnit = e.unit * (m.Axis.Work(1) / m.Axis.Span(1))
	for _, feature := range [][]float64{e.length, e.weight, e.urgency} {
		standardise(feature)
	}
}

// MeanWork returns, by resource, units × ticks.
func MeanWork(m *model.Model, modes []int32) []float64 {
	work := make([]float64, len(m.Resources))
	for i, k := range modes {
		mode := &m.Activities[i].Modes[k]
		for _, d := range mode.Demands {
			work[d.Resource] += float64(model.Amount(d.Units) * float64(mode.Mean))
		}
	}
	return work
}

// standardise scales the values to a mean of 0 and a deviation of 1, and cuts off those beyond ±3.
func standardise(values []float64) {
	var mean, variance float64
	n := float64(len(values))
	for _, v := range values {
		mean += v / n
	}
	for _, v := range values {
		variance += (v - mean) * (v - mean) / n
	}
	for i := range values {
		if values[i] -= mean; variance > 0 {
			values[i] = max(-3, min(3, values[i]/math.Sqrt(variance)))
		}
	}
}

func logLevel(level model.Units) float64 { return portable.Log(model.Amount(max(level, 1))) }

// encode returns a genome that decodes to the plan, but for its releases. Its keys are the latest
// finishes, dealt out in the plan's order within each class.
func (e *encoding) encode(plan *model.Plan) genome {
	const tieBreak = 1e-3 // keeps equal finishes in the plan's order
	x := make([]float64, e.genes)
	e.setLevels(x, plan.Levels)
	finishes := e.model.LatestFinishes(plan.Modes)
	byFinish := model.OrderBy(e.model, finishes)
	for rank, i := range plan.Order {
		x[e.keysAt+int(i)] = float64(finishes[byFinish[rank]])/e.axisUnit + float64(float64(rank)*tieBreak)
	}
	for k, c := range e.choices {
		x[e.speedsAt+k] = c.speeds[slices.Index(c.modes, plan.Modes[c.activity])]
		if c.resource >= 0 {
			x[e.speedsAt+k] -= logLevel(plan.Levels[c.resource])
		}
	}
	holds := slices.DeleteFunc(slices.Clone(plan.Holds), func(h model.Hold) bool { return h.Anchor })
	return genome{Genes: x, Levels: slices.Clone(plan.Levels), Holds: holds}
}

func (e *encoding) setLevels(x []float64, levels []model.Units) {
	for s, level := range levels {
		x[e.levelsAt+s] = logLevel(level)
	}
}

// speedShift is what the other genes add to the speed of a choice.
func (e *encoding) speedShift(x []float64, c *choice, logLevels []float64) float64 {
	shift := x[fasterAll] + float64(x[fasterUrgent]*e.urgency[c.activity])
	if c.resource >= 0 {
		shift += x[e.crewsAt+int(c.resource)] + logLevels[c.resource]
	}
	return shift
}

// confine keeps the genes near enough to their ranges that steps from them still change the plan.
func (e *encoding) confine(x []float64, chooseLevels bool) {
	logLevels := x[e.levelsAt:e.crewsAt]
	if chooseLevels {
		for s := range logLevels {
			r := &e.model.Resources[s]
			logLevels[s] = max(logLevel(max(r.Lowest, min(r.Step/3, r.Highest))), min(logLevel(r.Highest), logLevels[s]))
		}
	}
	const overhang = 0.1
	for k := range e.choices {
		c := &e.choices[k]
		shift, top := e.speedShift(x, c, logLevels), c.speeds[len(c.speeds)-1]
		if c.resource >= 0 {
			top = min(top, logLevels[c.resource])
		}
		x[e.speedsAt+k] = max(c.speeds[0]-overhang, min(top+overhang, x[e.speedsAt+k]+shift)) - shift
	}
}

// key returns an activity's priority key, with all that the other genes add to it.
func (e *encoding) key(x []float64, i int) float64 {
	key := x[e.keysAt+i] - float64(x[longFirst]*e.length[i]) - float64(x[heavyFirst]*e.weight[i]) - float64(x[urgentFirst]*e.urgency[i])
	if project := e.model.Activities[i].Project; project != model.Everything {
		key += x[e.projectsAt+int(project)]
	}
	return key
}
