package main

import (
	"github.com/spf13/cobra"

	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// A taskHelp describes the command for one task.
type taskHelp struct {
	task                 pb.Question_Task
	short, long, example string
	// hidden are the flags that mean nothing to the task. They are still read, so that a script can
	// pass the same flags to every command, and a wrong one is refused with its reason.
	hidden []string
}

func solveCommands() []*cobra.Command {
	var commands []*cobra.Command
	for _, help := range []taskHelp{{
		task:  pb.Question_PLAN,
		short: "Find the cheapest levels, the delivery windows and a calendar",
		long: `Find the cheapest resource levels, crews and priorities that meet every deadline
with its confidence; then each activity's delivery window; then a calendar.
Exits 3 if the promise cannot be kept, after writing the best plan found.`,
		example: `  tstar plan examples/clinic.yaml -o report.html -o plan.xlsx
  tstar plan site.xer --uncertainty typical --deadline 2027-03-31 --confidence 0.8`,
		hidden: []string{"hindsight", "points"},
	}, {
		task:  pb.Question_LEVELS,
		short: "Find the cheapest resource levels that keep the promise",
		long: `Find the cheapest resource levels, crews and priorities that meet every deadline
with its confidence. Exits 3 if there are none, after writing the best found.`,
		example: `  tstar levels examples/clinic.yaml --effort 4 -o levels.json`,
		hidden:  []string{"objective", "points"},
	}, {
		task:  pb.Question_FRONTIER,
		short: "Price a range of deadlines",
		long: `Find the least cost at each of a range of deadlines, from the tightest that can
be promised to where cost stops falling. Each point is a validated plan, which
other commands take with --plan and --point.`,
		example: `  tstar frontier examples/clinic.yaml -o frontier.json -o frontier.html
  tstar calendar examples/clinic.yaml --plan frontier.json --point 3`,
		hidden: []string{"hindsight", "objective"},
	}, {
		task:  pb.Question_RATES,
		short: "Find the best crews and priorities for the levels that you have",
		long: `At today's levels, find the crews, priorities and holds most likely to meet the
deadlines. With no deadline, find those that finish soonest on average.`,
		example: `  tstar rates examples/clinic.yaml -o rates.json`,
		hidden:  []string{"objective", "points"},
	}, {
		task:  pb.Question_SIMULATE,
		short: "Forecast the finish under a plan",
		long: `Forecast the finish, and the probability of each deadline, under a plan. Without
--plan: today's levels, the largest crews that fit, latest finish time first.`,
		example: `  tstar simulate examples/clinic.yaml --explain
  tstar simulate examples/clinic.yaml --plan levels.json --deadline 2027-12-17`,
		hidden: []string{"objective", "points"},
	}, {
		task:  pb.Question_SCHEDULE,
		short: "Find the shortest schedule on mean durations",
		long: `At today's levels, find the shortest schedule in which every activity takes its
mean duration. It is one schedule, and says nothing of probability.`,
		example: `  tstar schedule examples/clinic.yaml --time-limit 2s -o schedule.csv`,
		hidden:  []string{"hindsight", "objective", "points"},
	}, {
		task:  pb.Question_WINDOWS,
		short: "Find when each activity's resources must arrive",
		long: `Find each activity's delivery window: before t* delivery is of no use, and after
t** it may break the promise. Without --plan, run rates first. Exits 3 if the
plan does not keep the promise.`,
		example: `  tstar windows examples/clinic.yaml --plan levels.json -o windows.xlsx`,
		hidden:  []string{"hindsight", "objective", "points"},
	}, {
		task:  pb.Question_CALENDAR,
		short: "Find the dates to publish",
		long: `Find the delivery windows, then start and finish dates on mean durations. Without
--plan, run rates first. Exits 3 if the plan does not keep the promise.`,
		example: `  tstar calendar examples/clinic.yaml --plan levels.json -o calendar.xml`,
		hidden:  []string{"hindsight", "points"},
	}} {
		commands = append(commands, solveCommand(help))
	}
	return commands
}
