package validate

import pb "github.com/tstar/tstar/proto/tstar/v1"

// The ranges of a profile's values. A deviation of 1.5 already spans a factor of 47 from P10 to P90.
const (
	mostLogDeviation = 1.5
	mostMedian       = 10
)

func (c *checker) profile(where place, p *pb.Profile) {
	if p == nil {
		return
	}
	c.number(where.field("activity_deviation"), p.GetActivityDeviation(), 0, mostLogDeviation)
	c.optional(where.field("project_median"), p.ProjectMedian, 1.0/mostMedian, mostMedian)
	c.number(where.field("project_deviation_below"), p.GetProjectDeviationBelow(), 0, mostLogDeviation)
	c.number(where.field("project_deviation_above"), p.GetProjectDeviationAbove(), 0, mostLogDeviation)
	c.number(where.field("persistence"), p.GetPersistence(), 0, 1)
}
