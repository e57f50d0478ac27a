package solve

import (
	"cmp"
	"slices"

	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/model/worktime"
	"github.com/tstar/tstar/internal/sim/dispatch"
	"github.com/tstar/tstar/internal/sim/forecast"
	"github.com/tstar/tstar/internal/solve/describe"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

const (
	// mostBindingLevels bounds the resources whose limits are lifted one at a time, and listed.
	mostBindingLevels = 8
	// Each is lifted on a share of the replications, within these bounds. All use the same random numbers.
	bindingShare, fewestForBinding, mostForBinding = 1.0 / 16, 16, 256
)

// stateUnlimited gives, where levels move the finish, the finish with none, the file's own date, and
// the resources that make the difference.
func (s *solver) stateUnlimited(v *verdict) error {
	m, unlimited := s.model, *v.plan
	unlimited.Levels = slices.Clone(v.plan.Levels)
	for r := range unlimited.Levels {
		unlimited.Levels[r] = max(unlimited.Levels[r], m.Resources[r].Ample)
	}
	if slices.Equal(unlimited.Levels, v.plan.Levels) {
		return nil
	}
	free, err := forecast.Run(s.runner, forecast.Request{Plan: &unlimited, Stream: s.stream(forValidation, v.try), Replications: s.replications(), Frugal: true})
	if err != nil || free.Finish(model.Everything).Mean() == v.forecast.Finish(model.Everything).Mean() {
		return err
	}
	var described pb.Result
	describe.Forecast(s.indexed, free, &described)
	s.result.UnlimitedMakespan, s.result.StoredFinishDate = described.GetMakespan(), s.storedFinishDate()
	return s.stateBindingLevels(v.plan, unlimited.Levels)
}

func (s *solver) stateBindingLevels(plan *model.Plan, ample []model.Units) error {
	m := s.model
	sample := min(mostForBinding, max(fewestForBinding, int(bindingShare*float64(s.replications()))))
	meanFinish := func(levels []model.Units) (float64, error) {
		trial := *plan
		trial.Levels = levels
		f, err := forecast.Run(s.runner, forecast.Request{Plan: &trial, Stream: s.stream(forDiagnosis, 1), Replications: sample, Frugal: true})
		if err != nil {
			return 0, err
		}
		return m.Axis.Time(f.Finish(model.Everything).Mean()), nil
	}
	limited, err := meanFinish(plan.Levels)
	if err != nil {
		return err
	}
	shortages := shortagesOf(m, plan)
	for _, short := range shortages[:min(len(shortages), mostBindingLevels)] {
		levels, r := slices.Clone(plan.Levels), &m.Resources[short.resource]
		levels[short.resource] = ample[short.resource]
		lifted, err := meanFinish(levels)
		if err != nil {
			return err
		}
		s.result.BindingLevels = append(s.result.BindingLevels, &pb.BindingLevel{
			Id: r.ID, Level: r.Amount(plan.Levels[short.resource]), Peak: model.Amount(short.peak),
			TimeSaved: max(0, limited-lifted), Waiting: short.waiting,
		})
	}
	slices.SortStableFunc(s.result.BindingLevels, func(x, y *pb.BindingLevel) int { return cmp.Compare(y.GetTimeSaved(), x.GetTimeSaved()) })
	return nil
}

// A shortage is how a resource that can bind fares on mean durations.
type shortage struct {
	resource int32
	peak     model.Units // in use at once with no limits
	waiting  float64     // of the activities that lacked it when they became ready
}

// shortagesOf returns the resources that are short on mean durations, those that are waited for
// longest first. If none is, it is chance that makes them short, and it returns all that can bind.
func shortagesOf(m *model.Model, plan *model.Plan) []shortage {
	durations := m.MeanDurations(plan.Modes)
	links, _ := m.NetworkWith(plan.Holds)
	simulator := dispatch.Borrow(m)
	defer simulator.Release()
	simulator.Load(plan, nil)
	starts, finishes := simulator.Replay(durations)
	limited, free := profilesOf(m, plan, starts, durations), profilesOf(m, plan, links.Dispatched(durations, plan.Releases).Starts, durations)

	all := make([]shortage, len(m.Resources))
	for r := range all {
		all[r].resource = int32(r)
		for _, step := range free[r] {
			all[r].peak = max(all[r].peak, step.Units)
		}
	}
	for i := range int32(len(starts)) {
		ready := m.Release(plan, i)
		for _, l := range links.Nodes[i].In {
			if !l.Type.ToFinish() {
				ready = max(ready, l.Due(starts[l.From], finishes[l.From]))
			}
		}
		ready, _ = m.Activities[i].Work(ready, 0)
		for _, d := range m.Mode(plan, i).Demands {
			if ready < starts[i] && limited[d.Resource].at(ready)+d.Units > plan.Levels[d.Resource] {
				all[d.Resource].waiting += m.Axis.Time(float64(starts[i])) - m.Axis.Time(float64(ready))
			}
		}
	}
	all = slices.DeleteFunc(all, func(x shortage) bool { return plan.Levels[x.resource] >= m.Resources[x.resource].Ample })
	if waitedFor := func(x shortage) bool { return x.waiting > 0 }; slices.ContainsFunc(all, waitedFor) {
		all = slices.DeleteFunc(all, func(x shortage) bool { return !waitedFor(x) })
	}
	slices.SortStableFunc(all, func(x, y shortage) int { return cmp.Compare(y.waiting, x.waiting) })
	return all
}

// A profile is a resource's use over time: each entry holds from its time until the next.
type profile []useFrom

type useFrom struct {
	Time  model.Tick
	Units model.Units
}

func profilesOf(m *model.Model, plan *model.Plan, starts, durations []model.Tick) []profile {
	profiles := make([]profile, len(m.Resources))
	for i, start := range starts {
		_, end := m.Activities[i].Work(start, durations[i])
		for _, d := range m.Mode(plan, int32(i)).Demands {
			profiles[d.Resource] = append(profiles[d.Resource], useFrom{start, d.Units}, useFrom{end, -d.Units})
		}
	}
	for _, p := range profiles {
		slices.SortFunc(p, func(x, y useFrom) int { return cmp.Or(cmp.Compare(x.Time, y.Time), cmp.Compare(x.Units, y.Units)) })
		for k := 1; k < len(p); k++ {
			p[k].Units += p[k-1].Units
		}
	}
	return profiles
}

func (p profile) at(t model.Tick) model.Units {
	after, _ := slices.BinarySearchFunc(p, t+1, func(u useFrom, t model.Tick) int { return cmp.Compare(u.Time, t) })
	if after == 0 {
		return 0
	}
	return p[after-1].Units
}

// storedFinishDate returns the last finish that the planning tool stored, or "" if it stored none.
func (s *solver) storedFinishDate() string {
	last := worktime.Earliest
	for _, a := range s.indexed.Source.GetActivities() {
		if t, err := worktime.ParseEnd(cmp.Or(a.GetActualFinishDate(), a.GetStored().GetFinishDate())); err == nil && a.GetStored() != nil {
			last = max(last, t)
		}
	}
	if last == worktime.Earliest {
		return ""
	}
	return worktime.Format(last)
}
