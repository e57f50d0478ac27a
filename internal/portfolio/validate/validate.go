// Package validate finds every fault of a portfolio or of options, so that package portfolio may
// assume that there is none.
package validate

import (
	"math"

	"github.com/tstar/tstar/internal/diag"
	"github.com/tstar/tstar/internal/model/sample"
	"github.com/tstar/tstar/internal/portfolio"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

type checker struct {
	p         *pb.Portfolio
	unlimited bool
	faults    diag.FaultList

	resources, projects, activities index

	picker      *portfolio.Picker
	highest     []float64               // the highest allowed level of each resource
	shapes      map[sample.Law]struct{} // the standard BETA and LOGNORMAL laws seen
	random      string                  // the place of the first random quantity
	crewDemands float64                 // the demands that rates expand into
}

// Portfolio returns a *diag.FaultList of all that is wrong with the portfolio, or nil. Of the options,
// which may be nil, it reads only unlimited.
func Portfolio(p *pb.Portfolio, o *pb.Options) error {
	if p == nil {
		return diag.NewFault("portfolio", "is missing")
	}
	if err := Size(p); err != nil {
		return err
	}
	c := &checker{p: p, unlimited: o.GetUnlimited(), shapes: map[sample.Law]struct{}{}, picker: portfolio.NewPicker(p)}
	if len(p.GetActivities()) == 0 {
		c.faults.Add("activities", "the portfolio has no activities")
	}
	c.optional(top("deadline"), p.Deadline, 0, mostTime)
	c.confidence(top("confidence"), p.Confidence)
	known(c, top("progress_rule"), p.GetProgressRule(), pb.Portfolio_ProgressRule_name)
	c.resources = indexOf(c, "resources", "resource", p.GetResources())
	c.projects = indexOf(c, "projects", "project", p.GetProjects())
	c.activities = indexOf(c, "activities", "activity", p.GetActivities())
	indexOf(c, "risks", "risk", p.GetRisks())
	c.checkResources()
	c.checkProjects()
	c.checkActivities()
	c.checkRisks()
	c.checkRanges()
	c.checkProfile()
	c.checkDates()
	c.checkCycles()
	c.checkMoney()
	c.checkCertainty()
	return c.faults.Err()
}

func (c *checker) add(where place, format string, args ...any) {
	c.faults.Add(where.String(), format, args...)
}

// An index finds the items of one list by id.
type index struct {
	noun string
	byID map[string]int32
	ids  func(yield func(string) bool)
}

// indexOf indexes a list, and reports missing and repeated ids.
func indexOf[T interface{ GetId() string }](c *checker, list, noun string, items []T) index {
	x := index{noun: noun, byID: make(map[string]int32, len(items)), ids: func(yield func(string) bool) {
		for _, item := range items {
			if !yield(item.GetId()) {
				return
			}
		}
	}}
	for i, item := range items {
		id := item.GetId()
		if first, repeated := x.byID[id]; repeated {
			c.add(at(list, i, id), "the id is repeated: %s[%d] has it too", list, first)
		} else if id == "" {
			c.add(at(list, i, id), "has no id")
		} else {
			x.byID[id] = int32(i)
		}
	}
	return x
}

// find returns the position of the item that a field refers to, and reports an unknown one.
func (c *checker) find(where place, x *index, id string) (int32, bool) {
	i, ok := x.byID[id]
	switch {
	case ok:
	case id == "":
		c.add(where, "names no %s", x.noun)
	case c.faults.More > 0:
		c.faults.More++
	default:
		c.add(where, "unknown %s %.80q%s", x.noun, id, diag.Hint(id, x.ids))
	}
	return i, ok
}

// number reports whether x lies between the limits, and adds a fault if not.
func (c *checker) number(where place, x, least, most float64) bool {
	switch {
	case least <= x && x <= most:
		return true
	case math.IsNaN(x) || math.IsInf(x, 0):
		c.add(where, "%v is not a finite number", x)
	case x > most:
		c.add(where, "%v is above the limit of %v", x, most)
	case x < 0 && least >= 0:
		c.add(where, "%v is negative", x)
	case x == 0:
		c.add(where, "must be above 0")
	default:
		c.add(where, "%v is below the limit of %v", x, least)
	}
	return false
}

func (c *checker) optional(where place, x *float64, least, most float64) bool {
	return x == nil || c.number(where, *x, least, most)
}

// probability checks a chance, and recognises one written as a percentage.
func (c *checker) probability(where place, x *float64, least float64) {
	if x != nil && 1 < *x && *x <= 100 {
		c.add(where, "%v is above 1; write %.6g for %v%%", *x, *x/100, *x)
		return
	}
	c.optional(where, x, least, 1)
}

func (c *checker) confidence(where place, x *float64) {
	c.probability(where, x, math.SmallestNonzeroFloat64)
}

// known checks an enum: binary messages can carry any number in one.
func known[E ~int32](c *checker, where place, value E, names map[int32]string) bool {
	_, ok := names[int32(value)]
	if !ok {
		c.add(where, "unknown value %d", int32(value))
	}
	return ok
}

func (c *checker) checkResources() {
	c.highest = make([]float64, len(c.p.GetResources()))
	for s, r := range c.p.GetResources() {
		where := at("resources", s, r.GetId())
		c.highest[s] = math.Inf(1)
		if r == nil {
			continue
		}
		c.number(where.field("cost"), r.GetCost(), 0, mostCost)
		c.optional(where.field("step"), r.Step, leastStep, mostUnits)
		level := c.optional(where.field("level"), r.Level, 0, mostUnits)
		low := c.optional(where.field("min_level"), r.MinLevel, 0, mostUnits)
		high := c.optional(where.field("max_level"), r.MaxLevel, 0, mostUnits)
		switch {
		case !level || !low || !high:
		case r.MaxLevel != nil && r.GetMinLevel() > r.GetMaxLevel():
			c.add(where, "min_level %v is above max_level %v", r.GetMinLevel(), r.GetMaxLevel())
		case r.MaxLevel != nil:
			c.highest[s] = r.GetMaxLevel()
		case r.Level != nil && r.MinLevel == nil:
			c.highest[s] = r.GetLevel()
		}
	}
}

func (c *checker) checkProjects() {
	used := make([]bool, len(c.p.GetProjects()))
	for _, a := range c.p.GetActivities() {
		if k, ok := c.projects.byID[a.GetProject()]; ok {
			used[k] = true
		}
	}
	for k, project := range c.p.GetProjects() {
		if project == nil {
			continue
		}
		where := at("projects", k, project.GetId())
		c.number(where.field("release"), project.GetRelease(), 0, mostTime)
		c.optional(where.field("deadline"), project.Deadline, 0, mostTime)
		c.confidence(where.field("confidence"), project.Confidence)
		known(c, where.field("progress_rule"), project.GetProgressRule(), pb.Portfolio_ProgressRule_name)
		if first, ok := c.projects.byID[project.GetId()]; ok && !used[first] {
			c.add(where, "has no activities; an activity joins it through its field project")
		}
	}
}

func (c *checker) noteRandom(where place, varies bool) {
	if varies && c.random == "" {
		c.random = where.String()
	}
}

// checkCertainty refuses a confidence of 1 where anything is random: no sample can prove it.
func (c *checker) checkCertainty() {
	refuse := func(where place, confidence float64) {
		if confidence == 1 && c.random != "" {
			c.add(where, "may be 1 only where nothing is random, but %s is; try 0.99", c.random)
		}
	}
	refuse(top("confidence"), c.p.GetConfidence())
	for k, project := range c.p.GetProjects() {
		refuse(at("projects", k, project.GetId()).field("confidence"), project.GetConfidence())
	}
	for i, a := range c.p.GetActivities() {
		refuse(at("activities", i, a.GetId()).field("confidence"), a.GetConfidence())
	}
}
