// Package compare finds what changed from one result to a later one of the same portfolio.
package compare

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"github.com/tstar/tstar/internal/present/phrase"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// FormatVersion is that of the comparisons that this package writes.
const FormatVersion = 1

// A pair is the two results, with their names indexed.
type pair struct{ before, after *phrase.Answer }

// Results compares two results. It refuses those of unrelated portfolios, with a *diag.FaultList.
func Results(before, after *pb.Result) (*pb.Comparison, error) {
	p := pair{phrase.NewAnswer(nil, before), phrase.NewAnswer(nil, after)}
	if err := p.related(); err != nil {
		return nil, err
	}
	c := &pb.Comparison{
		FormatVersion: FormatVersion, Old: side(before), New: side(after),
		Finish:     finishChange(overall(before), overall(after)),
		OwnFinish:  timeChange(ownFinish(before), ownFinish(after)),
		Projects:   finishChanges(before.GetProjects(), after.GetProjects(), p.after.Project),
		Milestones: finishChanges(before.GetMilestones(), after.GetMilestones(), p.after.Activity),
		Levels:     p.levels(), Drivers: p.drivers(), SoonerDeliveries: p.soonerDeliveries(), MovedActivities: p.movedActivities(),
		AddedActivities: onlyIn(p.after, p.before), RemovedActivities: onlyIn(p.before, p.after),
		Warnings: p.warnings(),
	}
	slices.SortStableFunc(c.Milestones, func(x, y *pb.FinishChange) int { return cmp.Compare(y.GetP80().GetShift(), x.GetP80().GetShift()) })
	addMoney(c, before, after)
	return c, nil
}

func side(r *pb.Result) *pb.ComparedResult {
	return &pb.ComparedResult{
		Name: r.GetNames().GetPortfolio(), DataDate: r.GetDataDate(), Question: r.GetQuestion(),
		Status: r.GetStatus(), Makespan: r.GetMakespan(), Currency: r.GetCosts().GetCurrency(),
	}
}

// overall states the whole portfolio as if it were a project. One schedule stands for every quantile.
func overall(r *pb.Result) *pb.ProjectResult {
	all := &pb.ProjectResult{Finish: r.GetMakespan(), Probability: r.GetProbability()}
	if q := r.GetQuestion(); q != nil {
		all.Deadline, all.DeadlineDate = q.Deadline, q.GetDeadlineDate()
	}
	if c := r.GetCalendar(); all.Finish == nil && c != nil {
		t, date := c.GetMakespan(), c.GetMakespanDate()
		all.Finish = &pb.Series{P50: t, P50Date: date, P80: t, P80Date: date, P90: t, P90Date: date}
	}
	return all
}

func ownFinish(r *pb.Result) *phrase.Instant {
	if own := r.GetExplanation().GetOwnFinish(); own != nil {
		return new(phrase.Finish(own.GetTime(), own.GetTimeDate()))
	}
	return nil
}

// change returns nil where neither side has the figure.
func change(before, after *float64) *pb.Change {
	switch {
	case before == nil && after == nil:
		return nil
	case before == nil || after == nil:
		return &pb.Change{Old: before, New: after}
	}
	return &pb.Change{Old: before, New: after, Change: new(*after - *before)}
}

func estimate(p *pb.Probability) *float64 {
	if p == nil {
		return nil
	}
	return new(p.GetEstimate())
}

// timeChange returns nil where neither side has the time.
func timeChange(before, after *phrase.Instant) *pb.TimeChange {
	if before == nil && after == nil {
		return nil
	}
	c := &pb.TimeChange{}
	if before != nil {
		c.Old, c.OldDate = new(before.Time), before.Date
	}
	if after != nil {
		c.New, c.NewDate = new(after.Time), after.Date
	}
	if before == nil || after == nil {
		return c
	}
	const secondsADay = 24 * 60 * 60
	from, dated := phrase.ParseDate(before.Date)
	to, alsoDated := phrase.ParseDate(after.Date)
	if c.Shift = new(after.Time - before.Time); dated && alsoDated {
		c.Shift = new(float64(to.Unix()-from.Unix()) / secondsADay)
	}
	return c
}

func finishChange(before, after *pb.ProjectResult) *pb.FinishChange {
	deadline := func(r *pb.ProjectResult) *phrase.Instant {
		if r.Deadline == nil {
			return nil
		}
		return new(phrase.Finish(r.GetDeadline(), r.GetDeadlineDate()))
	}
	quantile := func(index int) *pb.TimeChange {
		var sides [2]*phrase.Instant
		for k, s := range []*pb.Series{before.GetFinish(), after.GetFinish()} {
			if s != nil {
				sides[k] = &phrase.Quantiles(s)[index].Instant
			}
		}
		return timeChange(sides[0], sides[1])
	}
	return &pb.FinishChange{
		Id: after.GetId(), Deadline: timeChange(deadline(before), deadline(after)),
		Probability: change(estimate(before.GetProbability()), estimate(after.GetProbability())),
		P50:         quantile(0), P80: quantile(1), P90: quantile(2),
	}
}

func finishChanges(before, after []*pb.ProjectResult, name func(id string) string) (changes []*pb.FinishChange) {
	earlier := phrase.ByID(before)
	for _, now := range after {
		if then := earlier[now.GetId()]; then != nil {
			c := finishChange(then, now)
			c.Name = unlessID(name(c.GetId()), c.GetId())
			changes = append(changes, c)
		}
	}
	return changes
}

func unlessID(name, id string) string {
	if name == id {
		return ""
	}
	return name
}

func addMoney(c *pb.Comparison, before, after *pb.Result) {
	atConfidence := func(r *pb.Result) *float64 {
		if r.GetTotalCost() == nil {
			return nil
		}
		return new(r.GetCosts().GetAtConfidence())
	}
	c.JointProbability = change(estimate(before.GetJointProbability()), estimate(after.GetJointProbability()))
	if before.GetCost() == 0 && after.GetCost() == 0 || currenciesDiffer(before, after) {
		return
	}
	c.Cost, c.CostAtConfidence = change(new(before.GetCost()), new(after.GetCost())), change(atConfidence(before), atConfidence(after))
	if before.GetTotalCost() == nil && after.GetTotalCost() == nil {
		return
	}
	parts := func(r *pb.Result) []phrase.Part {
		return phrase.Parts(cmp.Or(r.GetCosts().GetParts(), &pb.CostParts{Levels: r.GetCost()}))
	}
	then := parts(before)
	for i, now := range parts(after) {
		if then[i].Amount > 0 || now.Amount > 0 {
			c.CostParts = append(c.CostParts, &pb.NamedChange{Id: now.Field, Name: now.Name, Value: change(&then[i].Amount, &now.Amount)})
		}
	}
}

func currenciesDiffer(before, after *pb.Result) bool {
	then, now := before.GetCosts().GetCurrency(), after.GetCosts().GetCurrency()
	return then != "" && now != "" && then != now
}

func (p pair) levels() (changes []*pb.NamedChange) {
	if p.before.Unlimited() || p.after.Unlimited() {
		return nil
	}
	before, after := p.before.Result.GetPlan().GetLevels(), p.after.Result.GetPlan().GetLevels()
	level := func(levels map[string]float64, id string) *float64 {
		if units, ok := levels[id]; ok {
			return &units
		}
		return nil
	}
	ids := slices.AppendSeq(slices.Collect(maps.Keys(before)), maps.Keys(after))
	slices.Sort(ids)
	for _, id := range slices.Compact(ids) {
		if c := change(level(before, id), level(after, id)); c.Change == nil || c.GetChange() != 0 {
			name := cmp.Or(unlessID(p.after.Resource(id), id), unlessID(p.before.Resource(id), id))
			changes = append(changes, &pb.NamedChange{Id: id, Name: name, Value: c})
		}
	}
	return changes
}

func (p pair) drivers() (changes []*pb.DriverChange) {
	before, after := p.before.Result.GetExplanation(), p.after.Result.GetExplanation()
	if before == nil || after == nil {
		return nil
	}
	find := func(a *phrase.Answer, d *pb.Driver) *pb.DriverChange {
		// The id of a lone project often changes with each update of its schedule.
		lone := d.GetKind() == pb.Driver_PROJECT && len(p.before.Result.GetProjects()) < 2 && len(p.after.Result.GetProjects()) < 2
		for _, c := range changes {
			if c.GetKind() == d.GetKind() && (lone || c.GetId() == d.GetId()) {
				return c
			}
		}
		changes = append(changes, &pb.DriverChange{Kind: d.GetKind(), Id: d.GetId(), Name: unlessID(a.Driver(d), d.GetId())})
		return changes[len(changes)-1]
	}
	for rank, d := range after.GetDrivers() {
		c := find(p.after, d)
		c.NewRank, c.Gain = uint32(rank+1), change(nil, gain(after, d))
	}
	for rank, d := range before.GetDrivers() {
		c := find(p.before, d)
		c.OldRank, c.Gain = uint32(rank+1), change(gain(before, d), cmp.Or(c.GetGain(), &pb.Change{}).New)
	}
	return withoutTrifles(changes)
}

// withoutTrifles drops the drivers that gain next to nothing in either result. They come and go
// with the sample, and would be reported as news.
func withoutTrifles(changes []*pb.DriverChange) []*pb.DriverChange {
	const trifling = 0.01 // of the greatest gain
	size := func(c *pb.DriverChange) float64 {
		return max(math.Abs(c.GetGain().GetOld()), math.Abs(c.GetGain().GetNew()))
	}
	var greatest float64
	for _, c := range changes {
		greatest = max(greatest, size(c))
	}
	return slices.DeleteFunc(changes, func(c *pb.DriverChange) bool { return c.GetGain() != nil && size(c) < trifling*greatest })
}

// gain is nil in a result of a release that did not measure gains.
func gain(e *pb.Explanation, d *pb.Driver) *float64 {
	if !slices.ContainsFunc(e.GetDrivers(), func(d *pb.Driver) bool { return d.GetGain() != 0 }) {
		return nil
	}
	return new(d.GetGain())
}

func (p pair) activityChange(id string, before, after phrase.Instant) *pb.ActivityChange {
	return &pb.ActivityChange{Id: id, Name: unlessID(p.after.Activity(id), id), Time: timeChange(&before, &after)}
}

func byShift(x, y *pb.ActivityChange) int {
	return cmp.Compare(x.GetTime().GetShift(), y.GetTime().GetShift())
}

func (p pair) soonerDeliveries() (changes []*pb.ActivityChange) {
	earlier := phrase.ByID(p.before.Result.GetWindows().GetActivities())
	latest := func(w *pb.Window) phrase.Instant { return phrase.By(w.GetLatest(), w.GetLatestDate()) }
	for _, now := range p.after.Result.GetWindows().GetActivities() {
		if then := earlier[now.GetId()]; then != nil {
			if c := p.activityChange(now.GetId(), latest(then), latest(now)); c.GetTime().GetShift() < 0 {
				changes = append(changes, c)
			}
		}
	}
	slices.SortStableFunc(changes, byShift)
	return changes
}

// movedActivities leaves out the moves that a table could not show: those within one day.
func (p pair) movedActivities() (changes []*pb.ActivityChange) {
	earlier := phrase.ByID(p.before.Result.GetActivities())
	median := func(a *pb.ActivityResult) phrase.Instant {
		return phrase.Finish(a.GetFinish().GetP50(), a.GetFinish().GetP50Date())
	}
	for _, now := range p.after.Result.GetActivities() {
		if then := earlier[now.GetId()]; then != nil && median(then).String() != median(now).String() {
			changes = append(changes, p.activityChange(now.GetId(), median(then), median(now)))
		}
	}
	slices.SortStableFunc(changes, func(x, y *pb.ActivityChange) int { return byShift(y, x) })
	return changes
}

// onlyIn lists, by id, the activities that one result has and the other has not.
func onlyIn(one, other *phrase.Answer) (names []*pb.Name) {
	others := phrase.ByID(other.Result.GetPlan().GetActivities())
	for _, a := range one.Result.GetPlan().GetActivities() {
		if id := a.GetId(); others[id] == nil {
			names = append(names, &pb.Name{Id: id, Name: unlessID(one.Activity(id), id)})
		}
	}
	slices.SortFunc(names, func(x, y *pb.Name) int { return cmp.Compare(x.GetId(), y.GetId()) })
	return names
}
