package report

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/tstar/tstar/internal/present/phrase"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// A decision is the top of the page.
type decision struct {
	Status, Class        string
	AsOf                 string // the data date
	Promise, Consequence string
	Interrupted          bool
	Warnings             string // how many there are
	Tiles                []tile
}

// A tile is one figure in large type.
type tile struct{ Label, Value, Note string }

func decide(a *phrase.Answer) decision {
	r := a.Result
	d := decision{Status: phrase.Status(r.GetStatus()), Interrupted: r.GetInterrupted()}
	d.Promise, d.Consequence = a.Decision()
	switch r.GetStatus() {
	case pb.Result_MET:
		d.Class = "met"
	case pb.Result_NOT_MET:
		d.Class = "missed"
	}
	if top := a.TopPoint(); top >= 0 {
		d.Status += fmt.Sprintf(" by the plan of point %d", top)
	}
	if n := len(r.GetWarnings()); n > 0 {
		d.Warnings = phrase.Count(n, "warning", "warnings")
	}
	if goals := a.Goals(); len(goals) > 0 {
		d.Tiles = goalTiles(goals)
	}
	if date, ok := a.DataDate(); ok {
		d.AsOf = "Data date " + date.String()
	}
	if r.GetCost() > 0 && (a.Priced() || !a.Unlimited()) {
		d.Tiles = append(d.Tiles, costTile(a))
	}
	d.Tiles = append(d.Tiles, finishTiles(a)...)
	return d
}

func finishTiles(a *phrase.Answer) (tiles []tile) {
	r := a.Result
	if s := r.GetMakespan(); s.GetMin() < s.GetMax() {
		tiles = []tile{{"Median finish of all work", phrase.Finish(s.GetP50(), s.GetP50Date()).Prose(), "95% by " + phrase.Finish(s.GetP95(), s.GetP95Date()).Prose()}}
	} else if c := r.GetCalendar(); c != nil {
		tiles = []tile{{"Finish", phrase.Finish(c.GetMakespan(), c.GetMakespanDate()).Prose(), "on mean durations"}}
	}
	own := r.GetExplanation().GetOwnFinish()
	if own == nil {
		return tiles
	}
	return append(tiles,
		tile{"The schedule's own finish", phrase.Finish(own.GetTime(), own.GetTimeDate()).Prose(), phrase.Chance(own.GetProbability()) + " chance"},
		tile{"Contingency for " + phrase.Confidence(r.GetQuestion().GetConfidence()), a.Span(max(0, own.GetContingency())),
			a.Unit() + ", to finish by " + phrase.Finish(own.GetAtConfidence(), own.GetAtConfidenceDate()).Prose()})
}

// goalTiles describe the deadline in most danger.
func goalTiles(goals []phrase.Goal) []tile {
	g := goals[0]
	deadline := tile{"Deadline", g.Deadline.Prose(), phrase.Confidence(g.Confidence) + " confidence asked"}
	if len(goals) > 1 {
		deadline.Label = fmt.Sprintf("Tightest of %d deadlines", len(goals))
		deadline.Note = cmp.Or(g.Name, "Everything") + ", " + phrase.Confidence(g.Confidence) + " asked"
	}
	if g.Chance == nil {
		return []tile{deadline}
	}
	probability := tile{"Probability", phrase.Chance(g.Chance), "95% interval " + phrase.Interval(g.Chance)}
	switch {
	case g.TodayDiffers():
		probability.Note = "today's levels: " + phrase.Chance(g.Dispatched) + ", or " + phrase.Chance(g.Today) + " with crews and order searched"
	case g.Today != nil:
		probability.Note = phrase.Chance(g.Today) + " at today's levels"
	case g.Hindsight != nil:
		probability.Note = phrase.Chance(g.Hindsight) + " with hindsight"
	case g.Chance.GetLow() == g.Chance.GetHigh():
		probability.Note = "nothing is uncertain"
	}
	return []tile{deadline, probability}
}

func costTile(a *phrase.Answer) tile {
	r := a.Result
	t := tile{"Cost", a.Money(r.GetCost()), "of the resource levels"}
	var notes []string
	if a.Priced() {
		t.Note = "in all"
	}
	if a.CostVaries() {
		t.Label = "Mean cost"
		notes = append(notes, phrase.Confidence(r.GetQuestion().GetConfidence())+" within "+a.Amount(r.GetCosts().GetAtConfidence()))
	}
	if today := r.GetExplanation().GetToday(); today != nil {
		notes = append(notes, "today's levels: "+a.Amount(today.GetCost()))
	} else if r.GetCostBound() > 0 {
		notes = append(notes, "lower bound "+a.Amount(r.GetCostBound()))
	}
	t.Note = cmp.Or(strings.Join(notes, "; "), t.Note)
	return t
}
