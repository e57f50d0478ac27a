package terminal

import (
	"fmt"
	"io"

	"github.com/tstar/tstar/internal/present/phrase"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// WriteCalibration prints a fitted profile, and how often its dates came true.
func WriteCalibration(w io.Writer, c *pb.Calibration) error {
	s, p := &screen{}, c.GetProfile()
	s.paragraph("", fmt.Sprintf("FITTED: This profile rests on %s. The table says how many finished by each date "+
		"that was forecast for them, with a profile fitted without them.", phrase.Count(c.GetProjects(), "finished project", "finished projects")))
	scores := table{header: []string{"Forecast made", "By P10", "By P50", "By P80", "By P90", "By P95", "Loss"}}
	percent := func(share float64) string { return fmt.Sprintf("%.0f%%", 100*share) }
	for _, stage := range c.GetStages() {
		when := "at the start"
		if stage.GetShare() > 0 {
			when = percent(stage.GetShare()) + " of the way"
		}
		scores.add(when, percent(stage.GetP10()), percent(stage.GetP50()), percent(stage.GetP80()), percent(stage.GetP90()),
			percent(stage.GetP95()), fmt.Sprintf("%.4f", stage.GetLoss()))
	}
	s.table(scores, len(scores.rows))
	s.fact("Project", fmt.Sprintf("Its work takes %g times as long as planned, at the median. The logarithm of that factor has a deviation of %g below the median, and %g above.",
		p.GetProjectMedian(), p.GetProjectDeviationBelow(), p.GetProjectDeviationAbove()))
	s.fact("Activity", fmt.Sprintf("Each has a factor of its own too, whose logarithm has a deviation of %g.", p.GetActivityDeviation()))
	s.fact("Progress", fmt.Sprintf("%s of the variance of a project's slip lasts throughout it, and so can be learnt from the work that is done.", percent(p.GetPersistence())))
	for _, warning := range c.GetWarnings() {
		s.fact("Warning", warning)
	}
	return s.writeTo(w)
}
