package primavera

import (
	"cmp"
	"slices"
	"strings"
)

// activityPriorities are P6's five levelling priorities, around the normal one.
var activityPriorities = map[string]int32{"PT_TOP": 2, "PT_HIGH": 1, "PT_LOW": -1, "PT_LOWEST": -2}

// A project's levelling priority runs from 1, the highest, to 100.
const usualProjectPriority, lowestProjectPriority = 10, 100

// readPriorities ranks by the project's levelling priority, where projects differ in it, and then by the activity's.
func (r *reader) readPriorities() {
	const stepBetweenProjects = 10 // wider than the activities' five
	rank := func(t *task) int32 {
		number, _ := t.project.row.number("priority_num")
		return usualProjectPriority - int32(min(max(cmp.Or(number, usualProjectPriority), 1), lowestProjectPriority))
	}
	projectsDiffer := slices.ContainsFunc(r.tasks, func(t *task) bool { return rank(t) != rank(r.tasks[0]) })
	for _, t := range r.tasks {
		priority := activityPriorities[strings.ToUpper(t.row.text("priority_type"))]
		if projectsDiffer {
			priority += stepBetweenProjects * rank(t)
		}
		r.Prioritise(t.Activity, priority)
	}
}
