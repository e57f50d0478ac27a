package report

import (
	"math"

	"github.com/tstar/tstar/internal/phrase"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

func tornadoSection(a *phrase.Answer) *section {
	drivers := a.Result.GetExplanation().GetDrivers()
	if len(drivers) == 0 {
		return nil
	}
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
				figure(phrase.Number(math.Round(d.GetCorrelation()*100) / 100)),
			}
		}),
	}
}
