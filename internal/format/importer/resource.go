package importer

import (
	"math"
	"slices"

	"github.com/tstar/tstar/internal/model/worktime"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// A Resource is labour or equipment. It enters the portfolio only if some remaining work needs it.
type Resource struct {
	ID, Name     string
	Limit, Price float64 // in units, and for one unit and hour
	UnitCost     float64 // of having one unit at all, which only files that tstar wrote give
	// Periods, in order of date, replace Limit where the file gives dates of availability.
	Periods []Period

	bookings []booking
	largest  float64 // the most units that one assignment asks for
	needed   float64 // the least level at which all work can go on
}

// An Assignment is what remains of one resource's work on one activity.
type Assignment struct {
	Resource *Resource
	Units    float64 // the most that it holds at once
	Hours    float64 // its work, in hours of one unit; 0 if the file does not say
	Cost     float64 // the file's price for that work, if Priced
	Priced   bool
}

// A booking is an assignment as the portfolio has it: even units from its activity's start to its finish.
type booking struct {
	Assignment
	activity *pb.Activity
	work     float64 // those units times the activity's hours
}

// AddResource keeps a resource's place in the file's order, and makes its id unique.
func (s *Schedule) AddResource(r *Resource) {
	r.ID = s.resourceIDs.Claim(r.ID)
	s.resources = append(s.resources, r)
}

// Assign adds an assignment to the demands of an open activity that works for the given seconds.
// A demand lasts as long as its activity, so a shorter assignment is spread over all of it: that
// keeps its work, and so its cost.
func (s *Schedule) Assign(a *pb.Activity, seconds int64, x Assignment) {
	r, units, hours := x.Resource, tidy(x.Units), Hours(seconds)
	if roundedAway := Hours(worktime.Minute); x.Hours > 0 && x.Hours < x.Units*(hours-roundedAway) {
		units = math.Floor(x.Hours/hours*finestUnits) / finestUnits
		s.Remarks.Add("assignments cover only part of their activity; their work is spread evenly over all of it", r.ID+" on "+a.GetId())
	}
	if units <= 0 {
		s.Charge(a, x.Cost)
		return
	}
	if a.Demands == nil {
		a.Demands = map[string]float64{}
	}
	a.Demands[r.ID] = tidy(a.Demands[r.ID] + units)
	r.largest, r.needed = max(r.largest, tidy(x.Units)), max(r.needed, a.Demands[r.ID])
	r.bookings = append(r.bookings, booking{x, a, units * hours})
}

// Hours converts seconds.
func Hours(seconds int64) float64 { return float64(seconds) / float64(worktime.Hour) }

// finestUnits is how finely planning tools store units and rates: to a millionth.
const finestUnits = 1e6

func tidy(units float64) float64 { return math.Round(units*finestUnits) / finestUnits }

// listResources puts the resources in use in the portfolio, in the order in which it returns them.
// Each has an open range: the model keeps a chosen level from falling below any single demand.
func (s *Schedule) listResources() []*Resource {
	used := slices.DeleteFunc(s.resources, func(r *Resource) bool { return r.needed == 0 })
	for _, r := range used {
		resource := &pb.Resource{Id: r.ID, Level: new(max(r.needed, tidy(r.Limit))), MinLevel: new(0.0)}
		if r.Name != r.ID {
			resource.Name = r.Name
		}
		s.Resources = append(s.Resources, resource)
	}
	return used
}
