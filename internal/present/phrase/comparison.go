package phrase

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// A Difference is a comparison of two results, put into words.
type Difference struct{ *pb.Comparison }

// Dated reports whether times have dates, and shifts are calendar days.
func (d Difference) Dated() bool { return d.GetFinish().GetP80().GetNewDate() != "" }

// ShiftUnit names the unit of shifts.
func (d Difference) ShiftUnit() string {
	if d.Dated() {
		return "calendar days"
	}
	return "time units"
}

// GainUnit names the unit of a driver's gain.
func (d Difference) GainUnit() string {
	if d.Dated() {
		return "working days"
	}
	return "time units"
}

// Currency returns the label of the new result's amounts.
func (d Difference) Currency() string { return d.GetNew().GetCurrency() }

// Side names one of the two results: "Harbour, as of 1 May 2013".
func Side(r *pb.ComparedResult) string {
	name := cmp.Or(r.GetName(), "Unnamed portfolio")
	if r.GetDataDate() == "" {
		return name
	}
	return name + ", as of " + Start(0, r.GetDataDate()).String()
}

// A Row is one figure before and after, in words. What a side lacks is empty.
type Row struct{ Label, Old, New, Change string }

// Shift writes how far a time of the given kind moved, without the unit: "+12".
func (d Difference) Shift(t *pb.TimeChange, kind func(float64, string) Instant) string {
	if t == nil || t.Shift == nil {
		return ""
	}
	return Signed(shown(t, kind), d.length)
}

// shown is the shift between the two times as they are written: whole days, where those are days.
func shown(t *pb.TimeChange, kind func(float64, string) Instant) float64 {
	before, after := Times(t, kind)
	from, err := time.Parse(dayLayout, before)
	to, otherErr := time.Parse(dayLayout, after)
	if err != nil || otherErr != nil {
		return t.GetShift()
	}
	return math.Round(to.Sub(from).Hours() / 24)
}

func (d Difference) length(x float64) string {
	if d.Dated() {
		return decimal(x, 1)
	}
	return Number(x)
}

// Times writes both sides of a change, as the given kind of instant.
func Times(t *pb.TimeChange, kind func(float64, string) Instant) (before, after string) {
	if t != nil && t.Old != nil {
		before = kind(t.GetOld(), t.GetOldDate()).String()
	}
	if t != nil && t.New != nil {
		after = kind(t.GetNew(), t.GetNewDate()).String()
	}
	return before, after
}

// Values writes a change of a number.
func Values(label string, c *pb.Change, write func(float64) string) Row {
	row := Row{Label: label}
	if c != nil && c.Old != nil {
		row.Old = write(c.GetOld())
	}
	if c != nil && c.New != nil {
		row.New = write(c.GetNew())
	}
	if c != nil && c.Change != nil {
		row.Change = Signed(c.GetChange(), write)
	}
	return row
}

// Chances writes a change of a probability.
func Chances(label string, c *pb.Change) Row {
	row := Values(label, c, Percent)
	if row.Change != "" {
		row.Change = Signed(100*c.GetChange(), func(x float64) string { return decimal(x, 1) }) + " points"
	}
	return row
}

// Overview returns the figures of the whole portfolio that either result has, each with its unit.
func (d Difference) Overview() []Row {
	unit := " " + d.ShiftUnit()
	finish := func(label string, t *pb.TimeChange) Row {
		row := Row{Label: label, Change: d.Shift(t, Finish)}
		if row.Old, row.New = Times(t, Finish); row.Change != "" {
			row.Change += unit
		}
		return row
	}
	money := func(x float64) string { return InCurrency(Amount(x), d.Currency()) }
	f := d.GetFinish()
	rows := []Row{
		{Label: "Status", Old: Status(d.GetOld().GetStatus()), New: Status(d.GetNew().GetStatus())},
		finish("Schedule's own finish", d.GetOwnFinish()),
		finish("50% finish", f.GetP50()), finish("80% finish", f.GetP80()), finish("90% finish", f.GetP90()),
		finish("Deadline", f.GetDeadline()), Chances("Chance of the deadline", f.GetProbability()),
		Values("Mean cost", d.GetCost(), money), Values("Cost at the confidence", d.GetCostAtConfidence(), money),
		Chances("Chance of budget and dates", d.GetJointProbability()),
	}
	if d.GetOld().GetStatus() == pb.Result_NO_DEADLINE && d.GetNew().GetStatus() == pb.Result_NO_DEADLINE {
		rows = rows[1:]
	}
	return slices.DeleteFunc(rows, func(r Row) bool { return r.Old == "" && r.New == "" })
}

// NewDrivers returns the drivers that the old result did not have.
func (d Difference) NewDrivers() []*pb.DriverChange {
	return slices.DeleteFunc(slices.Clone(d.GetDrivers()), func(c *pb.DriverChange) bool { return c.GetOldRank() > 0 })
}

// Headline returns the change in two sentences: of the finish, and of what else matters most.
func (d Difference) Headline() (finish, rest string) {
	p80 := d.GetFinish().GetP80()
	before, after := Finish(p80.GetOld(), p80.GetOldDate()).Prose(), Finish(p80.GetNew(), p80.GetNewDate()).Prose()
	switch size := d.length(math.Abs(shown(p80, Finish))); {
	case p80 == nil || p80.Shift == nil:
		finish = "The two results have no finish in common."
	case size == "0" || before == after:
		finish = "The 80% finish stays at " + after + "."
	case p80.GetShift() > 0:
		finish = fmt.Sprintf("The 80%% finish has slipped by %s %s, from %s to %s.", size, d.ShiftUnit(), before, after)
	default:
		finish = fmt.Sprintf("The 80%% finish has come forward by %s %s, from %s to %s.", size, d.ShiftUnit(), before, after)
	}
	var parts []string
	if chance := Chances("", d.GetFinish().GetProbability()); chance.Change != "" && chance.Old != chance.New {
		parts = append(parts, fmt.Sprintf("the chance of the deadline goes from %s to %s", chance.Old, chance.New))
	}
	if change := d.GetCost().GetChange(); Amount(change) != "0" {
		parts = append(parts, fmt.Sprintf("it costs %s %s", InCurrency(Amount(math.Abs(change)), d.Currency()), moreOrLess(change)))
	}
	for _, c := range []struct {
		count     int
		one, many string
	}{
		{len(d.GetLevels()), "level changes", "levels change"},
		{len(d.NewDrivers()), "driver is new", "drivers are new"},
		{len(d.GetSoonerDeliveries()), "delivery must come sooner", "deliveries must come sooner"},
		{len(d.GetAddedActivities()), "activity was added", "activities were added"},
		{len(d.GetRemovedActivities()), "activity was removed", "activities were removed"},
	} {
		if c.count > 0 {
			parts = append(parts, Count(c.count, c.one, c.many))
		}
	}
	if len(parts) == 0 {
		return finish, ""
	}
	return finish, Capital(strings.Join(parts, "; ")) + "."
}

// Capital begins one of this package's own phrases with a capital letter.
func Capital(text string) string {
	if text == "" || text[0] < 'a' || text[0] > 'z' {
		return text
	}
	return string(text[0]-'a'+'A') + text[1:]
}
