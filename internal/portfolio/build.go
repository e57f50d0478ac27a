// Package portfolio turns the messages of a valid request into the model, and plans to and from
// their messages. Its subpackages validate, adjust and check a portfolio.
package portfolio

import (
	"cmp"
	"iter"
	"math"
	"slices"

	"github.com/tstar/tstar/internal/diag"
	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/model/sample"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// DefaultConfidence holds where a portfolio names none.
const DefaultConfidence = 0.9

// mostModes bounds the modes that rates expand into, over the whole portfolio.
const mostModes = 2_000_000

// Indexed is a model together with the portfolio that it was built from.
type Indexed struct {
	*model.Model
	Source   *pb.Portfolio
	Warnings []string // the portfolio's notes, and what building the model assumed

	endingAt      map[string][]int32 // the arrows that end at each event
	activityIndex map[string]int32
	// meanFactors has, by activity, the mean of what a range or the profile multiplies its single
	// duration by, or 0 where neither does.
	meanFactors []float64
}

// ActivityIndex returns the index of the activity with the given id.
func (m *Indexed) ActivityIndex(id string) (int32, bool) {
	i, ok := m.activityIndex[id]
	return i, ok
}

type builder struct {
	*Indexed
	resourceIndex, projectIndex map[string]int32
	plan                        *pb.Plan // the given one, if any
	picker                      *Picker
	mostCrews                   int
	notes                       diag.Notes
}

// Build indexes a portfolio that package validate has accepted. Of the options, which may be nil,
// it reads only unlimited, brief and the rates of a given plan.
func Build(p *pb.Portfolio, options *pb.Options) (*Indexed, error) { return build(p, options, false) }

// BuildOnWallClock is like Build, but gives a dated portfolio the wall clock as its axis even where
// one calendar serves everything, so that the two ends of a break are different ticks.
func BuildOnWallClock(p *pb.Portfolio) (*Indexed, error) { return build(p, nil, true) }

func build(p *pb.Portfolio, options *pb.Options, wallClock bool) (*Indexed, error) {
	b := &builder{
		Indexed:       &Indexed{Model: model.New(), Source: p, Warnings: slices.Clone(p.GetNotes())},
		resourceIndex: map[string]int32{},
		projectIndex:  map[string]int32{},
		plan:          options.GetPlan(),
		picker:        NewPicker(p),
		mostCrews:     min(4096, max(8, mostModes/max(1, len(p.GetActivities())))),
	}
	b.Confidence = cmp.Or(p.GetConfidence(), DefaultConfidence)
	for s, r := range p.GetResources() {
		b.resourceIndex[r.GetId()] = int32(s)
		b.Resources = append(b.Resources, model.NewResource(r.GetId(), r.GetCost(), stepOf(r), model.Limits{Level: r.Level, Min: r.MinLevel, Max: r.MaxLevel}))
	}
	for k, project := range p.GetProjects() {
		b.projectIndex[project.GetId()] = int32(k)
		b.Projects = append(b.Projects, model.Project{ID: project.GetId()})
	}
	b.addActivities()
	b.addUncertainty()
	b.addRisks()
	b.addProjectFactors()
	b.addLinks()
	if b.Order = b.Sorted(nil); len(b.Order) < len(b.Activities) {
		return nil, diag.NewFault("activities", "the links form a cycle")
	}
	var err error
	if p.GetStartDate() == "" {
		err = b.layOnNumbers()
	} else {
		err = b.layOnDates(wallClock)
	}
	if err != nil {
		return nil, err
	}
	if err := b.addGoals(options.GetBrief()); err != nil {
		return nil, err
	}
	b.mirrorLinks()
	b.BoundLevels(options.GetUnlimited())
	b.settleProjectFactors()
	b.addMoney(options)
	if err := b.FindEnd(); err != nil {
		return nil, err
	}
	b.noteLostLeads()
	b.noteOverloads()
	b.noteStoredFinish()
	b.Warnings = append(b.Warnings, b.notes.Lines()...)
	return b.Indexed, nil
}

func stepOf(r *pb.Resource) float64 { return cmp.Or(r.GetStep(), 1) }

func (b *builder) addActivities() {
	plannedRates := map[string]float64{}
	for _, a := range b.plan.GetActivities() {
		plannedRates[a.GetId()] = a.GetRate()
	}
	b.Activities = make([]model.Activity, len(b.Source.GetActivities()))
	b.activityIndex = make(map[string]int32, len(b.Activities))
	for i, a := range b.Source.GetActivities() {
		project, ok := b.projectIndex[a.GetProject()]
		if !ok {
			project = model.Everything
		}
		b.activityIndex[a.GetId()] = int32(i)
		b.Activities[i] = model.Activity{ID: a.GetId(), Project: project, Progress: progressOf(a), Priority: a.GetPriority()}
		b.Activities[i].Modes = b.remainingModes(a, plannedRates[a.GetId()])
	}
}

// addLinks fills each activity's In from its given links.
func (b *builder) addLinks() {
	b.endingAt = map[string][]int32{}
	for i, a := range b.Source.GetActivities() {
		if a.GetToEvent() != "" {
			b.endingAt[a.GetToEvent()] = append(b.endingAt[a.GetToEvent()], int32(i))
		}
	}
	for i, a := range b.Source.GetActivities() {
		in := make([]model.Link, 0, len(a.GetPredecessors())+len(b.endingAt[a.GetFromEvent()]))
		for from, l := range b.GivenLinks(int32(i)) {
			in = append(in, model.Link{From: from, To: int32(i), Type: TypeOf(l.GetType())})
		}
		b.Activities[i].In = in
	}
}

// GivenLinks yields the links into an activity as the portfolio gives them, each with the index of
// its predecessor: first those listed, then its arrows, whose link is nil. In may have fewer, since
// progress settles some.
func (m *Indexed) GivenLinks(activity int32) iter.Seq2[int32, *pb.Link] {
	return func(yield func(int32, *pb.Link) bool) {
		a := m.Source.GetActivities()[activity]
		for _, l := range a.GetPredecessors() {
			if !yield(m.activityIndex[l.GetId()], l) {
				return
			}
		}
		for _, from := range m.endingAt[a.GetFromEvent()] {
			if !yield(from, nil) {
				return
			}
		}
	}
}

// mirrorLinks fills each activity's Out, with successors in the order of Model.Order.
func (b *builder) mirrorLinks() {
	for _, i := range b.Order {
		for _, l := range b.Activities[i].In {
			b.Activities[l.From].Out = append(b.Activities[l.From].Out, l)
		}
	}
}

// TypeOf returns the type of a link as the model names it.
func TypeOf(t pb.Link_Type) model.LinkType {
	switch t {
	case pb.Link_SS:
		return model.SS
	case pb.Link_FF:
		return model.FF
	case pb.Link_SF:
		return model.SF
	default:
		return model.FS
	}
}

// layOnNumbers puts a portfolio that has no dates on the axis.
func (b *builder) layOnNumbers() error {
	e := b.extent()
	for _, a := range b.Source.GetActivities() {
		e.note(a.GetRelease())
		for _, l := range a.GetPredecessors() {
			e.note(l.GetLag())
		}
	}
	for _, p := range b.Source.GetProjects() {
		e.note(p.GetRelease())
	}
	perUnit, err := e.ticksPerUnit()
	if err != nil {
		return err
	}
	b.Axis = model.NumberAxis(perUnit)
	b.convertDurations(perUnit)
	for k, p := range b.Source.GetProjects() {
		b.Projects[k].Release = b.Axis.Release(p.GetRelease())
	}
	for i, source := range b.Source.GetActivities() {
		a := &b.Activities[i]
		a.Release = b.Axis.Release(source.GetRelease())
		if a.Project != model.Everything {
			a.Release = max(a.Release, b.Projects[a.Project].Release)
		}
		for k, l := range source.GetPredecessors() {
			a.In[k].Lag = model.Tick(math.Round(l.GetLag() * perUnit))
		}
	}
	return nil
}

// convertDurations puts the laws of modes and risks in ticks.
func (b *builder) convertDurations(perUnit float64) {
	b.convertDelays(func(delay sample.Law) sample.Law { return inTicks(delay, perUnit) })
	for i := range b.Activities {
		for k := range b.Activities[i].Modes {
			mode := &b.Activities[i].Modes[k]
			mode.Duration = inTicks(mode.Duration, perUnit)
		}
	}
	b.measureModes()
}

// measureModes sets each mode's mean and longest duration, from its law and its activity's risks.
func (b *builder) measureModes() {
	for i := range b.Activities {
		a := &b.Activities[i]
		for k := range a.Modes {
			mode := &a.Modes[k]
			mean, ceiling := b.WithRisks(a, mode.Duration)
			if mean > 0 {
				mode.Mean = max(1, model.Tick(math.Round(mean)))
			}
			mode.Longest = min(model.LongestDuration, model.Tick(math.Ceil(ceiling)))
		}
	}
}
