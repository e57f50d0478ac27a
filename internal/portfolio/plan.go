package portfolio

import (
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/tstar/tstar/internal/diag"
	"github.com/tstar/tstar/internal/model"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// LevelsProto returns the levels by resource id.
func (m *Indexed) LevelsProto(levels []model.Units) map[string]float64 {
	byID := make(map[string]float64, len(levels))
	for s := range m.Resources {
		byID[m.Resources[s].ID] = m.Resources[s].Amount(levels[s])
	}
	return byID
}

// PlanProto returns the plan as a result states it.
func (m *Indexed) PlanProto(p *model.Plan) *pb.Plan {
	out := &pb.Plan{Levels: m.LevelsProto(p.Levels), Activities: make([]*pb.PlannedActivity, len(p.Order))}
	byActivity := make([]*pb.PlannedActivity, len(p.Order))
	for rank, i := range p.Order {
		planned := &pb.PlannedActivity{Id: m.Activities[i].ID, Rate: m.Mode(p, i).Rate}
		if planned.GetRate() == 0 {
			planned.Mode = uint32(p.Modes[i])
		}
		if release := m.Release(p, i); release > m.Activities[i].Release {
			planned.Release, planned.ReleaseDate = m.Axis.Time(float64(release)), m.Axis.StartDate(release)
		}
		out.Activities[rank], byActivity[i] = planned, planned
	}
	for _, h := range p.Holds {
		held := byActivity[h.To]
		held.Holds = append(held.Holds, m.holdProto(h))
	}
	return out
}

// ReadPlan checks a user's plan against the model and indexes it. With unlimited, the model's
// levels replace the plan's.
func (m *Indexed) ReadPlan(in *pb.Plan, unlimited bool) (*model.Plan, error) {
	n := len(m.Activities)
	p := &model.Plan{Levels: m.GivenLevels(), Modes: make([]int32, n), Releases: make([]model.Tick, n)}
	var faults diag.FaultList
	if !unlimited {
		m.readLevels(in.GetLevels(), p.Levels, &faults)
	}
	seen := make([]bool, n)
	for k, planned := range in.GetActivities() {
		place := fmt.Sprintf("plan.activities[%d] %q", k, planned.GetId())
		i, known := m.ActivityIndex(planned.GetId())
		switch {
		case !known:
			faults.Add(place, "the portfolio has no such activity")
		case seen[i]:
			faults.Add(place, "is listed twice")
		default:
			seen[i] = true
			p.Order = append(p.Order, i)
			m.readChoice(planned, i, p, place, &faults)
		}
	}
	for i, listed := range seen {
		if !listed {
			faults.Add("plan.activities", "lacks %q", m.Activities[i].ID)
		}
	}
	if _, acyclic := m.OrderWith(p.Holds); !acyclic {
		faults.Add("plan.activities", "the holds and the links form a cycle")
	}
	if err := faults.Err(); err != nil {
		return nil, err
	}
	slices.SortStableFunc(p.Order, func(i, j int32) int { return m.Activities[i].Progress.Compare(m.Activities[j].Progress) })
	if slices.Max(p.Releases) == 0 {
		p.Releases = nil
	}
	return p, nil
}

func (m *Indexed) readLevels(byID map[string]float64, levels []model.Units, faults *diag.FaultList) {
	index := make(map[string]int, len(m.Resources))
	for s := range m.Resources {
		index[m.Resources[s].ID] = s
	}
	for _, id := range slices.Sorted(maps.Keys(byID)) {
		s, known := index[id]
		switch level := byID[id]; {
		case !known:
			faults.Add("plan.levels", "the portfolio has no resource %q", id)
		case !(level >= 0) || math.IsInf(level, 1):
			faults.Add("plan.levels", "the level of %q is %g; it must be finite and not negative", id, level)
		default:
			levels[s] = model.LevelUnits(level)
		}
	}
}

func (m *Indexed) readChoice(planned *pb.PlannedActivity, i int32, p *model.Plan, place string, faults *diag.FaultList) {
	modes := m.Activities[i].Modes
	k := int(planned.GetMode())
	if m.Activities[i].Progress != model.NotStarted {
		k = 0 // a plan made before the work began may have chosen otherwise
	} else if modes[0].Rate > 0 {
		k = slices.IndexFunc(modes, func(mode model.Mode) bool { return math.Abs(mode.Rate-planned.GetRate()) <= 1e-9 })
	}
	switch {
	case k < 0:
		faults.Add(place, "rate %g is not an allowed step from %g to %g", planned.GetRate(), modes[0].Rate, modes[len(modes)-1].Rate)
	case k >= len(modes):
		faults.Add(place, "has no mode %d; its modes count from 0 to %d", k, len(modes)-1)
	case !modes[k].Fits(p.Levels):
		faults.Add(place, "its demands exceed the plan's levels")
	default:
		p.Modes[i] = int32(k)
	}
	if date := planned.GetReleaseDate(); date != "" {
		var err error
		if p.Releases[i], err = m.Axis.ReadRelease(date); err != nil {
			faults.Add(place, "release_date: %v", err)
		}
	} else if release := planned.GetRelease(); m.Axis.Holds(release) {
		p.Releases[i] = m.Axis.Release(release)
	} else {
		faults.Add(place, "release %g is negative or out of range", release)
	}
	for _, h := range planned.GetHolds() {
		if err := m.readHold(h, i, p); err != nil {
			faults.Add(place, "%v", err)
		}
	}
}
