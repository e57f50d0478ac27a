// Package explain says why a plan performs as it does: which activities are critical, what removing
// each cause of uncertainty would gain, and what each risk, measure and resource is worth.
//
// It first traces some replications, which shows where to look. All else is measured by trials: the
// same plan on the same random numbers, with one thing changed.
package explain

import (
	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/model/sample"
	"github.com/tstar/tstar/internal/portfolio"
	"github.com/tstar/tstar/internal/task"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// Work is counted in open activities × replications. These set how long an explanation takes, and so
// how precise it is on a large portfolio. A small one stops at the most replications instead.
const (
	traceWork   = 1_200_000 // tracing costs ten times as much as a trial, for the same work
	tornadoWork = 12_000_000
	rankingWork = 40_000_000
	levelsWork  = 12_000_000

	leastReplications, mostReplications = 256, 20_000

	// The work of one task: some milliseconds, and several times what it takes to set one up.
	tracePartWork, trialPartWork = 30_000, 400_000
)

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

// affordable returns the replications that each of so many runs can have for the given work.
func (e *explainer) affordable(work, runs, most int) int {
	n := work / (e.open * runs) / sample.Lanes * sample.Lanes
	return min(e.Replications, most, max(leastReplications, n))
}

// partSize returns how many of n replications one task takes: a multiple of the given number.
func (e *explainer) partSize(n, work, multiple int) int {
	size := max(1, work/e.open/multiple) * multiple
	parts := (n + size - 1) / size
	return ((n+parts-1)/parts + multiple - 1) / multiple * multiple
}
