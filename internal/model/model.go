// Package model holds a valid portfolio, and plans for it, in the form that the mathematics needs:
// indexes for ids, whole ticks for times and whole quanta for resource units.
package model

import (
	"fmt"
	"sync"

	"github.com/tstar/tstar/internal/model/sample"
	"github.com/tstar/tstar/internal/model/worktime"
)

// A Tick is the model's unit of time. Whole numbers make ties exact and sums associative.
type Tick = int64

// LongestDuration bounds every drawn duration, risks included, so that one fits in an int32.
const LongestDuration Tick = 1 << 30

// A Clock is a pattern of working time laid on the model's axis. A nil Clock always works.
type Clock interface {
	// Next returns the first tick at or after t at which work is done.
	Next(t Tick) Tick
	// Add returns the earliest tick by which d ticks of work, begun at t, are done. For a negative
	// d it returns the latest tick from which −d ticks of work end by t. Add(t, 0) is t.
	Add(t, d Tick) Tick
	// Between returns the ticks of work from a to b.
	Between(a, b Tick) Tick
}

// After returns the tick that lies d ticks of the clock's work after t, or before it if d < 0.
func After(c Clock, t, d Tick) Tick {
	if c == nil {
		return t + d
	}
	return c.Add(t, d)
}

// A Model is immutable, so goroutines may share it.
type Model struct {
	Axis       Axis
	Resources  []Resource
	Projects   []Project
	Activities []Activity // in file order
	Risks      []Risk
	Goals      []Goal  // the portfolio's deadline first, if it has one, then the projects'
	Order      []int32 // every activity after its predecessors, by links of any type
	Confidence float64 // the portfolio's
	Random     bool    // whether any duration varies
	Clocked    bool    // whether any activity or link has a Clock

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
	Project    int32 // or Everything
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
	// links from what has already happened. For finished work it is the actual finish.
	Release Tick
	Modes   []Mode
	In, Out []Link // the same links, seen from each end; arrows between events are among them
	Risks   []int32
	// Clock is the time in which it works. It starts only at a working tick, and holds its
	// resources through the breaks. Of the milestones, only a start milestone has a Clock.
	Clock Clock

	Progress                  Progress
	ActualStart, ActualFinish Tick // as far as Progress says that they are known; may be negative

	// These are set where the portfolio has dates.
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

// A LinkType says which ends a link joins.
type LinkType uint8

// The link types.
const (
	FS LinkType = iota
	SS
	FF
	SF
)

// FromStart reports whether the link counts from its predecessor's start.
func (t LinkType) FromStart() bool { return t == SS || t == SF }

// ToFinish reports whether the link holds back its successor's finish.
func (t LinkType) ToFinish() bool { return t == FF || t == SF }

// A Link is met at max(After(Clock, source time, Lag), the start of From).
type Link struct {
	From, To int32
	Type     LinkType
	Lag      Tick
	Clock    Clock
}

// Due returns the time at which the link is met, given its predecessor's start and finish.
func (l *Link) Due(start, finish Tick) Tick {
	if l.Type.FromStart() {
		finish = start
	}
	return max(After(l.Clock, finish, l.Lag), start)
}

// Work returns when work of the given duration starts and ends, if it may start at t.
func (a *Activity) Work(t, duration Tick) (start, end Tick) {
	if a.Clock == nil {
		return t, t + duration
	}
	t = a.Clock.Next(t)
	return t, a.Clock.Add(t, duration)
}

// Place names an activity as a fault does.
func (m *Model) Place(activity int32) string {
	return fmt.Sprintf("activities[%d] %q", activity, m.Activities[activity].ID)
}
