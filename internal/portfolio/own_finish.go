package portfolio

import (
	"math"

	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/model/sample"
	"github.com/tstar/tstar/internal/model/worktime"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// OwnFinish returns the finish that the schedule itself shows, and its date if it has dates. That is
// the one that its planning tool stored or else, in the given modes, the end of the critical path
// with no risks, on each single duration as written and each estimate's likeliest value or mean.
// given is the portfolio before the options, of which spread may be nil, changed it.
func (m *Indexed) OwnFinish(modes []int32, given *pb.Portfolio, spread *pb.Factors) (model.Tick, string) {
	stored := worktime.Earliest
	for _, a := range given.GetActivities() {
		if finish, err := worktime.ParseEnd(a.GetStored().GetFinishDate()); err == nil && progressOf(a) != model.Finished {
			stored = max(stored, finish)
		}
	}
	if tick, err := m.Axis.ReadDeadline(worktime.Format(stored)); err == nil && stored > worktime.Earliest {
		return tick, worktime.Format(stored)
	}
	durations := make([]model.Tick, len(modes))
	for i, a := range given.GetActivities() {
		law := m.Activities[i].Modes[modes[i]].Duration
		value := law.Mean()
		switch {
		case m.meanFactors[i] > 0:
			value /= m.meanFactors[i]
		case !hasEstimate(a) && spread != nil:
			value /= LawOf(&pb.Distribution{Min: spread.GetLow(), Max: spread.GetHigh()}).Mean()
		case law.Family == sample.Pert || law.Family == sample.Triangular:
			value = law.Offset + float64(law.Scale*law.A)
		}
		durations[i] = model.Tick(math.Round(value))
	}
	var end model.Tick
	for i, finish := range m.Network().CriticalPath(durations).Finishes {
		if a := &m.Activities[i]; a.Progress == model.Finished {
			finish = a.Release
		}
		end = max(end, finish)
	}
	return end, m.Axis.FinishDate(end)
}
