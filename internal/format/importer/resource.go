package importer

import (
	"math"
	"slices"

	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// A Resource is labour or equipment. It enters the portfolio only if some remaining work needs it.
type Resource struct {
	ID, Name     string
	Limit, Price float64 // in units, and for one unit and hour

	largest float64 // the most units that one assignment asks for
	needed  float64 // the least level at which all work can go on
}

// AddResource keeps a resource's place in the file's order, and makes its id unique.
func (s *Schedule) AddResource(r *Resource) {
	r.ID = s.resourceIDs.Claim(r.ID)
	s.resources = append(s.resources, r)
}

// Assign adds units of a resource to an activity's demands.
func (r *Resource) Assign(a *pb.Activity, units float64) {
	r.largest = max(r.largest, tidy(units))
	if units = tidy(a.GetDemands()[r.ID] + max(0, units)); units == 0 {
		return
	}
	if a.Demands == nil {
		a.Demands = map[string]float64{}
	}
	a.Demands[r.ID], r.needed = units, max(r.needed, units)
}

// tidy rounds units to a millionth, which is as fine as planning tools store them.
func tidy(units float64) float64 { return math.Round(units*1e6) / 1e6 }

// settleResources lists the resources in use, each with today's level, raised if need be, and an
// open range: the model keeps a chosen level from falling below any single demand.
func (s *Schedule) settleResources() {
	used := slices.DeleteFunc(s.resources, func(r *Resource) bool { return r.needed == 0 })
	priced := slices.ContainsFunc(used, func(r *Resource) bool { return r.Price > 0 })
	for _, r := range used {
		resource := &pb.Resource{Id: r.ID, Cost: max(0, r.Price), Level: new(max(r.needed, tidy(r.Limit))), MinLevel: new(0.0)}
		if r.Name != r.ID {
			resource.Name = r.Name
		}
		if !priced {
			resource.Cost = 1
			s.Remarks.Add("resources have no price, nor has any other, so each unit costs 1; give costs with --with", r.ID)
		} else if r.Price <= 0 {
			s.Remarks.Add("resources have no price, so more of them costs nothing; give costs with --with", r.ID)
		}
		s.Resources = append(s.Resources, resource)
	}
	s.settleLevels(used)
}

func (r *Resource) highestLimit() float64 { return tidy(r.Limit) }
