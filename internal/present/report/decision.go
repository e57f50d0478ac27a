package report

import (
	"cmp"
	"fmt"

	"github.com/tstar/tstar/internal/present/phrase"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// A decision is the top of the page.
type decision struct {
	Status, Class        string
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
	if r.GetCost() > 0 && !a.Unlimited() {
		d.Tiles = append(d.Tiles, costTile(a))
	}
	if s := r.GetMakespan(); s.GetMin() < s.GetMax() {
		d.Tiles = append(d.Tiles, tile{"Median finish of all work", phrase.Finish(s.GetP50(), s.GetP50Date()).String(),
			"95% by " + phrase.Finish(s.GetP95(), s.GetP95Date()).String()})
	} else if c := r.GetCalendar(); c != nil {
		d.Tiles = append(d.Tiles, tile{"Finish", phrase.Finish(c.GetMakespan(), c.GetMakespanDate()).String(), "on mean durations"})
	}
	return d
}

// goalTiles describe the deadline in most danger.
func goalTiles(goals []phrase.Goal) []tile {
	g := goals[0]
	deadline := tile{"Deadline", g.Deadline.String(), phrase.Confidence(g.Confidence) + " confidence asked"}
	if len(goals) > 1 {
		deadline.Label = fmt.Sprintf("Tightest of %d deadlines", len(goals))
		deadline.Note = cmp.Or(g.Name, "Everything") + ", " + phrase.Confidence(g.Confidence) + " asked"
	}
	if g.Chance == nil {
		return []tile{deadline}
	}
	probability := tile{"Probability", phrase.Chance(g.Chance), "95% interval " + phrase.Interval(g.Chance)}
	switch {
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
	t := tile{"Cost", phrase.Exact(r.GetCost()), "of the resource levels"}
	if today := r.GetExplanation().GetToday(); today != nil {
		t.Note = phrase.Exact(today.GetCost()) + " at today's levels"
	} else if r.GetCostBound() > 0 {
		t.Note = "lower bound " + phrase.Exact(r.GetCostBound())
	}
	return t
}
