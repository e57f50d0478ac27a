package check

import (
	"fmt"
	"strings"

	"github.com/tstar/tstar/internal/model/worktime"
)

// A cause says why an activity's dates differ: in words that fit all of its kind, and for this one.
type cause struct{ kind, detail string }

const (
	notRescheduled = "the file may not have been rescheduled since its last change"
	maybeLevelled  = "the file may be levelled, or not rescheduled since its last change"
)

// explain finds where an activity's difference begins, and why. Its predecessors have had their turn.
func (x *comparison) explain(i int32) cause {
	leader := x.leader(i)
	if !x.differs(i) {
		if !x.compared(i) && leader != none {
			x.origins[i] = x.origins[leader]
		}
		return cause{}
	}
	x.origins[i] = i
	_, mandatory := x.mandatory(i)
	switch {
	case x.spansOtherDuration(i, leader) && (leader == none || x.startGaps[i] == 0):
		return x.durationCause(i)
	case mandatory:
		return cause{"a mandatory constraint sets the dates", "a mandatory constraint sets its dates"}
	case leader != none:
		x.origins[i] = x.origins[leader]
		return cause{detail: fmt.Sprintf("it follows %s, which differs too", x.Activities[leader].ID)}
	case x.asLateAsPossible(i):
		return cause{"the work is as late as its successors allow, and the file has it elsewhere", "it is as late as its successors allow"}
	}
	anySetter := "the start, the data date, a constraint or finished work"
	setter := anySetter
	if driver := x.drivers[i]; driver != nil {
		anySetter, setter = "a link", "its link from "+x.Activities[driver.From].ID
	}
	if x.early(i) {
		return cause{anySetter + " lets the work start sooner; " + maybeLevelled, setter + " lets it start sooner; " + maybeLevelled}
	}
	return cause{anySetter + " makes the work start later; " + notRescheduled, setter + " makes it start later; " + notRescheduled}
}

// early reports whether the computed dates come before the stored ones.
func (x *comparison) early(i int32) bool {
	return x.startGaps[i] < 0 || x.startGaps[i] == 0 && x.finishGaps[i] < 0
}

// leader returns the predecessor whose difference accounts for the activity's, or none. That is the
// one that drives it, or for work that comes too soon, any that may have driven it in the file.
func (x *comparison) leader(i int32) int32 {
	if driver := x.drivers[i]; driver != nil && x.origins[driver.From] != none {
		return driver.From
	}
	for _, l := range x.Activities[i].In {
		if x.origins[l.From] != none && x.early(i) {
			return l.From
		}
	}
	return none
}

// spansOtherDuration reports whether the stored dates hold more or less working time than the computed ones.
func (x *comparison) spansOtherDuration(i, leader int32) bool {
	source, apart := x.Source.GetActivities()[i], x.finishGaps[i]-x.startGaps[i]
	start := source.GetStored().GetStartDate()
	if start == "" {
		return false
	}
	doubt := worktime.Minute - 1
	if !strings.Contains(start, ":") && (x.startGaps[i] != 0 || leader != none) {
		doubt = x.calendars[source.GetCalendar()].DayLength() // a date with no time may mean any hour of its day
	}
	return max(apart, -apart) > doubt
}

// durationCause tells holidays that the stored dates run through from a duration that has changed.
func (x *comparison) durationCause(i int32) cause {
	source := x.Source.GetActivities()[i]
	calendar := x.calendars[source.GetCalendar()]
	from, _ := worktime.Parse(source.GetStored().GetStartDate())
	to, _ := worktime.ParseEnd(source.GetStored().GetFinishDate())
	inPlainWeeks := worktime.Pattern{Week: calendar.Pattern().Week}.Calendar().Between(from, to)
	if inPlainWeeks != calendar.Between(from, to) && inPlainWeeks == calendar.Between(x.Axis.Instant(x.starts[i]), x.Axis.Instant(x.finishes[i])) {
		return cause{
			"the stored dates ignore holidays or special days of the calendar; " + notRescheduled,
			"its duration reaches the stored finish only without its calendar's holidays and special days",
		}
	}
	return cause{
		"the duration is not the working time between the stored dates; the work may be split, or " + notRescheduled,
		"its duration on its calendar is not the working time between its stored dates",
	}
}
