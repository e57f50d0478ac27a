package portfolio

import (
	"cmp"
	"math"

	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/model/worktime"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

func progressOf(a *pb.Activity) model.Progress {
	switch {
	case a.GetActualFinishDate() != "":
		return model.Finished
	case a.GetActualStartDate() != "":
		return model.UnderWay
	}
	return model.NotStarted
}

// actuals returns when started work began and, if it is finished, ended.
func actuals(a *pb.Activity) (start, finish worktime.Instant) {
	finish, _ = worktime.ParseEnd(a.GetActualFinishDate())
	start, err := worktime.Parse(a.GetActualStartDate())
	if err != nil {
		start = finish
	}
	return start, finish
}

// A status is what holds for all the activities of one project.
type status struct {
	release, dataDate worktime.Instant // neither is before the origin
	recorded          bool             // whether a data date is given
	override          bool             // whether work that began out of sequence goes on at once
}

// statusOf takes nil for the activities that have no project.
func (d *dater) statusOf(p *pb.Project) status {
	date := cmp.Or(p.GetDataDate(), d.Source.GetDataDate())
	return status{
		release:  d.releaseOf(p.GetRelease(), p.GetReleaseDate()),
		dataDate: d.releaseOf(0, date),
		recorded: date != "",
		override: cmp.Or(p.GetProgressRule(), d.Source.GetProgressRule()) == pb.Portfolio_PROGRESS_OVERRIDE,
	}
}

func (d *dater) releaseOf(days float64, date string) worktime.Instant {
	if t, err := worktime.Parse(date); err == nil {
		return max(t, d.origin)
	}
	return model.ReleaseInstant(d.origin, d.usual, days)
}

// release folds into one instant all that holds the activity back and is known beforehand: its
// releases, the data date, its constraints and links from what has already happened, of which the
// FF and SF ones give its earliest finish instead. It leaves in In only the links whose source is
// still to come. Predecessors must have had their turn.
func (d *dater) release(i int32) {
	a, source := &d.Activities[i], d.Source.GetActivities()[i]
	now := d.statuses[a.Project+1]
	began, ended := actuals(source)
	limit := limits{start: max(now.dataDate, d.releaseOf(source.GetRelease(), source.GetReleaseDate())), finish: worktime.Earliest}
	switch {
	case a.Progress == model.NotStarted:
		limit.start = max(limit.start, now.release)
	case now.recorded && worktime.DayOf(max(began, ended-1)) > worktime.DayOf(now.dataDate):
		d.notes.Add("activities have actual dates after the data date", a.ID)
	case a.Progress == model.UnderWay && !now.recorded:
		if limit.start = max(limit.start, began); source.GetReleaseDate() == "" {
			d.notes.Add("activities are under way with no data_date, so what remains of them is counted from their actual start", a.ID)
		}
	}
	kept := a.In[:0]
	for k, l := range a.In {
		fromRestart := k < len(source.GetPredecessors()) && source.GetPredecessors()[k].GetFromRestart()
		if d.resolve(&l, fromRestart, &limit) {
			kept = append(kept, l)
		}
	}
	if a.In = kept; a.Progress == model.Finished {
		a.Released = max(ended, d.origin)
		return
	}
	d.earliestFinishes[i] = limit.finish
	constrained := limits{start: limit.start, finish: worktime.Earliest}
	d.constrain(a, source, &constrained)
	a.Released = max(constrained.start, d.startToFinishAt(a, constrained.finish))
}

// limits are the instants before which an activity may not start, and may not finish.
type limits struct{ start, finish worktime.Instant }

// resolve applies progress to a link, whose lag is in seconds. It raises the limits by what is
// known, and reports whether the link is still needed.
func (d *dater) resolve(l *model.Link, fromRestart bool, limit *limits) bool {
	from, to := &d.Activities[l.From], &d.Activities[l.To]
	outOfSequence := to.Progress == model.Finished || to.Progress == model.UnderWay && !l.Type.ToFinish()
	if outOfSequence && d.statuses[to.Project+1].override {
		return false
	}
	if from.Progress == model.NotStarted || from.Progress == model.UnderWay && !l.Type.FromStart() {
		return true
	}
	began, happened := actuals(d.Source.GetActivities()[l.From])
	if l.Type.FromStart() {
		happened = began
	}
	switch due := l.Clock.Add(happened, l.Lag); {
	case from.Progress == model.UnderWay && fromRestart:
	case l.Type.ToFinish():
		limit.finish = max(limit.finish, due)
	case l.Type == model.SS || to.Progress == model.NotStarted: // work that has begun has already cut an FS lag short
		limit.start = max(limit.start, due)
	}
	l.Lag = max(0, l.Lag-max(0, l.Clock.Between(happened, d.statuses[from.Project+1].dataDate)))
	if from.Progress == model.UnderWay {
		return fromRestart
	}
	// Under retained logic, work that was finished out of sequence passes its predecessors' delay on.
	return len(from.In) > 0
}

// constrain raises the limits to the activity's constraints, and notes what it leaves out.
func (d *dater) constrain(a *model.Activity, source *pb.Activity, limit *limits) {
	for _, c := range source.GetConstraints() {
		rule := RuleOf(c)
		if a.Progress == model.UnderWay && !rule.Finish {
			continue
		}
		switch {
		case c.GetType() == pb.Constraint_AS_LATE_AS_POSSIBLE:
			d.notes.Add("activities constrained to be as late as possible are planned as early as possible; their windows show how late they may be", a.ID)
		case rule.Mandatory:
			d.notes.Add("mandatory date constraints are taken as \"on or after\", so links can still delay these activities", a.ID)
		case rule.Latest && !HasDeadline(source):
			d.notes.Add("latest dates set by constraints are not enforced; milestones[] gives the chance of each date to finish by, and --promise makes it a deadline", a.ID)
		}
		if rule.Earliest && rule.Finish {
			limit.finish = max(limit.finish, rule.Date)
		} else if rule.Earliest {
			limit.start = max(limit.start, rule.Date)
		}
	}
}

// startToFinishAt returns the start from which the activity's quickest mode ends at the given
// instant on its mean duration.
func (d *dater) startToFinishAt(a *model.Activity, finish worktime.Instant) worktime.Instant {
	if finish <= d.statuses[a.Project+1].dataDate {
		return worktime.Earliest
	}
	quickest, longest := math.Inf(1), 0.0
	for _, mode := range a.Modes {
		mean, ceiling := d.WithRisks(a, mode.Duration)
		quickest, longest = min(quickest, mean), max(longest, ceiling)
	}
	if longest > quickest {
		d.notes.Add("earliest finish dates become releases one mean duration before, so these activities may finish sooner", a.ID)
	}
	return a.Clock.Add(finish, -int64(math.Round(quickest)))
}

// A Rule is the meaning of a constraint.
type Rule struct {
	Date             worktime.Instant
	Finish           bool // whether it ties the finish, not the start
	Earliest, Latest bool // which bounds the date sets
	Mandatory        bool
}

// RuleOf returns the meaning of a valid constraint.
func RuleOf(c *pb.Constraint) Rule {
	var r Rule
	switch c.GetType() {
	case pb.Constraint_UNSPECIFIED, pb.Constraint_START_ON_OR_AFTER, pb.Constraint_FINISH_ON_OR_AFTER:
		r.Earliest = true
	case pb.Constraint_START_ON_OR_BEFORE, pb.Constraint_FINISH_ON_OR_BEFORE:
		r.Latest = true
	case pb.Constraint_START_ON, pb.Constraint_FINISH_ON:
		r.Earliest, r.Latest = true, true
	case pb.Constraint_MANDATORY_START, pb.Constraint_MANDATORY_FINISH:
		r.Earliest, r.Latest, r.Mandatory = true, true, true
	default:
		return r
	}
	switch c.GetType() {
	case pb.Constraint_FINISH_ON_OR_AFTER, pb.Constraint_FINISH_ON_OR_BEFORE, pb.Constraint_FINISH_ON, pb.Constraint_MANDATORY_FINISH:
		r.Finish = true
		r.Date, _ = worktime.ParseEnd(c.GetDate())
	default:
		r.Date, _ = worktime.Parse(c.GetDate())
	}
	return r
}
