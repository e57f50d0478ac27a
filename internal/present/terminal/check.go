package terminal

import (
	"cmp"
	"fmt"
	"io"
	"strings"

	"github.com/tstar/tstar/internal/present/phrase"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// WriteCheck prints what a check found. Unlike a result's summary, it leaves out no warning.
func WriteCheck(w io.Writer, c *pb.Check) error {
	s := &screen{}
	s.paragraph("", fmt.Sprintf("VALID: With no resource limits, the critical path ends at %s.%s",
		cmp.Or(minute(c.GetFinishDate()), phrase.Finish(c.GetFinish(), "").Prose()), agreement(c)))
	s.gap()
	s.fact("Name", c.GetName())
	s.fact("Work", counts(amount{c.GetActivities(), "activity", "activities"}, amount{c.GetUncertain(), "uncertain", "uncertain"},
		amount{c.GetFinished(), "finished", "finished"}, amount{c.GetUnderWay(), "under way", "under way"}))
	s.fact("With", counts(amount{c.GetLinks(), "link", "links"}, amount{c.GetResources(), "resource", "resources"},
		amount{c.GetProjects(), "project", "projects"}, amount{c.GetRisks(), "risk", "risks"}, amount{c.GetCalendars(), "calendar", "calendars"}))
	s.fact("Start", minute(c.GetStartDate()))
	s.fact("Data date", minute(c.GetDataDate()))
	if forecast := c.GetForecastFinishDate(); forecast != "" && forecast != c.GetFinishDate() {
		s.fact("Forecast", "From the data date, on the mean durations that forecasts use, the critical path ends at "+minute(forecast)+".")
	}
	coverage(s, c.GetCoverage())
	s.gap()
	s.dateDifferences(c.GetDifferenceGroups(), c.GetDifferences())
	s.costComparison(c.GetCost())
	s.readings(c.GetReadings())
	s.gap()
	for _, f := range c.GetFindings() {
		s.fact("Weakness", f.GetSummary())
	}
	for _, warning := range c.GetWarnings() {
		s.fact("Warning", warning)
	}
	return s.writeTo(w)
}

// agreement compares the critical path with the dates that a planning tool stored.
func agreement(c *pb.Check) string {
	var text string
	switch stored := c.GetStoredFinishDate(); {
	case stored == "":
	case stored == c.GetFinishDate():
		text = " That is the finish stored in the file."
	default:
		text = " The file stores " + minute(stored) + "."
	}
	if compared := c.GetDatesCompared(); compared > 0 {
		text += fmt.Sprintf(" The early dates agree with the stored ones for %s of %s.",
			phrase.Exact(float64(compared-c.GetDatesDiffering())), phrase.Count(compared, "open activity", "open activities"))
	}
	return text
}

// minute writes a date with its time of day, since that is how closely a check compares.
func minute(date string) string {
	if t, ok := phrase.ParseDate(date); ok {
		return t.Format("2 Jan 2006 15:04")
	}
	return date
}

type amount struct {
	n         uint32
	one, many string
}

func counts(amounts ...amount) string {
	var parts []string
	for _, a := range amounts {
		if a.n > 0 {
			parts = append(parts, phrase.Count(a.n, a.one, a.many))
		}
	}
	return strings.Join(parts, ", ")
}
