package primavera

import (
	"github.com/tstar/tstar/internal/format/importer"
	"github.com/tstar/tstar/internal/portfolio"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// tieEffort applies a link of which one end or both are level-of-effort rows. A span can be tied
// start to start and finish to finish, or in any way to a milestone. Its own dates settle the rest.
func tieEffort(from, to *task, kind pb.Link_Type) {
	fromStart, toStart := portfolio.TypeOf(kind).FromStart(), !portfolio.TypeOf(kind).ToFinish()
	effort, other, atStart := from, to, fromStart
	if to.effort {
		effort, other, atStart = to, from, toStart
	}
	switch {
	case other.effort || fromStart != toStart && other.remaining > 0:
	case atStart:
		effort.startsWith = append(effort.startsWith, other.Activity)
	default:
		effort.finishesWith = append(effort.finishesWith, other.Activity)
	}
}

// addEfforts keeps the costs of level-of-effort and WBS summary rows.
func (r *reader) addEfforts() {
	covered := map[string][]*pb.Activity{} // by the key of a WBS node that has a summary with a cost
	for _, e := range r.efforts {
		if e.effortCost != 0 && e.row.is("task_type", "TT_WBS") {
			covered[e.row.text("wbs_id")] = []*pb.Activity{}
		}
	}
	for _, t := range r.tasks {
		for node := r.wbs[t.row.text("wbs_id")]; node != nil; node = node.parent {
			if below, summarised := covered[node.key]; summarised {
				covered[node.key] = append(below, t.Activity)
			}
		}
	}
	for _, e := range r.efforts {
		if e.row.is("task_type", "TT_WBS") {
			e.startsWith, e.finishesWith = covered[e.row.text("wbs_id")], covered[e.row.text("wbs_id")]
		}
		r.AddEffort(importer.Effort{ID: e.GetId(), Name: e.GetName(), Cost: e.effortCost, Starts: e.startsWith, Finishes: e.finishesWith, Own: e.remainingDates()})
	}
}
