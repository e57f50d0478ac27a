package describe

import (
	"cmp"

	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// Portfolio sets what lets the result be read, and compared, without its portfolio.
func Portfolio(p *pb.Portfolio, brief bool, result *pb.Result) {
	var latest string // dates sort as text
	for _, project := range p.GetProjects() {
		latest = max(latest, project.GetDataDate())
	}
	result.DataDate = cmp.Or(p.GetDataDate(), latest)
	names := &pb.Names{Portfolio: p.GetName()}
	if !brief {
		names.Activities, names.Resources = namesOf(p.GetActivities()), namesOf(p.GetResources())
		names.Projects, names.Risks = namesOf(p.GetProjects()), namesOf(p.GetRisks())
	}
	if p.GetName() != "" || len(names.Activities)+len(names.Resources)+len(names.Projects)+len(names.Risks) > 0 {
		result.Names = names
	}
}

type named interface {
	GetId() string
	GetName() string
}

func namesOf[M named](things []M) (names []*pb.Name) {
	for _, thing := range things {
		if name := thing.GetName(); name != "" && name != thing.GetId() {
			names = append(names, &pb.Name{Id: thing.GetId(), Name: name})
		}
	}
	return names
}
