// Package solve is the method: one file for each of its problems, written against an executor of
// tasks, so that the same code runs on one machine and on a cluster.
package solve

import (
	"cmp"
	"context"
	"slices"

	"google.golang.org/protobuf/proto"

	"github.com/tstar/tstar/internal/diag"
	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/portfolio"
	"github.com/tstar/tstar/internal/portfolio/adjust"
	"github.com/tstar/tstar/internal/portfolio/validate"
	"github.com/tstar/tstar/internal/sim/forecast"
	"github.com/tstar/tstar/internal/solve/describe"
	"github.com/tstar/tstar/internal/task"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// FormatVersion is that of the results that this package writes.
const FormatVersion = 1

// ReadersVersion rises when a schedule or spreadsheet file starts to give another portfolio.
const ReadersVersion = 2

// defaultPoints is how many deadlines a frontier prices.
const defaultPoints = 10

// A Job is a request that has been found valid.
type Job struct {
	portfolio *pb.Portfolio // as it was given
	kind      pb.Question_Task
	options   *pb.Options // with defaults filled in, and without the plan
	indexed   *portfolio.Indexed
	model     *model.Model // indexed.Model
	// start is the user's plan if there is one, else the default plan at the task's levels.
	start    *model.Plan
	hasPlan  bool
	warnings []string
}

// Prepare checks a request and builds its model. Bad input gives a *diag.FaultList.
func Prepare(p *pb.Portfolio, kind pb.Question_Task, options *pb.Options) (*Job, error) {
	kind = cmp.Or(kind, pb.Question_PLAN)
	if err := cmp.Or(validate.Options(kind, options), validate.Size(p)); err != nil {
		return nil, err
	}
	adjusted, err := adjust.Apply(p, options)
	if err != nil {
		return nil, err
	}
	if err := validate.Portfolio(adjusted, options); err != nil {
		return nil, err
	}
	m, err := portfolio.Build(adjusted, options)
	if err != nil {
		return nil, err
	}
	j := &Job{portfolio: p, kind: kind, indexed: m, model: m.Model, options: withDefaults(m.Model, kind, options), warnings: slices.Clone(m.Warnings)}
	if kind != pb.Question_SCHEDULE {
		j.warnings = append(j.warnings, adjust.Warnings(adjusted)...)
	}
	if len(m.Goals) == 0 && slices.Contains(needDeadline, kind) {
		return nil, diag.NewFault("deadline", "%s needs a deadline; give the portfolio or a project one, or use --deadline", commandName(kind))
	}
	if len(m.Goals) == 0 && options.GetHindsight() {
		return nil, diag.NewFault("deadline", "hindsight is a probability, so it needs a deadline; give the portfolio or a project one, or use --deadline")
	}
	return j, j.readStart(options.GetPlan())
}

var needDeadline = []pb.Question_Task{pb.Question_PLAN, pb.Question_LEVELS, pb.Question_WINDOWS, pb.Question_CALENDAR}

func (j *Job) choosesLevels() bool {
	return j.kind == pb.Question_PLAN || j.kind == pb.Question_LEVELS || j.kind == pb.Question_FRONTIER
}

func (j *Job) readStart(given *pb.Plan) (err error) {
	m := j.indexed
	switch j.hasPlan = given != nil; {
	case j.hasPlan:
		if j.start, err = m.ReadPlan(given, j.options.GetUnlimited()); err == nil {
			m.Anchor(j.start)
		}
	case j.choosesLevels():
		j.start, err = m.DefaultPlan(m.HighestLevels())
	default:
		j.start, err = m.DefaultPlan(m.GivenLevels())
	}
	return err
}

func withDefaults(m *model.Model, kind pb.Question_Task, given *pb.Options) *pb.Options {
	o := &pb.Options{}
	if given != nil {
		o = proto.CloneOf(given)
	}
	o.Plan, o.Profile = nil, portfolio.ProfileOf(o)
	if o.Seed == nil {
		o.Seed = proto.Uint64(1)
	}
	if o.Effort == nil {
		o.Effort = proto.Float64(1)
	}
	if o.Replications == nil {
		o.Replications = proto.Uint32(uint32(forecast.DefaultReplications(len(m.Activities))))
	}
	explain := o.GetExplain() || o.Explain == nil && kind == pb.Question_PLAN
	o.Explain = proto.Bool(explain && !o.GetBrief())
	o.Objective = cmp.Or(o.GetObjective(), pb.Options_EARLY)
	if kind == pb.Question_FRONTIER && o.Points == nil {
		o.Points = proto.Uint32(defaultPoints)
	}
	return o
}

// Model returns what an executor needs to compute the job's tasks.
func (j *Job) Model() *model.Model { return j.model }

// Portfolio returns the portfolio as the options left it.
func (j *Job) Portfolio() *pb.Portfolio { return j.indexed.Source }

// Solve answers the request. The result depends on neither the executor nor the hooks, unless the
// job has a time limit or is interrupted.
func (j *Job) Solve(ctx context.Context, executor task.Executor, hooks task.Hooks) (*pb.Result, error) {
	runner, err := task.NewRunner(ctx, j.model, executor, hooks)
	if err != nil {
		return nil, err
	}
	s := &solver{Job: j, runner: runner, result: &pb.Result{FormatVersion: FormatVersion, Question: j.question(), Warnings: slices.Clone(j.warnings)}}
	switch j.kind {
	case pb.Question_SIMULATE:
		err = s.simulate()
	case pb.Question_SCHEDULE:
		err = s.schedule()
	case pb.Question_FRONTIER:
		err = s.frontier()
	default:
		err = s.plan()
	}
	if err == nil {
		err = s.completeMoney()
	}
	if err != nil {
		return nil, err
	}
	describe.Portfolio(j.Portfolio(), j.options.GetBrief(), s.result)
	s.result.Interrupted = runner.Interrupted()
	return s.result, nil
}

func (j *Job) question() *pb.Question {
	m := j.indexed
	q := &pb.Question{Task: j.kind, PortfolioHash: Hash(j.portfolio), Confidence: m.Confidence, Options: j.options, ReadersVersion: ReadersVersion}
	if len(m.Goals) > 0 && m.Goals[0].Project == model.Everything {
		q.Deadline, q.DeadlineDate = m.Source.Deadline, m.Axis.DeadlineDate(m.Goals[0].Deadline)
		if q.Deadline == nil {
			q.Deadline = proto.Float64(m.Axis.Time(float64(m.Goals[0].Deadline)))
		}
	}
	return q
}
