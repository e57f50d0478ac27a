package validate

import (
	"maps"
	"math"
	"slices"

	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/portfolio"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

func (c *checker) checkActivities() {
	for i, a := range c.p.GetActivities() {
		where := at("activities", i, a.GetId())
		if a.GetProject() != "" {
			c.find(where.field("project"), &c.projects, a.GetProject())
		}
		c.number(where.field("release"), a.GetRelease(), 0, mostTime)
		if a != nil {
			c.optional(where.field("deadline"), a.Deadline, 0, mostTime)
			c.confidence(where.field("confidence"), a.Confidence)
			if a.Confidence != nil && !portfolio.HasDeadline(a) && portfolio.DueDate(a) == "" {
				c.add(where.field("confidence"), "means nothing without a deadline")
			}
		}
		for k, l := range a.GetPredecessors() {
			link := where.item("predecessors", k)
			c.find(link, &c.activities, l.GetId())
			known(c, link.field("type"), l.GetType(), pb.Link_Type_name)
			c.number(link.field("lag"), l.GetLag(), -mostTime, mostTime)
		}
		c.waysOfWorking(where, a)
	}
	if c.crewDemands > MostDemands {
		c.add(top("activities"), "the crew sizes to choose from multiply the other demands of their activities past the limit of %d; raise the resources' step", MostDemands)
	}
}

func (c *checker) waysOfWorking(where place, a *pb.Activity) {
	var varies bool
	finished := a.GetActualFinishDate() != ""
	mustFit := !c.unlimited && !finished
	switch {
	case len(a.GetModes()) > 0:
		if a.GetDuration() != nil || a.GetRate() != nil || len(a.GetDemands()) > 0 {
			c.add(where, "has modes, so it may have no duration, rate or demands of its own")
		}
		varies = c.modes(where, a.GetModes(), mustFit)
	case a.GetRate() != nil:
		if a.GetDuration() != nil {
			c.add(where, "has both a duration and a rate; give one")
		}
		c.demands(where, a.GetDemands(), mustFit)
		varies = c.rate(where.field("rate"), a, mustFit)
	case a.GetDuration() != nil:
		varies = c.distribution(where.field("duration"), a.GetDuration(), mostTime)
		c.demands(where, a.GetDemands(), mustFit)
	case finished:
		c.demands(where, a.GetDemands(), false)
	default:
		c.add(where, "needs a duration, a rate or modes")
	}
	c.noteRandom(where, varies && !finished)
}

func (c *checker) modes(where place, modes []*pb.Mode, mustFit bool) (varies bool) {
	if len(modes) > mostModesOfOne {
		c.add(where, "%d modes are past the limit of %d for one activity", len(modes), mostModesOfOne)
		return false
	}
	fits := false
	for k, mode := range modes {
		varies = c.distribution(where.item("modes", k).field("duration"), mode.GetDuration(), mostTime) || varies
		fits = c.demands(where.item("modes", k), mode.GetDemands(), false) || fits
	}
	if mustFit && !fits {
		for k, mode := range modes {
			c.reportExcess(where.item("modes", k), mode.GetDemands(), ", and no other mode fits")
		}
	}
	return varies
}

// demands checks a map of demands, and reports whether they fit the highest allowed levels.
func (c *checker) demands(where place, demands map[string]float64, mustFit bool) bool {
	valid, fits := true, true
	for id, units := range demands {
		s, ok := c.resources.byID[id]
		valid = valid && ok && (units == 0 || leastDemand <= units && units <= mostUnits)
		fits = fits && !(ok && c.exceeds(s, units))
	}
	if !valid { // a second, sorted pass, so that faults come in the same order on every run
		for _, id := range slices.Sorted(maps.Keys(demands)) {
			c.find(where.field("demands"), &c.resources, id)
			if demands[id] != 0 {
				c.number(where.field("demands").field(id), demands[id], leastDemand, mostUnits)
			}
		}
	}
	if mustFit && !fits {
		c.reportExcess(where, demands, "")
	}
	return fits
}

// exceeds reports whether valid units are more than any allowed level of the resource, as the
// model rounds both.
func (c *checker) exceeds(resource int32, units float64) bool {
	highest := c.highest[resource]
	return highest < units && units <= 2*mostUnits && model.DemandUnits(units) > model.LevelUnits(highest)
}

func (c *checker) reportExcess(where place, demands map[string]float64, more string) {
	for _, id := range slices.Sorted(maps.Keys(demands)) {
		if s, ok := c.resources.byID[id]; ok && c.exceeds(s, demands[id]) {
			c.add(where.field("demands"), "needs %v of %q, above its highest allowed level, %v%s", demands[id], id, c.highest[s], more)
		}
	}
}

func (c *checker) rate(where place, a *pb.Activity, mustFit bool) (varies bool) {
	r := a.GetRate()
	s, found := c.find(where.field("resource"), &c.resources, r.GetResource())
	low := c.number(where.field("min"), r.GetMin(), leastDemand, mostUnits)
	high := c.number(where.field("max"), r.GetMax(), leastDemand, mostUnits)
	c.optional(where.field("exponent"), r.Exponent, math.SmallestNonzeroFloat64, mostExponent)
	c.number(where.field("fixed_time"), r.GetFixedTime(), 0, mostTime)
	if low && high && r.GetMin() > r.GetMax() {
		c.add(where, "min %v is above max %v", r.GetMin(), r.GetMax())
	} else if low && high && found {
		if least := r.GetMin() + a.GetDemands()[r.GetResource()]; mustFit && c.exceeds(s, least) {
			c.add(where, "needs at least %v of %q, above its highest allowed level, %v", least, r.GetResource(), c.highest[s])
		}
		c.crewDemands += float64(c.crewSizes(r, c.p.GetResources()[s]) * float64(len(a.GetDemands())))
	}
	return c.distribution(where.field("work"), r.GetWork(), mostTime)
}

// crewSizes estimates how many modes the model makes of a rate. It thins them to keep their total
// near MostModes, but copies the activity's other demands into each.
func (c *checker) crewSizes(r *pb.Rate, resource *pb.Resource) float64 {
	step := 1.0
	if resource.GetStep() > 0 {
		step = resource.GetStep()
	}
	return min((r.GetMax()-r.GetMin())/step+1, 4096, float64(MostModes/len(c.p.GetActivities())))
}
