package importer_test

import (
	"math"
	"strings"
	"testing"

	"github.com/tstar/tstar/internal/fixture"
	"github.com/tstar/tstar/internal/format"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// Each file shows one rule of a planning tool. In 2027, 4 January and 1 March are Mondays.
func TestCheckFollowsThePlanningToolsRules(t *testing.T) {
	const link = "<PredecessorUID>1</PredecessorUID><Type>1</Type>"
	for _, c := range []struct {
		name, file, finish, note string
		changes                  []string
	}{
		{name: "08:01 is a shift's opening", file: "one-minute.xer", finish: "03-05T16:00"},
		{name: "a milestone at the data date waits for an opening", file: "milestone-at-data-date.xer", finish: "03-09T16:00"},
		{name: "also with no stored dates", file: "milestone-at-data-date.xer", finish: "03-09T16:00", changes: []string{"early_", "late_"}},
		{name: "a task of no duration waits for an opening", file: "zero-duration-task.xer", finish: "03-09T16:00"},
		{name: "a constraint does not hold started work", file: "constraint-on-started.xer", finish: "03-09T16:00", note: "work under way"},
		{name: "nor does a mandatory one", file: "constraint-on-started.xer", finish: "03-09T16:00", changes: []string{"CS_MEOA", "CS_MANDFIN"}},
		{name: "an exception with no date", file: "empty-exception.xer", finish: "01-06T17:00", note: "no date"},
		{name: "the remaining duration holds the gap", file: "split-fixed-duration.xml", finish: "03-12T17:00"},
		{name: "a latest start before the project's", file: "latest-start-before-project.xml", finish: "03-08T17:00"},
		{name: "monthly beats weekly", file: "recurring.xml", finish: "01-18T17:00"},
		{name: "a manual summary's own finish", file: "manual-summary.xml", finish: "01-18T17:00", note: "manual summary"},
		{name: "a lag as a duration", file: "priority.xml", finish: "01-15T17:00", changes: []string{link, link + "<LinkLag>PT16H0M0S</LinkLag>"}},
		{name: "a lead as a duration", file: "priority.xml", finish: "01-12T17:00", changes: []string{link, link + "<LinkLag>-P1D</LinkLag>"}},
		{
			name: "dates that break a link through an inactive task", file: "inactive-link.xml", finish: "01-29T17:00", note: "broken by the file's dates",
			changes: []string{"PT40H", "PT160H", "2027-01-08T17", "2027-01-29T17"},
		},
	} {
		t.Run(c.name, func(t *testing.T) {
			p := read(t, source(t, c.file, c.changes...), format.ReadOptions{})
			if got := checked(t, p); got.GetFinishDate() != "2027-"+c.finish+":00" || got.GetDatesDiffering() > 0 {
				t.Errorf("the finish is %s, want %s; differences %v", got.GetFinishDate(), c.finish, got.GetDifferences())
			}
			says(t, p, c.note)
		})
	}
}

func TestForecastsHonourWhatTheFileSaysOfResources(t *testing.T) {
	const (
		onePeriod = "<AvailabilityPeriods>"
		early     = onePeriod + "<AvailabilityPeriod><AvailableFrom>1984-01-01T00:00:00</AvailableFrom><AvailableTo>2027-01-05T23:59:00</AvailableTo><AvailableUnits>1</AvailableUnits></AvailabilityPeriod>"
		leave     = "<Exceptions><Exception><TimePeriod><FromDate>2027-01-18T00:00:00</FromDate><ToDate>2027-01-29T23:59:00</ToDate></TimePeriod><Type>1</Type><DayWorking>0</DayWorking></Exception></Exceptions>"
		partTime  = "<WeekDays><WeekDay><DayType>4</DayType><DayWorking>0</DayWorking></WeekDay></WeekDays>"
		rates     = "%F\trsrc_id\tmax_qty_per_hr\tcost_per_qty\n%R\t1\t1\t10"
	)
	doubled := &pb.Factors{Low: 2, High: 2}
	for _, c := range []struct {
		name, file, finish, note string
		changes                  []string
		spread                   *pb.Factors
	}{
		{name: "a limit that binds", file: "default-limit.xer", finish: "04-02T16:00", note: "GANG has 1 and peaks at 5"},
		{name: "the day shift's limit", file: "shift-limit.xer", finish: "01-08T17:00", note: "each shift"},
		{name: "work over duration", file: "peak.xml", finish: "01-15T17:00", note: "work over the duration"},
		{name: "a crane that comes later", file: "availability.xml", finish: "03-05T17:00", note: "Crane on 1 until 2027-03-01"},
		{name: "a crane that is away in between", file: "availability.xml", finish: "03-03T17:00", changes: []string{onePeriod, early}},
		{
			name: "a gang that comes later", file: "default-limit.xer", finish: "03-19T16:00", note: "GANG on T0 until 2027-03-15",
			changes: []string{rates, "%F\trsrc_id\tmax_qty_per_hr\tstart_date\n%R\t1\t5\t2027-03-15 00:00\n%R\t1\t0\t2020-01-01 00:00"},
		},
		{name: "one of two on leave", file: "leave.xml", finish: "02-12T17:00", spread: doubled},
		// Wednesdays are off, so the file's week holds four days of joint work, and twice that takes two weeks.
		{name: "one of two part time", file: "leave.xml", finish: "01-29T17:00", spread: doubled, changes: []string{leave, partTime}},
		{
			name: "leave that a fixed duration ignores", file: "leave.xml", finish: "01-15T17:00", note: "Fitter on 2",
			changes: []string{leave, partTime, "<Name>Job 2</Name>", "<Type>1</Type>"},
		},
		{name: "a manual summary's buffer", file: "manual-summary.xml", finish: "01-19T17:00", spread: doubled},
		{name: "a buffer used up", file: "manual-summary.xml", finish: "01-27T17:00", spread: &pb.Factors{Low: 6, High: 6}},
	} {
		t.Run(c.name, func(t *testing.T) {
			p := read(t, source(t, c.file, c.changes...), format.ReadOptions{})
			if got := finish(t, p, &pb.Options{Spread: c.spread}); got != "2027-"+c.finish+":00" {
				t.Errorf("the finish is %s, want %s", got, c.finish)
			}
			if differences := checked(t, p).GetDifferences(); len(differences) > 0 {
				t.Errorf("check finds differences: %v", differences)
			}
			says(t, p, c.note)
		})
	}
}

func TestAResourceDependentActivityWaitsForEachOfItsResources(t *testing.T) {
	var leave strings.Builder
	for _, day := range []string{"46454", "46455", "46456", "46457", "46458"} { // 8 to 12 March
		leave.WriteString("(0||0(d|" + day + ")())")
	}
	p := read(t, source(t, "default-limit.xer",
		"%T\tTASK\n", "%F\tclndr_id\tbase_clndr_id\tclndr_data\n%R\t2\t1\t(0||CalendarData()((0||Exceptions()("+leave.String()+"))))\n%T\tTASK\n",
		"T0\t1\tTT_Task", "T0\t1\tTT_Rsrc",
		"rsrc_type\n%R\t1\tGANG\tRT_Labor", "clndr_id\n%R\t1\tGANG\t1\n%R\t2\tFITTER\t2",
		"%E", "%R\t1\t2\t40\t1\n%E"), format.ReadOptions{})
	if got := finish(t, p, &pb.Options{Unlimited: true, Spread: &pb.Factors{Low: 2, High: 2}}); got != "2027-03-19T16:00:00" {
		t.Errorf("ten days around a week of leave end on %s", got)
	}
}

func TestLinksPassThroughAnInactiveTask(t *testing.T) {
	p := read(t, source(t, "inactive-link.xml"), format.ReadOptions{With: []format.Source{source(t, "inactive-link.csv")}})
	if got := finish(t, p, &pb.Options{}); got != "2027-02-02T17:00:00" {
		t.Errorf("the finish is %s", got)
	}
}

func TestPlannedDatesWrittenAsActualsAreNotProgress(t *testing.T) {
	p := read(t, source(t, "planned-as-actual.xml"), format.ReadOptions{})
	result := solved(t, p, pb.Question_SIMULATE, &pb.Options{Spread: &pb.Factors{Low: 1, High: 2}, Brief: true})
	if mean := result.GetMakespan().GetMean(); math.Abs(mean-14) > 0.05 {
		t.Errorf("the mean is %g days, want 14", mean)
	}
	says(t, p, "TaskJuggler")
}

func TestTheHigherPriorityGoesFirst(t *testing.T) {
	for priority, start := range map[string]string{"1000": "2027-01-04T08:00:00", "501": "2027-01-04T08:00:00", "500": "2027-01-11T08:00:00"} {
		p := read(t, source(t, "priority.xml", "<Priority>1000", "<Priority>"+priority), format.ReadOptions{})
		if got := solved(t, p, pb.Question_SIMULATE, &pb.Options{}).GetActivities()[1].GetStart().GetMaxDate(); got != start {
			t.Errorf("at priority %s task 2 starts on %s, want %s", priority, got, start)
		}
	}
}

func TestForecastsKeepHolidaysThatTheStoredDatesIgnore(t *testing.T) {
	p := read(t, source(t, fixture.Shared(t, "data/schedules/harbour_baseline.xer")), format.ReadOptions{})
	if got := finish(t, p, &pb.Options{Unlimited: true}); !strings.HasPrefix(got, "2014-09-12") {
		t.Errorf("the finish is %s", got)
	}
	says(t, p, "Forecasts keep them")
}
