package task

import (
	"context"
	"fmt"
	"time"

	"github.com/tstar/tstar/internal/model"
)

// Progress is how far a job has come.
type Progress struct {
	Phase    string   // in a planner's words, such as "choosing levels"
	Fraction float64  // of this phase, from 0 to 1
	BestCost *float64 // of the cheapest plan so far that seems to keep the promise; nil before there is one
}

// Hooks connect a job to the world. Each may be nil. They are never called concurrently.
type Hooks struct {
	// Progress is called often, so it must be quick.
	Progress func(Progress)
	// Elapsed is the time that the job has run. Only a job with a time limit calls it.
	Elapsed func() time.Duration
	// Interrupt, once closed, ends the searches. The best plan so far is still validated.
	Interrupt <-chan struct{}
	// Checkpoint is called after each answer. To save the job, call snapshot before returning.
	Checkpoint func(snapshot func() []byte)
	// Resume is a snapshot of the same request, taken by a build that computes the same bits.
	Resume []byte
}

// A Runner drives one job, from one goroutine. The job is a deterministic sequence of stages: each
// Search, and each Map or Fold outside a Search, is one. A resumed job runs the same code again,
// and its finished stages return at once with what they found before.
type Runner struct {
	Model *model.Model
	*job
}

// A job is what all views of a Runner share.
type job struct {
	ctx         context.Context
	executor    Executor
	hooks       Hooks
	progress    Progress
	interrupted bool
	journal     journal
}

// NewRunner starts a job, or resumes it if the hooks have a snapshot.
func NewRunner(ctx context.Context, m *model.Model, executor Executor, hooks Hooks) (*Runner, error) {
	r := &Runner{m, &job{ctx: ctx, executor: executor, hooks: hooks}}
	if len(hooks.Resume) > 0 {
		if err := decode(hooks.Resume, &r.journal.resumed); err != nil {
			return nil, fmt.Errorf("reading the checkpoint: %w", err)
		}
	}
	return r, nil
}

// WithModel returns a view of the same job with another Model. Tasks are still computed on the
// executor's model, so whatever differs must travel in their inputs.
func (r *Runner) WithModel(m *model.Model) *Runner { return &Runner{m, r.job} }

// Phase names what the job does from now on.
func (r *Runner) Phase(name string) {
	r.progress.Phase = name
	r.report(0)
}

// BestCost announces the cost of the best plan so far.
func (r *Runner) BestCost(cost float64) { r.progress.BestCost = &cost }

// Interrupted reports whether an interrupt has cut a search short.
func (r *Runner) Interrupted() bool { return r.interrupted }

func (r *Runner) report(fraction float64) {
	r.progress.Fraction = fraction
	if r.hooks.Progress != nil {
		r.hooks.Progress(r.progress)
	}
}

func (r *Runner) elapsed() time.Duration {
	if r.hooks.Elapsed == nil {
		return 0
	}
	return r.hooks.Elapsed()
}

// An Allowance is what a search may spend: Time if that is set, else Work, in the search's own unit.
type Allowance struct {
	Work float64
	Time time.Duration
}

// Part returns a share of the allowance.
func (a Allowance) Part(share float64) Allowance {
	part := Allowance{Work: float64(a.Work * share)}
	if a.Time > 0 {
		part.Time = max(1, time.Duration(float64(a.Time)*share))
	}
	return part
}

// A Round is one step of a search. It is told which share of the allowance is spent, from 0 up to
// 1, and returns the work that it did and whether there is no point in going on.
type Round func(spent float64) (work float64, done bool, err error)

// Search calls round until it is done, the allowance is spent or the job is interrupted; that may
// be before the first round. All that a round changes must be in the exported fields of state,
// which is what a checkpoint keeps. A round may call Map and Fold, but not Search. An interrupt
// makes those fail, and the state must then still be usable.
func Search[State any](r *Runner, allowance Allowance, state *State, round Round) error {
	if r.journal.searching {
		panic("task: a search within a search")
	}
	if finished, err := replay(&r.journal, state); finished || err != nil {
		return err
	}
	spent, err := resumeSearch(&r.journal, state)
	if err != nil {
		return err
	}
	r.journal.searching = true
	defer func() { r.journal.searching = false }()
	for done := false; !done && !r.interruptedNow(); {
		share := spent.Work / allowance.Work
		if allowance.Time > 0 {
			share = float64(spent.Time) / float64(allowance.Time)
		}
		if !(share < 1) {
			break
		}
		r.report(share)
		if r.hooks.Checkpoint != nil {
			r.journal.beginRound(encode(nil, state), spent)
		}
		var work float64
		var began time.Duration
		if allowance.Time > 0 {
			began = r.elapsed()
		}
		if work, done, err = r.interruptibly(round, share); err != nil {
			return err
		}
		spent.Work += work
		if allowance.Time > 0 {
			spent.Time += max(1, r.elapsed()-began)
		}
	}
	r.journal.searching = false
	r.finishStage(state)
	return r.ctx.Err()
}

// interruptibly abandons the round's tasks on an interrupt, as a round of a large job can be long.
func (r *Runner) interruptibly(round Round, spent float64) (work float64, done bool, err error) {
	if r.hooks.Interrupt == nil {
		return round(spent)
	}
	whole := r.ctx
	ctx, cancel := context.WithCancel(whole)
	defer cancel()
	go func() {
		select {
		case <-r.hooks.Interrupt:
			cancel()
		case <-ctx.Done():
		}
	}()
	r.ctx = ctx
	work, done, err = round(spent)
	r.ctx = whole
	if err != nil && ctx.Err() != nil && whole.Err() == nil {
		r.interrupted = true
		return 0, true, nil
	}
	return work, done, err
}

func (r *Runner) interruptedNow() bool {
	select {
	case <-r.hooks.Interrupt:
		r.interrupted = true
	default:
	}
	return r.interrupted || r.ctx.Err() != nil
}

func (r *Runner) finishStage(state any) {
	if r.hooks.Checkpoint != nil {
		r.journal.finish(encode(nil, state))
	} else {
		r.journal.finish(nil)
	}
}
