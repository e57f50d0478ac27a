package mspdi

import (
	"cmp"
	"math"
	"strings"

	"github.com/tstar/tstar/internal/format/importer"
	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/model/worktime"
	"github.com/tstar/tstar/internal/portfolio"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// linkTypes is indexed by a link's Type.
var linkTypes = []pb.Link_Type{pb.Link_FF, pb.Link_FS, pb.Link_SF, pb.Link_SS}

const lagUnit = 6 // LinkLag counts tenths of a minute

// The links of summaries expand into at most this many, and this many more for each task. Beyond
// that, added milestones carry them.
const spareLinks, spareLinksForEach = 20_000, 20

// mostBridgeSteps bounds the time that links through long chains of inactive tasks can take.
const mostBridgeSteps = 20_000_000

type link struct {
	from, to *task
	kind     model.LinkType
	lag      int64 // in seconds
	calendar *importer.Calendar
}

// readLinks adds the links between activities first: they tell which activities a summary's links need.
func (r *reader) readLinks() {
	var ofSummaries []link
	r.linksSpare = spareLinks + spareLinksForEach*len(r.tasks)
	for _, to := range r.rows {
		for _, l := range r.linksInto(to) {
			if l.from.summary || to.summary {
				ofSummaries = append(ofSummaries, l)
			} else {
				r.join(l)
			}
		}
	}
	for _, l := range ofSummaries {
		r.expand(l)
	}
}

// linksInto returns a row's links, with those from inactive tasks replaced.
func (r *reader) linksInto(to *task) (links []link) {
	var passed map[string]bool
	for _, e := range to.source.All("PredecessorLink") {
		kind, ok := linkTypeOf(e)
		switch uid := e.Text("PredecessorUID"); {
		case !ok || uid == "":
		case r.inactive[uid] != nil:
			if passed == nil {
				passed = map[string]bool{}
			}
			links = append(links, r.bridge(uid, to, kind.ToFinish(), passed)...)
		case r.byUID[uid] == nil:
			r.Remarks.Add("links come from a task that is not in the file, and are left out", to.GetId())
		default:
			l := link{from: r.byUID[uid], to: to, kind: kind, calendar: to.own}
			r.readLag(&l, e)
			links = append(links, l)
		}
	}
	return links
}

func linkTypeOf(e *element) (model.LinkType, bool) {
	kind := e.Integer("Type", 1)
	if kind < 0 || kind >= int64(len(linkTypes)) {
		e.Fault("Type %d is not 0 (FF), 1 (FS), 2 (SF) or 3 (SS)", kind)
		return 0, false
	}
	return portfolio.TypeOf(linkTypes[kind]), true
}

// readLag reads LinkLag: tenths of a minute, a percentage, or from other programs a duration like -PT8H0M0S.
func (r *reader) readLag(l *link, e *element) {
	const mostMinutes = 1e9
	u, day := unitOf(e, "LagFormat"), r.dayLength
	if u.elapsed() {
		l.calendar, day = importer.Elapsed, worktime.Day
	}
	text := e.Text("LinkLag")
	if strings.Contains(text, "P") {
		var valid bool
		if l.lag, valid = parseDuration(strings.ReplaceAll(text, "-", ""), day); !valid {
			e.Child("LinkLag").Fault("%.40q is neither a number nor a duration like PT8H0M0S", text)
		} else if strings.Contains(text, "-") {
			l.lag = -l.lag
		}
		return
	}
	seconds := e.Number("LinkLag", 0) * lagUnit
	if (u == inPercent || u == inElapsedPercent) && seconds != 0 {
		r.Remarks.Add("links have a lag in percent, which is fixed at that share of the predecessor's scheduled duration", l.name())
		seconds = e.Number("LinkLag", 0) / 100 * float64(l.from.duration)
	}
	if math.Abs(seconds) > mostMinutes*float64(worktime.Minute) {
		e.Fault("the lag is past the limit of %g minutes", mostMinutes)
		return
	}
	l.lag = int64(math.Round(seconds))
}

func (l link) name() string { return l.from.GetId() + " → " + l.to.GetId() }

// bridge returns links to a row from the active predecessors of an inactive task, with no lag, as
// MS Project has drawn them since its version 2013. Version 2010 does not, and its files look the
// same, so a link that the stored dates break is left out.
func (r *reader) bridge(inactive string, to *task, toFinish bool, passed map[string]bool) (links []link) {
	for waiting := []string{inactive}; len(waiting) > 0; waiting = waiting[1:] {
		if passed[waiting[0]] {
			continue
		}
		passed[waiting[0]] = true
		for _, e := range r.inactive[waiting[0]].Children {
			if r.bridgeSteps++; r.bridgeSteps == mostBridgeSteps {
				e.Fault("links pass through inactive tasks past the limit of %d steps; delete those tasks", mostBridgeSteps)
			}
			if r.bridgeSteps >= mostBridgeSteps {
				return nil
			}
			uid := e.Text("PredecessorUID")
			if r.inactive[uid] != nil {
				waiting = append(waiting, uid)
			} else if from := r.byUID[uid]; from != nil && from != to {
				kind, _ := linkTypeOf(e)
				l := link{from: from, to: to, kind: joining(kind.FromStart(), toFinish), calendar: to.own}
				if l.brokenByDates() {
					r.Remarks.Add("links through an inactive task are broken by the file's dates, and are left out", l.name())
				} else {
					links = append(links, l)
				}
			}
		}
	}
	return links
}

// joining returns the type of link that joins those ends.
func joining(fromStart, toFinish bool) model.LinkType {
	switch {
	case fromStart && toFinish:
		return model.SF
	case fromStart:
		return model.SS
	case toFinish:
		return model.FF
	}
	return model.FS
}

// overridden reports whether progress or manual dates have already broken the link.
func (l link) overridden() bool {
	if l.to.finished() {
		return !l.from.finished()
	}
	return (l.to.pinned || l.to.started()) && l.brokenByDates()
}

// brokenByDates reports whether the file has the successor sooner than the link allows.
func (l link) brokenByDates() bool {
	if !l.from.dated || !l.to.dated {
		return false
	}
	due, moment := l.from.finish, l.to.resume
	if l.kind.FromStart() {
		due = l.from.start
	}
	if l.kind.ToFinish() {
		moment = l.to.finish
	}
	if l.lag != 0 {
		due = l.calendar.Add(due, l.lag)
	}
	return cmp.Or(l.to.calendar, l.to.own).Between(moment, due) >= worktime.Minute
}

// join adds a link between two activities.
func (r *reader) join(l link) {
	if l.overridden() {
		r.Remarks.Add("links are already broken by progress or by manual dates, and are left out", l.name())
		return
	}
	message := &pb.Link{Id: l.from.GetId()}
	if l.kind != model.FS {
		message.Type = pb.Link_FS + pb.Link_Type(l.kind)
	}
	if l.lag != 0 {
		message.Lag, message.Calendar = l.calendar.Days(l.lag), l.calendar.ID()
	}
	l.to.Predecessors = append(l.to.Predecessors, message)
	if l.from.asLateAsPossible() && !l.to.asLateAsPossible() && l.to.GetStored().GetStartDate() != "" {
		l.to.Stored.Delayed = true // MS Project counts its early dates from the predecessor's late ones
	}
	if l.lag < 0 || l.kind.ToFinish() || l.from.started() || l.to.started() || l.from.pinned || l.to.pinned {
		return
	}
	l.to.leaders.add(l.to, l.from)
	if l.kind == model.FS {
		l.from.followers.add(l.from, l.to)
	}
}
