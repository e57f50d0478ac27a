// Package model holds a valid portfolio, and plans for it, in the form that the mathematics needs:
// indexes for ids, whole ticks for times and whole quanta for resource units.
package model

import (
	"fmt"
	"sync"

	"github.com/tstar/tstar/internal/model/network"
	"github.com/tstar/tstar/internal/model/sample"
	"github.com/tstar/tstar/internal/model/worktime"
)

// Time and links are as package network defines them.
type (
	// A Tick is the model's unit of time.
	Tick = network.Tick
	// A Clock is a pattern of working time on the model's axis.
	Clock = network.Clock
	// A Link ties two activities.
	Link = network.Link
	// A LinkType says which of their ends.
	LinkType = network.LinkType
)

// The link types.
const (
	FS = network.FS
	SS = network.SS
	FF = network.FF
	SF = network.SF
)

// After is network.After.
func After(c Clock, t, d Tick) Tick { return network.After(c, t, d) }

// LongestDuration bounds every drawn duration, risks included, so that one fits in an int32.
const LongestDuration Tick = 1 << 30

// A Model is immutable, so goroutines may share it.
type Model struct {
	Axis       Axis
	Resources  []Resource
	Projects   []Project
	Activities []Activity // in file order
	Risks      []Risk
	Goals      []Goal      // the portfolio's deadline first, if it has one, then the projects', then the milestones'
	Milestones []Milestone // in file order
	Order      []int32     // every activity after its predecessors, by links of any type
	Confidence float64     // the portfolio's
	Random     bool        // whether any duration varies
	Clocked    bool        // whether any activity, link or calendar has a Clock
	// Calendars are those that activities and holds can use, the default one first; nil without dates.
	Calendars []Calendar
	Money     *Money // nil where the only money is the cost of the levels

	derived *sync.Map
}

// New returns an empty model, for package portfolio to fill.
func New() *Model { return &Model{derived: new(sync.Map)} }

// A Project is a group of activities. Its release is folded into theirs.
type Project struct {
	ID      string
	Release Tick
}

// Everything stands for the whole portfolio where a project's index is expected.
const Everything int32 = -1

// A Goal is a deadline that must be met with a confidence.
type Goal struct {
	Project    int32 // the scope: Everything, a project's index, or that of a milestone, counted on from the projects
	Deadline   Tick
	Confidence float64
}

// Progress says how far an activity had come at the data date.
type Progress uint8

// The states of an activity.
const (
	NotStarted Progress = iota
	UnderWay            // it has one mode, and comes before all that has not started in every priority order
	Finished            // it has one mode, of no duration and no demands
)

// An Activity is a piece of work with at least one mode.
type Activity struct {
	ID      string
	Project int32 // or Everything, if it has none
	// Release, ≥ 0, is the latest of its own, its project's, the data date, its constraints, and
	// FS and SS links from what has already happened. For finished work it is the actual finish.
	Release Tick
	// EarliestFinish is what FF and SF links from what has already happened ask of its finish, or 0.
	EarliestFinish Tick
	// Priority is the planner's own: a higher one goes first in every order that tstar makes.
	Priority int32
	Modes    []Mode
	In, Out  []Link // the same links, seen from each end; arrows between events are among them
	Risks    []int32
	Exposure
	// Clock is the time in which it works. It starts only at a working tick, and holds its
	// resources through the breaks. Of the milestones, only a start milestone has a Clock.
	Clock Clock

	Progress                  Progress
	ActualStart, ActualFinish Tick // as far as Progress says that they are known; may be negative

	// These are set where the portfolio has dates.
	Calendar       int32            // its index in Model.Calendars
	Released       worktime.Instant // Release as a date
	Began, Ended   worktime.Instant // ActualStart and ActualFinish as dates
	StartMilestone bool             // with no duration, it waits for the next working moment
}

// A Mode is one way of doing an activity. A rate becomes one mode for each allowed crew, smallest first.
type Mode struct {
	Duration sample.Law // in ticks, before risks; a Fixed law's Offset is a whole number
	Mean     Tick       // with risks
	Longest  Tick       // with risks: no draw exceeds it
	Demands  []Demand   // by rising resource; all positive
	Rate     float64    // the crew, where the activity has a rate
}

// A Demand is held while an activity works.
type Demand struct {
	Resource int32
	Units    Units
}

// Work returns when work of the given duration starts and ends, if it may start at t.
func (a *Activity) Work(t, duration Tick) (start, end Tick) {
	return network.Work(a.Clock, t, duration)
}

// Place names an activity as a fault does.
func (m *Model) Place(activity int32) string {
	return fmt.Sprintf("activities[%d] %q", activity, m.Activities[activity].ID)
}
