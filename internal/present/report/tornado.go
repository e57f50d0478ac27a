package report

import (
	"cmp"
	"math"
	"slices"

	"github.com/tstar/tstar/internal/present/phrase"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// What is said where less turns out better: beside the row, and under the table.
const (
	orderOfWork     = "the order of work is the cause"
	orderOfWorkNote = " Where the order of work is the cause, the job ends sooner because work starts in another order, not because less is better. A search, tstar rates, can keep that gain."
)

func tornadoSection(a *phrase.Answer) *section {
	drivers := slices.Clone(a.Result.GetExplanation().GetDrivers())
	if len(drivers) == 0 {
		return nil
	}
	s := &section{ID: "drivers", Link: "Drivers", Title: "What drives the finish",
		Lead: "How much sooner the work finishes, on average, if one cause alone is made safe: a risk does not happen, " +
			"a duration takes its least value (its 10th percentile, where it has none), and a shared overrun its 10th percentile.",
		Note: "If better and if worse say how far the mean finish moves where the cause turns out below or above its own mean. They count that cause alone, not what moves with it."}
	size, title := (*pb.Driver).GetGain, "Gain"
	if !slices.ContainsFunc(drivers, func(d *pb.Driver) bool { return d.GetGain() != 0 }) { // an earlier release measured no gains
		size, title = func(d *pb.Driver) float64 { return math.Abs(d.GetHighShift() - d.GetLowShift()) }, "Swing"
		s.Lead = "How far the mean finish swings as each cause turns out better or worse than its own mean."
		s.Note = ""
	}
	slices.SortStableFunc(drivers, func(x, y *pb.Driver) int { return cmp.Compare(size(y), size(x)) })
	sizes := &axis{high: size(drivers[0])}
	titles := []string{"Cause", "", withUnit(title, a.Unit()), withUnit("If better", a.Unit()), withUnit("If worse", a.Unit())}
	if slices.ContainsFunc(drivers, (*pb.Driver).GetOrderOfWork) {
		s.Note += orderOfWorkNote
	}
	s.show(tabulate(titles, drivers, func(_ int, d *pb.Driver) []cell {
		name := text(a.Driver(d), "")
		if d.GetKind() == pb.Driver_ACTIVITY {
			name = activity(a, d.GetId(), true)
		}
		if d.GetOrderOfWork() {
			name.Note = joined(name.Note, "worse ends sooner: "+orderOfWork)
		}
		return []cell{
			name, track(sizes.mark("exposure", 0, size(d))), figure(a.Span(size(d))),
			figure(phrase.Signed(d.GetLowShift(), a.Span)), figure(phrase.Signed(d.GetHighShift(), a.Span)),
		}
	}))
	return s
}
