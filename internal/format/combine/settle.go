package combine

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/tstar/tstar/internal/diag"
	"github.com/tstar/tstar/internal/format/draft"
	"github.com/tstar/tstar/internal/model/portable"
	"github.com/tstar/tstar/internal/model/worktime"
	"github.com/tstar/tstar/internal/portfolio/adjust"
	"github.com/tstar/tstar/internal/portfolio/validate"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// A settler brings what people have typed loosely into the strict form of a portfolio.
type settler struct {
	*draft.Draft
	notes diag.Notes
	// listsResources says that a file has a list of resources, so that any other name is a mistake.
	listsResources bool
	// added holds the resources and projects that overlays brought in: true from a workbook that tstar wrote.
	added     map[item]bool
	riskPairs int // those that risks and spans on all activities have made
}

func (s *settler) fault(list string, index int, id, format string, args ...any) {
	s.Faults.Add(fmt.Sprintf("%s: %s[%d] %.80q", s.Origin(list, index), list, index, id), format, args...)
}

func (s *settler) settle() {
	p := s.Portfolio
	resources, projects, activities := draft.NamesOf(p.GetResources()), draft.NamesOf(p.GetProjects()), draft.NamesOf(p.GetActivities())
	usedResources, usedProjects := map[string]bool{}, map[string]bool{}
	resourceID := func(reference string) string {
		if _, ok := resources.Find(reference); !ok && !s.listsResources && reference != "" && len(p.Resources) <= validate.MostResources {
			r := &pb.Resource{Id: reference, Cost: 1, MinLevel: new(0.0)}
			p.Resources = append(p.Resources, r)
			resources.Add(r)
			s.notes.Add(draft.UnlistedResourcesNote, reference)
		}
		return resources.ID(reference)
	}
	for i, a := range p.GetActivities() {
		if s.Origin("activities", i).Loose {
			a.Project = projects.ID(a.GetProject())
			renameResources(a, resourceID)
			if err := completeRate(a); err != nil {
				s.fault("activities", i, a.GetId(), "%v", err)
			}
			s.dropElapsed(a)
		}
		if len(s.added) > 0 {
			renameResources(a, func(id string) string { usedResources[id] = true; return id })
			usedProjects[a.GetProject()] = true
		}
	}
	p.Resources = withoutUnused(s, "resources", p.GetResources(), usedResources)
	p.Projects = withoutUnused(s, "projects", p.GetProjects(), usedProjects)
	for k, risk := range p.GetRisks() {
		if s.Origin("risks", k).Loose {
			risk.Activities = s.idsOf(risk.GetActivities(), activities)
		}
	}
	for k, span := range p.GetSpans() {
		if s.Origin("spans", k).Loose {
			span.Activities = s.idsOf(span.GetActivities(), activities)
			span.StartsWith, span.FinishesWith = s.idsOf(span.GetStartsWith(), activities), s.idsOf(span.GetFinishesWith(), activities)
		}
	}
}

// idsOf returns the ids of the activities in a list that was typed, or of all for the word "all".
func (s *settler) idsOf(references []string, activities *draft.Names) []string {
	if len(references) == 1 && strings.EqualFold(references[0], "all") && s.riskPairs <= validate.MostRiskPairs {
		if _, isID := activities.Find(references[0]); !isID {
			references = slices.Collect(activities.IDs)
			s.riskPairs += len(references)
		}
	}
	for n, reference := range references {
		references[n] = activities.ID(reference)
	}
	return references
}

// renameResources passes each resource that the activity names through rename, in a fixed order.
func renameResources(a *pb.Activity, rename func(string) string) {
	renamed := func(demands map[string]float64) map[string]float64 {
		if len(demands) == 0 {
			return nil
		}
		result := make(map[string]float64, len(demands))
		for _, id := range slices.Sorted(maps.Keys(demands)) {
			result[rename(id)] += demands[id]
		}
		return result
	}
	a.Demands = renamed(a.GetDemands())
	for _, mode := range a.GetModes() {
		mode.Demands = renamed(mode.GetDemands())
	}
	if a.GetRate().GetResource() != "" {
		a.Rate.Resource = rename(a.GetRate().GetResource())
	}
}

// completeRate fills what a rate leaves out from the activity's duration and demands: its resource is
// the largest demand, and its work is what that crew does in that duration. Work with no range of
// crews becomes a duration.
func completeRate(a *pb.Activity) error {
	r := a.GetRate()
	if r == nil || a.GetDuration() == nil && r.GetResource() != "" && r.GetWork() != nil && r.GetMin() != 0 && r.GetMax() != 0 {
		return nil
	}
	r.Resource = cmp.Or(r.GetResource(), adjust.LargestDemand(a.GetDemands()))
	units := a.GetDemands()[r.GetResource()]
	pace := func(crew float64) float64 { return portable.Pow(crew, cmp.Or(r.GetExponent(), 1)) }
	switch {
	case units < 0 || r.GetExponent() < 0:
		return errors.New("a crew and its exponent cannot be negative")
	case r.GetFixedTime() != 0 && (r.GetWork() == nil || r.GetMin() == 0 && r.GetMax() == 0):
		return errors.New("a fixed time needs the work and a range of crews beside it")
	case r.GetWork() != nil && r.GetMin() == 0 && r.GetMax() == 0:
		if a.Duration, a.Rate = adjust.Scaled(r.GetWork(), 1/pace(cmp.Or(units, 1))), nil; units == 0 && r.GetResource() != "" {
			a.Demands = maps.Collect(maps.All(a.GetDemands()))
			a.Demands[r.GetResource()] = 1
		}
		return nil
	case r.GetResource() == "":
		return errors.New("a range of crews needs a resource, but the activity has none")
	case r.GetWork() == nil && (a.GetDuration() == nil || units == 0):
		return fmt.Errorf("a range of crews needs the work, or else a duration and the units of %.80q that it assumes", r.GetResource())
	case r.GetWork() == nil:
		r.Work = adjust.Scaled(a.GetDuration(), pace(units))
	}
	r.Min, r.Max = cmp.Or(r.GetMin(), units), cmp.Or(r.GetMax(), units)
	a.Duration = nil
	delete(a.Demands, r.GetResource())
	return nil
}

// dropElapsed counts a spreadsheet's elapsed days as ordinary ones where there is no calendar to skip.
func (s *settler) dropElapsed(a *pb.Activity) {
	drop := func(calendar *string) {
		if *calendar == worktime.ElapsedID && s.Portfolio.GetStartDate() == "" {
			*calendar = ""
			s.notes.Add("activities have elapsed days that count as working days, since there is no start date", a.GetId())
		}
	}
	drop(&a.Calendar)
	for _, l := range a.GetPredecessors() {
		drop(&l.Calendar)
	}
}
