package model

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/tstar/tstar/internal/fault"
	"github.com/tstar/tstar/internal/sample"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// DefaultConfidence holds where a portfolio names none.
const DefaultConfidence = 0.9

// mostModes bounds the modes that rates expand into, over the whole portfolio.
const mostModes = 2_000_000

type builder struct {
	*Model
	resourceIndex, projectIndex map[string]int32
	mostCrews                   int
	thinned                     []string // activities with more crew sizes than are tried
}

// Build indexes a portfolio that package validate has accepted. Of the options, which may be nil,
// it reads only unlimited and the rates of a given plan.
func Build(p *pb.Portfolio, options *pb.Options) (*Model, error) {
	b := &builder{
		Model:         &Model{Source: p, Confidence: cmp.Or(p.GetConfidence(), DefaultConfidence), Warnings: slices.Clone(p.GetNotes())},
		resourceIndex: map[string]int32{},
		projectIndex:  map[string]int32{},
		mostCrews:     min(4096, max(8, mostModes/max(1, len(p.GetActivities())))),
	}
	for s, r := range p.GetResources() {
		b.resourceIndex[r.GetId()] = int32(s)
		b.Resources = append(b.Resources, newResource(r))
	}
	for k, project := range p.GetProjects() {
		b.projectIndex[project.GetId()] = int32(k)
		b.Projects = append(b.Projects, Project{ID: project.GetId()})
	}
	b.addActivities(options.GetPlan())
	b.addRisks()
	b.addLinks()
	if b.Order = b.sorted(nil); len(b.Order) < len(b.Activities) {
		return nil, fault.New("activities", "the links form a cycle")
	}
	perUnit, err := b.extent().ticksPerUnit(4)
	if err != nil {
		return nil, err
	}
	b.Axis = Axis{perUnit: perUnit}
	b.convertTimes()
	b.mirrorLinks()
	b.boundLevels(options.GetUnlimited())
	return b.Model, nil
}

func (b *builder) addActivities(plan *pb.Plan) {
	plannedRates := map[string]float64{}
	for _, a := range plan.GetActivities() {
		plannedRates[a.GetId()] = a.GetRate()
	}
	b.Activities = make([]Activity, len(b.Source.GetActivities()))
	b.activityIndex = make(map[string]int32, len(b.Activities))
	for i, a := range b.Source.GetActivities() {
		project, ok := b.projectIndex[a.GetProject()]
		if !ok {
			project = Everything
		}
		b.activityIndex[a.GetId()] = int32(i)
		b.Activities[i] = Activity{ID: a.GetId(), Project: project, Modes: b.modesOf(a, plannedRates[a.GetId()])}
		for _, mode := range b.Activities[i].Modes {
			b.Random = b.Random || mode.Duration.Family != sample.Fixed
		}
	}
	if len(b.thinned) > 0 {
		b.Warnings = append(b.Warnings, fmt.Sprintf("%d activities, such as %q, allow more than %d crew sizes; about that many, spread over the range, are tried",
			len(b.thinned), b.thinned[0], b.mostCrews))
	}
}

func (b *builder) addRisks() {
	for k, r := range b.Source.GetRisks() {
		risk := Risk{ID: r.GetId(), Probability: 1, Factor: sample.Law{Offset: 1}, Delay: LawOf(r.GetDelay())}
		if r.Probability != nil {
			risk.Probability = r.GetProbability()
		}
		if r.GetFactor() != nil {
			risk.Factor = LawOf(r.GetFactor())
		}
		for _, id := range r.GetActivities() {
			i := b.activityIndex[id]
			if a := &b.Activities[i]; !slices.Contains(a.Risks, int32(k)) {
				a.Risks = append(a.Risks, int32(k))
				risk.Activities = append(risk.Activities, i)
			}
		}
		b.Random = b.Random || risk.varies()
		b.Risks = append(b.Risks, risk)
	}
}

// addLinks fills each activity's In: first its predecessors, in their order, then its arrows.
func (b *builder) addLinks() {
	endingAt := map[string][]int32{}
	for i, a := range b.Source.GetActivities() {
		if a.GetToEvent() != "" {
			endingAt[a.GetToEvent()] = append(endingAt[a.GetToEvent()], int32(i))
		}
	}
	for i, a := range b.Source.GetActivities() {
		arrows := endingAt[a.GetFromEvent()]
		in := make([]Link, 0, len(a.GetPredecessors())+len(arrows))
		for _, l := range a.GetPredecessors() {
			in = append(in, Link{From: b.activityIndex[l.GetId()], To: int32(i), Type: linkType(l.GetType())})
		}
		for _, from := range arrows {
			in = append(in, Link{From: from, To: int32(i)})
		}
		b.Activities[i].In = in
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

func linkType(t pb.Link_Type) LinkType { return LinkType(max(t, pb.Link_FS) - pb.Link_FS) }

// extent measures the portfolio while its durations are still in the user's units.
func (b *builder) extent() *extent {
	e := &extent{unvarying: !b.Random}
	note := func(x float64) {
		if x != 0 {
			e.exact = append(e.exact, x)
			e.farthest = math.Max(e.farthest, math.Abs(x))
		}
	}
	var means []float64
	reach, working := make([]float64, len(b.Activities)), 0.0
	for _, i := range b.Order {
		a, source := &b.Activities[i], b.Source.GetActivities()[i]
		quickest := math.Inf(1)
		for _, mode := range a.Modes {
			mean, ceiling := b.withRisks(a, mode.Duration)
			if ceiling > e.longest {
				e.longest, e.place = ceiling, fmt.Sprintf("activities[%d] %q", i, a.ID)
			}
			if mode.Duration.Family == sample.Fixed {
				note(mode.Duration.Offset)
			} else if len(a.Modes) == 1 {
				means = append(means, mean)
			}
			quickest = math.Min(quickest, mean)
		}
		note(source.GetRelease())
		for _, l := range source.GetPredecessors() {
			note(l.GetLag())
		}
		for _, l := range a.In {
			if l.Type == FS {
				reach[i] = math.Max(reach[i], reach[l.From])
			}
		}
		reach[i] += quickest
		e.chain = math.Max(e.chain, reach[i])
		if quickest > 0 {
			e.typical += quickest
			working++
		}
	}
	e.typical /= math.Max(1, working)
	for _, r := range b.Risks {
		if r.Delay.Family == sample.Fixed {
			note(r.Delay.Offset)
		}
	}
	for _, p := range b.Source.GetProjects() {
		note(p.GetRelease())
		e.farthest = math.Max(e.farthest, p.GetDeadline())
	}
	// Deadlines do not shape the tick, so that a plan draws the same durations under any of them.
	e.farthest = math.Max(e.farthest, b.Source.GetDeadline())
	e.exact = append(e.exact, means...)
	return e
}

// convertTimes puts every time on the axis.
func (b *builder) convertTimes() {
	perUnit := b.Axis.perUnit
	if b.Source.Deadline != nil {
		b.Goals = append(b.Goals, Goal{Everything, b.Axis.Deadline(b.Source.GetDeadline()), b.Confidence})
	}
	for k, p := range b.Source.GetProjects() {
		b.Projects[k].Release = b.Axis.Release(p.GetRelease())
		if p.Deadline != nil {
			b.Goals = append(b.Goals, Goal{int32(k), b.Axis.Deadline(p.GetDeadline()), cmp.Or(p.GetConfidence(), b.Confidence)})
		}
	}
	for k := range b.Risks {
		b.Risks[k].Delay = inTicks(b.Risks[k].Delay, perUnit)
	}
	for i, source := range b.Source.GetActivities() {
		a := &b.Activities[i]
		a.Release = b.Axis.Release(source.GetRelease())
		if a.Project != Everything {
			a.Release = max(a.Release, b.Projects[a.Project].Release)
		}
		for k, l := range source.GetPredecessors() {
			a.In[k].Lag = Tick(math.Round(l.GetLag() * perUnit))
		}
		for k := range a.Modes {
			mode := &a.Modes[k]
			mode.Duration = inTicks(mode.Duration, perUnit)
			mean, ceiling := b.withRisks(a, mode.Duration)
			if mean > 0 {
				mode.Mean = max(1, Tick(math.Round(mean)))
			}
			mode.Longest = min(LongestDuration, Tick(math.Ceil(ceiling)))
		}
	}
}
