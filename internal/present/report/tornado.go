package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/tstar/tstar/internal/present/phrase"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

func tornadoSection(a *phrase.Answer) *section {
	drivers := slices.Clone(a.Result.GetExplanation().GetDrivers())
	if len(drivers) == 0 {
		return nil
	}
	swing := func(d *pb.Driver) float64 { return math.Abs(d.GetHighShift() - d.GetLowShift()) }
	slices.SortStableFunc(drivers, func(x, y *pb.Driver) int { return cmp.Compare(swing(y), swing(x)) })
	var widest float64
	for _, d := range drivers {
		widest = max(widest, math.Abs(d.GetLowShift()), math.Abs(d.GetHighShift()))
	}
	shifts := &axis{low: -widest, high: widest}
	return &section{ID: "drivers", Link: "Drivers", Title: "What drives the finish",
		Lead:   "How far the mean finish moves, in " + a.Unit() + ", when a duration or a risk turns out better or worse than its own mean.",
		Legend: []key{{"hatched", "Turns out better"}, {"bar", "Turns out worse"}},
		Table: tabulate([]string{"Activity or risk", "Shift of the finish", "Better", "Worse", "Correlation"}, drivers, func(_ int, d *pb.Driver) []cell {
			name := text(a.Driver(d), "")
			if d.GetKind() != pb.Driver_RISK {
				name = activity(a, d.GetId(), true)
			}
			return []cell{
				name, track(shifts.mark("hatched", d.GetLowShift(), 0), shifts.mark("bar", 0, d.GetHighShift()), shifts.mark("zero", 0, 0)),
				figure(phrase.Signed(d.GetLowShift(), a.Span)), figure(phrase.Signed(d.GetHighShift(), a.Span)),
				figure(fmt.Sprintf("%.2f", d.GetCorrelation())),
			}
		}),
	}
}
