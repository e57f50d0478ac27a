package validate_test

import (
	"testing"

	"github.com/tstar/tstar/internal/portfolio/validate"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

func TestUncertainty(t *testing.T) {
	const activities = `
activities:
  - {id: a, tags: {wbs: Plant/Civil, Area: North}, duration: {min: 1, max: 1}}
  - {id: b, tags: {wbs: Office, Area: South}, duration: {min: 1, max: 1}, deadline: 5}
`
	const risk = "risks: [{id: r, delay: {min: 1, max: 1}, "
	for text, want := range map[string][]string{
		"ranges: [{where: {wbs: Plant}, correlation: 1}, {}]":                        nil,
		"ranges: [{correlation: -0.1}, {correlation: 50}, {correlation: .nan}]":      {"ranges[0].correlation: -0.1 is not between 0 and 1", "write 0.5 for 50%", "NaN is not between"},
		"ranges: [{where: {area: North}}]":                                           {`ranges[0].where: matches nothing: no activity has a "area"; did you mean "Area"`},
		"ranges: [{where: {Trade: Steel}}]":                                          {`the keys are "Area", "id"`},
		"ranges: [{where: {wbs: Civil}}]":                                            {`no activity's wbs is "Civil"; its values are "Office", "Plant/Civil"`},
		"ranges: [{where: {wbs: Plant, Area: South}}]":                               {"none has all of Area=South, wbs=Plant"},
		"ranges: [{factor: {min: 2, max: 1}}]":                                       {"ranges[0].factor: min 2 is above max 1"},
		"confidence: 1\nranges: [{factor: {min: 1, max: 2}}]":                        {"but ranges[0] is"},
		"confidence: 1\nprofile: {project_deviation_above: 0.2}":                     {"but profile is"},
		"profile: {activity_deviation: 25, project_median: 0, persistence: 2}":       {"activity_deviation: 25 is above", "project_median: must be above 0", "persistence: 2 is above"},
		risk + "where: {Area: Nort}}]":                                               {`risks[0] "r".where: matches nothing: no activity's Area is "Nort"; did you mean "North"`},
		risk + "where: {id: '*'}, mitigated: {price: 5}}]":                           {"mitigated: changes nothing"},
		risk + "activities: [a], mitigated: {probability: 5, delay: {min: -1}}}]":    {"mitigated.probability: 5 is above 1", "mitigated.delay.min: -1 is negative"},
		"confidence: 1\n" + risk + "activities: [a], mitigated: {probability: .5}}]": nil,
	} {
		t.Run(text, func(t *testing.T) {
			hasFaults(t, validate.Portfolio(parsed(t, &pb.Portfolio{}, text+activities), nil), want...)
		})
	}
}

func TestDeadlinesOnActivities(t *testing.T) {
	for fields, want := range map[string][]string{
		"deadline: -1":                            {`"a".deadline: -1 is negative`},
		"deadline: 3, deadline_date: 2027-04-01":  {"give one"},
		"deadline_date: 2026-04-01":               {"before the start_date"},
		"confidence: 0.8":                         {"means nothing without a deadline"},
		"deadline: 3, confidence: 1":              {"may be 1 only where nothing is random"},
		"baseline: {duration: -1, start_date: x}": {"baseline.duration: -1 is negative", "baseline.start_date"},
	} {
		p := parsed(t, &pb.Portfolio{}, "{start_date: 2027-03-01, activities: [{id: a, duration: {min: 1, max: 2}, "+fields+"}]}")
		t.Run(fields, func(t *testing.T) { hasFaults(t, validate.Portfolio(p, nil), want...) })
	}
	hasFaults(t, validate.Options(pb.Question_PLAN, &pb.Options{Uncertainty: "usual"}), `unknown profile "usual"`)
}
