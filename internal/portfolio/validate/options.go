package validate

import (
	"math"
	"strings"
	"time"

	"github.com/tstar/tstar/internal/portfolio"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// Options returns a *diag.FaultList of all that is wrong with a task and its options, or nil. It
// leaves out a given plan and a deadline's date, which only a portfolio gives a meaning.
func Options(task pb.Question_Task, o *pb.Options) error {
	c := &checker{}
	known(c, top("task"), task, pb.Question_Task_name)
	if o == nil {
		return c.faults.Err()
	}
	where := top("options")
	c.optional(where.field("effort"), o.Effort, math.SmallestNonzeroFloat64, mostEffort)
	if limit := o.GetTimeLimit(); limit != nil {
		if !limit.IsValid() || limit.AsDuration() <= 0 || limit.AsDuration() > mostSearchDays*24*time.Hour {
			c.add(where.field("time_limit"), "must be above 0 and within the limit of %d days", mostSearchDays)
		}
	}
	if n := o.GetReplications(); o.Replications != nil && (n < 1 || n > MostReplications) {
		c.add(where.field("replications"), "%d is not between 1 and the limit of %d", n, MostReplications)
	}
	if n := o.GetPoints(); o.Points != nil && (n < 2 || n > mostPoints) {
		c.add(where.field("points"), "%d is not between 2 and the limit of %d", n, mostPoints)
	}
	known(c, where.field("objective"), o.GetObjective(), pb.Options_Objective_name)
	c.optional(where.field("deadline"), o.Deadline, 0, mostTime)
	if o.Deadline != nil && o.GetDeadlineDate() != "" {
		c.add(where, "has both deadline and deadline_date; give one")
	}
	c.confidence(where.field("confidence"), o.Confidence)
	c.factors(where.field("spread"), o.GetSpread(), 0)
	c.factors(where.field("crews"), o.GetCrews(), 1/mostFactor)
	c.optional(where.field("overhead"), o.Overhead, 0, mostCost)
	c.optional(where.field("penalty"), o.Penalty, 0, mostCost)
	c.optional(where.field("budget"), o.Budget, 0, mostCost)
	c.probability(where.field("idle"), o.Idle, 0)
	c.profile(where.field("profile"), o.GetProfile())
	if name := o.GetUncertainty(); name != "" && portfolio.ProfileOf(o) == nil {
		c.add(where.field("uncertainty"), "unknown profile %.80q; the built-in one is %q", name, portfolio.TypicalName)
	}
	if o.GetHindsight() && task != pb.Question_SIMULATE && task != pb.Question_RATES && task != pb.Question_LEVELS {
		c.add(where.field("hindsight"), "%s does not take it; only simulate, rates and levels do",
			strings.ToLower(max(task, pb.Question_PLAN).String()))
	}
	return c.faults.Err()
}

func (c *checker) factors(where place, f *pb.Factors, least float64) {
	if f == nil {
		return
	}
	low := c.number(where.field("low"), f.GetLow(), least, mostFactor)
	high := c.number(where.field("high"), f.GetHigh(), 1/mostFactor, mostFactor)
	if low && high && f.GetLow() > f.GetHigh() {
		c.add(where, "the low factor %v is above the high one, %v", f.GetLow(), f.GetHigh())
	}
}
