package adjust

import (
	"fmt"
	"strings"
	"testing"

	"github.com/tstar/tstar/internal/diag"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

const reviewed = `
start_date: 2027-03-01
activities:
  - {id: dig, duration: {min: 2, max: 2}, constraints: [{type: FINISH_ON, date: 2027-03-10}, {type: FINISH_ON_OR_BEFORE, date: 2027-03-08}]}
  - {id: fill, duration: {min: 2, max: 2}, constraints: [{type: START_ON_OR_BEFORE, date: 2027-03-08}]}
ranges: [{where: {id: dig}, factor: {min: 1, max: 3}}]
risks:
  - {id: rain, activities: [dig], delay: {min: 1, max: 1}, mitigated: {probability: 0.1}}
  - {id: rock, activities: [dig], delay: {min: 1, max: 1}}`

func TestChoicesChangeOnlyACopy(t *testing.T) {
	p := parsed(t, &pb.Portfolio{}, reviewed)
	q := applied(t, p, &pb.Options{Mitigate: []string{"all"}, Promise: []string{"all"}, Spread: &pb.Factors{Low: 1, High: 2}})
	dig, fill := q.GetActivities()[0], q.GetActivities()[1]
	if !q.GetRisks()[0].GetMitigated().GetTaken() || !strings.HasPrefix(dig.GetDeadlineDate(), "2027-03-0") || fill.GetDeadlineDate() != "" {
		t.Errorf("got %v", q)
	}
	if dig.GetDuration().GetMax() != 2 || fill.GetDuration().GetMax() != 4 {
		t.Errorf("a spread should leave to a range what it picks: %v, %v", dig, fill)
	}
	if p.GetRisks()[0].GetMitigated().GetTaken() || p.GetActivities()[0].GetDeadlineDate() != "" {
		t.Errorf("the original changed: %v", p)
	}
}

func TestWrongChoices(t *testing.T) {
	for options, want := range map[string]string{
		"mitigate: [raine]": `options.mitigate: unknown risk "raine"; did you mean "rain"`,
		"mitigate: [rock]":  `risk "rock" lacks the field mitigated`,
		"promise: [fill]":   `activity "fill" is finished, or has no date`,
		"{uncertainty: typical, spread: {low: 1, high: 2}}": "cannot go with an uncertainty profile",
	} {
		_, err := Apply(parsed(t, &pb.Portfolio{}, reviewed), parsed(t, &pb.Options{}, options))
		if !diag.IsFault(err) || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gave %v, want %q", options, err, want)
		}
	}
}

func TestWarnsWhenManyDurationsShareNothing(t *testing.T) {
	for _, c := range []struct {
		activities int
		more       string
		narrow     bool
	}{
		{20, "", false},
		{60, "", true},
		{60, "ranges: [{}]", true},
		{60, "risks: [{id: r, probability: 0.5, activities: [a0], delay: {max: 1}}]", true},
		{60, "risks: [{id: r, where: {id: '*'}, factor: {min: 1, max: 2}}]", false},
		{60, "ranges: [{correlation: 0.3}]", false},
		{60, "profile: {project_deviation_above: 0.2}", false},
	} {
		text := c.more + "\nactivities:\n"
		for i := range c.activities {
			text += fmt.Sprintf("  - {id: a%d, duration: {min: 1, max: 2}}\n", i)
		}
		if got := strings.Join(Warnings(parsed(t, &pb.Portfolio{}, text)), ""); strings.Contains(got, "too narrow") != c.narrow {
			t.Errorf("%d activities with %q: %q", c.activities, c.more, got)
		}
	}
}
