package sheet

import (
	"slices"
	"strconv"
	"strings"

	"github.com/tstar/tstar/internal/format/draft"
	"github.com/tstar/tstar/internal/portfolio/validate"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// mostOutlineDepth bounds the levels of summaries above a row.
const mostOutlineDepth = 64

// findOutline finds the rows, from the first on, that sum up those below them: by a column of
// outline levels, or by codes such as 1 above 1.1 in a WBS column or the ids.
func (r *reader) findOutline(t *table, entries []entry, first int) {
	if r.Overlay || t.has("as exported") {
		return
	}
	column := slices.IndexFunc(t.labels, func(l label) bool { return len(l.keys) > 0 && among(l.keys[0], outlineHeaders) })
	if column < 0 {
		column = t.columns["id"][0]
	}
	contains := func(parent, child entry) bool {
		if t.has("outline level") {
			above, err := strconv.ParseFloat(parent.cell("outline level").Text, 64)
			below, _ := strconv.ParseFloat(child.cell("outline level").Text, 64)
			return err == nil && above < below
		}
		code := strings.TrimSuffix(draft.WithoutPointZero(idIn(parent.row.At(column))), ".")
		rest, ok := strings.CutPrefix(idIn(child.row.At(column)), code+".")
		return ok && code != "" && rest != "" && rest != "0"
	}
	var open []int
	for i := first; i < len(entries); i++ {
		for len(open) > 0 && !contains(entries[open[len(open)-1]], entries[i]) {
			open = open[:len(open)-1]
		}
		for _, parent := range open {
			entries[parent].end = i + 1
		}
		if len(open) < mostOutlineDepth {
			open = append(open, i)
		}
	}
}

// flatten returns the entries that are work. A summary's links pass to the work below it.
func (r *reader) flatten(entries []entry) (kept []entry) {
	known := draft.NamesOf(r.Portfolio.GetActivities())
	for i, e := range entries { // work that follows the row above it, as 1.5 may follow 1, is not part of it
		for _, l := range e.activity.GetPredecessors() {
			if from, ok := known.Exact(l.GetId()); ok && from < i && i < entries[from].end && !entries[from].heading {
				entries[from].end = from + 1
			}
		}
	}
	isSummary := func(i int) bool { return entries[i].end > i+1 }
	isHeading := func(i int) bool {
		a := entries[i].activity
		if r.Overlay {
			return entries[i].heading && len(a.GetDemands()) == 0 && a.GetRate() == nil && a.GetProject() == ""
		}
		return entries[i].heading && len(a.GetPredecessors()) == 0 && len(a.GetDemands()) == 0 && a.GetFromEvent() == ""
	}
	var open []int // the summaries above the entry
	links := 0
	for i, e := range entries {
		for len(open) > 0 && entries[open[len(open)-1]].end <= i {
			open = open[:len(open)-1]
		}
		title := strings.TrimSpace(e.activity.GetId() + " " + e.activity.GetName())
		switch {
		case isSummary(i):
			open = append(open, i)
			r.notes.Add("summary rows are not work; their links pass to the rows below them", title)
			if slices.ContainsFunc(e.activity.GetPredecessors(), func(l *pb.Link) bool { return l.GetType() == pb.Link_FF || l.GetType() == pb.Link_SF }) {
				e.fault("predecessors", "an FF or SF link cannot lead to a summary row; link the row below it that finishes last")
			}
			continue
		case isHeading(i):
			if !r.Overlay && title != "" {
				r.notes.Add("rows have no duration and are taken for headings", title)
			}
			continue
		}
		written := e.activity.GetPredecessors()
		for _, parent := range open {
			written = slices.Concat(written, entries[parent].activity.GetPredecessors())
		}
		e.activity.Predecessors = nil
		for _, l := range written {
			from, ok := known.Exact(l.GetId())
			switch {
			case links > validate.MostLinks:
				r.Faults.Add(r.File, "the links, counting those that summary rows imply, are past the limit of %d", validate.MostLinks)
				return nil
			case ok && !isSummary(from) && isHeading(from) && !r.Overlay:
				entries[from].fault("duration", "is empty, but %.60q follows this row; give it a duration, 0 for a milestone", e.activity.GetId())
			case !ok || !isSummary(from):
				e.activity.Predecessors, links = append(e.activity.Predecessors, l), links+1
			case l.GetType() == pb.Link_SS || l.GetType() == pb.Link_SF:
				e.fault("predecessors", "an SS or SF link cannot come from the summary row %.60q; link the row below it that starts first", l.GetId())
			default:
				for j := from + 1; j < entries[from].end; j++ {
					if links++; !isSummary(j) && !isHeading(j) {
						e.activity.Predecessors = append(e.activity.Predecessors,
							&pb.Link{Id: entries[j].activity.GetId(), Type: l.GetType(), Lag: l.GetLag(), Calendar: l.GetCalendar()})
					}
				}
			}
		}
		kept = append(kept, e)
	}
	return kept
}
