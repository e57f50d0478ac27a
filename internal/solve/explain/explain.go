// Package explain says why a plan performs as it does: which activities are critical, what removing
// each cause of uncertainty would gain, and what each risk, measure and resource is worth.
//
// It first traces some replications, which shows where to look. All else is measured by trials: the
// same plan on the same random numbers, with one thing changed.
package explain

import (
	"math"

	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/model/sample"
	"github.com/tstar/tstar/internal/portfolio"
	"github.com/tstar/tstar/internal/task"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// A budget sets how long one stage takes, and so how precise it is on a large portfolio.
type budget struct {
	work        int // in open activities × replications, over all the stage's runs
	least, most int // replications of one run, whatever the work
}

var (
	traceBudget   = budget{work: 1_200_000, least: 192, most: 40_000} // ten times as dear as a trial, for the same work
	tornadoBudget = budget{work: 6_000_000, least: 128, most: 20_000}
	rankingBudget = budget{work: 40_000_000, least: 512, most: 20_000} // a difference of quantiles needs more than one of means
	levelsBudget  = budget{work: 6_000_000, least: 256, most: math.MaxInt32}
)

// The work of one task: some milliseconds, and several times what it takes to set one up.
const tracePartWork, trialPartWork = 30_000, 400_000

// A Request names the plan to explain, and what its forecast showed.
type Request struct {
	Plan         *model.Plan
	Goals        []model.Goal
	Stream       sample.Stream
	Replications int // the most to use
	MeanMakespan float64
	Horizon      model.Tick // resource use is charted up to here
}

// An Answer is an explanation, without its what-ifs, and what goes elsewhere in a result.
type Answer struct {
	Explanation *pb.Explanation
	Criticality []float64 // by activity
	Unranked    int       // the risks that were too many to rank
}

type explainer struct {
	Request
	runner *task.Runner
	model  *portfolio.Indexed
	open   int // the activities that are not finished, and at least 1
}

func newExplainer(r *task.Runner, m *portfolio.Indexed, request Request) *explainer {
	e := &explainer{Request: request, runner: r, model: m}
	for i := range m.Activities {
		if m.Activities[i].Progress != model.Finished {
			e.open++
		}
	}
	e.open = max(1, e.open)
	return e
}

// Run explains the plan.
func Run(r *task.Runner, m *portfolio.Indexed, request Request) (*Answer, error) {
	e := newExplainer(r, m, request)
	causes := causesOf(m.Model, request.Plan)
	traced, err := e.trace()
	if err != nil {
		return nil, err
	}
	answer := &Answer{Explanation: &pb.Explanation{Replications: uint32(traced.Replications)}}
	for _, count := range traced.Critical {
		answer.Criticality = append(answer.Criticality, float64(count)/float64(traced.Replications))
	}
	traced.Use.fill(m.Model, e.chartLayout(), traced.Replications, answer.Explanation)
	leads := traced.Clues.leads(causes, traced.Replications)
	if answer.Explanation.Drivers, err = e.tornado(leads); err != nil {
		return nil, err
	}
	answer.Explanation.Risks, answer.Unranked, err = e.rankRisks(leads)
	return answer, err
}

// affordable returns the replications that each of so many runs can have.
func (e *explainer) affordable(b budget, runs int) int {
	n := b.work / e.open / runs / sample.Lanes * sample.Lanes
	return min(e.Replications, b.most, max(b.least, n))
}

// partSize returns how many of n replications one task takes: a multiple of the given number.
func (e *explainer) partSize(n, work, multiple int) int {
	size := max(1, work/e.open/multiple) * multiple
	parts := (n + size - 1) / size
	return ((n+parts-1)/parts + multiple - 1) / multiple * multiple
}
