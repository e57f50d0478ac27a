package adjust

import (
	"fmt"
	"slices"

	"github.com/tstar/tstar/internal/portfolio"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// mostIndependent is how many uncertain activities may share nothing before a forecast is surely
// too narrow.
const mostIndependent = 48

// Warnings returns what a user should know about a valid portfolio, once adjusted: that its
// durations have no uncertainty at all, or that many are uncertain and all independent.
func Warnings(p *pb.Portfolio) []string {
	c := portfolio.CoverageOf(p)
	shared := c.GetByProfile() > 0 ||
		slices.ContainsFunc(c.GetRanges(), func(r *pb.Catch) bool { return r.GetCorrelation() > 0 && r.GetActivities() > 1 }) ||
		slices.ContainsFunc(c.GetRisks(), func(r *pb.Catch) bool { return r.GetActivities() > 1 })
	switch {
	case c.GetUncertain() == 0:
		return []string{"this schedule has no uncertainty at all, so the probability of each date is 0 or 1: " +
			"let durations vary as in finished projects with --uncertainty typical, give them all a range with --spread LO,HI, " +
			"or add estimates and risks with --with FILE"}
	case c.GetUncertain() > mostIndependent && !shared:
		return []string{fmt.Sprintf("this forecast is too narrow: its %d uncertain durations share nothing, so they cancel out, which real ones do not; "+
			"use --uncertainty typical (in place of any --spread), or add ranges with a correlation, or risks that strike many activities", c.GetUncertain())}
	}
	return nil
}
