package portfolio

import (
	"slices"

	"github.com/tstar/tstar/internal/model/worktime"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// DueDate returns the earliest date by which a constraint wants the activity finished, or "". For an
// activity of no duration, a date to start by counts too.
func DueDate(a *pb.Activity) string {
	due := worktime.Latest
	for _, c := range a.GetConstraints() {
		if rule := RuleOf(c); rule.Latest && (rule.Finish || TakesNoTime(a)) {
			due = min(due, rule.Date)
		}
	}
	if due == worktime.Latest {
		return ""
	}
	return worktime.Format(due)
}

// TakesNoTime reports whether the activity is given no duration, however it is done.
func TakesNoTime(a *pb.Activity) bool {
	lasts := func(d *pb.Distribution) bool { return d.GetMax() > 0 || d.GetMean() > 0 }
	return !lasts(a.GetDuration()) && a.GetRate() == nil &&
		!slices.ContainsFunc(a.GetModes(), func(m *pb.Mode) bool { return lasts(m.GetDuration()) })
}
