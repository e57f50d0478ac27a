package validate_test

import (
	"strings"
	"testing"

	"github.com/tstar/tstar/internal/format/jsonyaml"
	"github.com/tstar/tstar/internal/portfolio/validate"
)

func TestFaultsOfDatesAreListedByPlace(t *testing.T) {
	for yaml, want := range map[string][]string{
		`{data_date: 2027-03-01, activities: [{id: a, calendar: elapsed, duration: {}}]}`: {"data_date: needs the portfolio to have a start_date"},
		`
start_date: 2027-03-01
deadline_date: 2027-02-27
calendar: sight
calendars: [{id: site, week: []}]
projects: [{id: p, deadline: 3, deadline_date: 2027-04-01, data_date: 1/2/2027}]
activities:
  - id: a
    project: p
    duration: {}
    release: 1
    release_date: 2027-03-02
    actual_start_date: 2027-03-05
    actual_finish_date: 2027-03-03
    constraints: [{type: FINISH_ON}]
  - {id: b, duration: {}, predecessors: [{id: a, calendar: night}], stored: {finish_date: 2027-02-30}}`: {
			"deadline_date: 2027-02-27 is before the start_date",
			`calendar: unknown calendar "sight"`,
			`calendars[0] "site".week: has no working time`,
			`projects[0] "p".deadline_date: is given beside deadline`,
			`projects[0] "p".data_date: "1/2/2027" is not a date`,
			`activities[0] "a".release_date: is given beside release`,
			`activities[0] "a".actual_finish_date: 2027-03-03 is before the actual start`,
			`activities[0] "a".constraints[0]: needs a date`,
			`activities[1] "b".predecessors[0].calendar: unknown calendar "night"`,
			`activities[1] "b".stored.finish_date: "2027-02-30" names a day or time that does not exist`,
		},
	} {
		d, err := jsonyaml.ReadPortfolio("test.yaml", jsonyaml.YAML(yaml))
		if err != nil {
			t.Fatal(err)
		}
		if err = validate.Portfolio(d.Portfolio, nil); err == nil {
			t.Fatalf("no fault in %s", yaml)
		}
		got := strings.Split(err.Error(), "\n")
		for k := range max(len(got), len(want)) {
			if k >= min(len(got), len(want)) || !strings.HasPrefix(got[k], want[k]) {
				t.Fatalf("fault %d differs:\n%v\nwant:\n%s", k, err, strings.Join(want, "\n"))
			}
		}
	}
}
