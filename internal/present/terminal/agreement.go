package terminal

import (
	"fmt"
	"math"
	"strings"

	"github.com/tstar/tstar/internal/present/phrase"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// originsShown is how many activities of each cause are shown with their dates.
const originsShown = 3

// dateDifferences shows, for each cause, the activities at which the computed dates leave the stored ones.
func (s *screen) dateDifferences(groups []*pb.DifferenceGroup, differences []*pb.DateDifference) {
	byID := map[string]*pb.DateDifference{}
	for _, d := range differences {
		byID[d.GetId()] = d
	}
	for _, g := range groups {
		ids := g.GetIds()
		text := fmt.Sprintf("At %s, %s.", phrase.Count(len(ids), "activity", "activities"), g.GetCause())
		if g.GetFollowers() > 0 {
			text += fmt.Sprintf(" That moves %s.", phrase.Count(g.GetFollowers(), "other", "others"))
		}
		s.fact("Differs", text)
		for _, id := range ids[:min(len(ids), originsShown)] {
			d := byID[id]
			s.fact("", Clip(strings.TrimSpace(id+" "+d.GetName()), screenWidth-labelWidth))
			s.fact("", "computed "+minute(d.GetStartDate())+" to "+minute(d.GetFinishDate()))
			s.fact("", "stored "+storedDate(d.GetStoredStartDate())+" to "+storedDate(d.GetStoredFinishDate()))
		}
		if len(ids) > originsShown {
			s.fact("", andMore(len(ids)-originsShown)+": --json lists them.")
		}
		s.gap()
	}
}

func storedDate(date string) string {
	if date == "" {
		return "no date"
	}
	return minute(date)
}

// costComparison sets the total cost beside the file's own, if it has one.
func (s *screen) costComparison(c *pb.CostComparison) {
	if c == nil {
		return
	}
	money := func(amount float64) string {
		return strings.TrimSpace(phrase.Exact(math.Round(amount*100)/100) + " " + c.GetCurrency())
	}
	if c.GetAgrees() {
		s.fact("Cost", fmt.Sprintf("%s on the stored durations, with nothing idle. That is within 0.1%% of the file's own total, %s.", money(c.GetTotal()), money(c.GetStoredTotal())))
		s.gap()
		return
	}
	s.fact("Cost", fmt.Sprintf("%s on the stored durations, with nothing idle. The file's own total is %s.", money(c.GetTotal()), money(c.GetStoredTotal())))
	for _, d := range c.GetDifferences() {
		s.fact("", phrase.Signed(d.GetAmount(), money)+": "+d.GetCause())
	}
	s.gap()
}
