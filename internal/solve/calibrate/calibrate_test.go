package calibrate

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/tstar/tstar/internal/diag"
	"github.com/tstar/tstar/internal/model/worktime"
	"github.com/tstar/tstar/internal/portfolio"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

const startDate = "2001-01-01"

var weekdays = portfolio.CalendarsOf(&pb.Portfolio{StartDate: startDate})[""]

// dates turns working days from the start into dates.
func dates(start, finish float64) (from, to string) {
	origin, _ := worktime.Parse(startDate)
	at := func(days float64) int64 { return weekdays.Work(origin) + int64(math.Round(days*480))*worktime.Minute }
	return worktime.Format(weekdays.Opening(at(start))), worktime.Format(max(weekdays.Opening(at(start)), weekdays.Closing(at(finish))))
}

// simulated returns finished projects whose durations followed the profile. It shares no code with
// the simulator: the networks have only finish-to-start links. The shared factors are evenly spaced
// quantiles in a random order, so that few projects are enough.
func simulated(profile *pb.Profile, count int) (schedules []Schedule) {
	rng := rand.New(rand.NewPCG(1, uint64(count)))
	for n, rank := range rng.Perm(count) {
		z, deviation := distuv.UnitNormal.Quantile((float64(rank)+0.5)/float64(count)), profile.GetProjectDeviationAbove()
		if z < 0 {
			deviation = profile.GetProjectDeviationBelow()
		}
		shared, p := profile.GetProjectMedian()*math.Exp(deviation*z), &pb.Portfolio{StartDate: startDate}
		var plannedEnds, realEnds []float64
		for i := range 24 {
			days := float64(3 + rng.IntN(15))
			a := &pb.Activity{Id: fmt.Sprint(i), Baseline: &pb.Baseline{Duration: &days}}
			var planned, began float64
			for range min(i, 2) {
				before := i - 1 - rng.IntN(min(i, 4))
				a.Predecessors = append(a.Predecessors, &pb.Link{Id: fmt.Sprint(before)})
				planned, began = max(planned, plannedEnds[before]), max(began, realEnds[before])
			}
			plannedEnds = append(plannedEnds, planned+days)
			realEnds = append(realEnds, began+days*shared*math.Exp(profile.GetActivityDeviation()*rng.NormFloat64()))
			a.Baseline.StartDate, a.Baseline.FinishDate = dates(planned, plannedEnds[i])
			a.ActualStartDate, a.ActualFinishDate = dates(began, realEnds[i])
			p.Activities = append(p.Activities, a)
		}
		schedules = append(schedules, Schedule{fmt.Sprint("project", n), p})
	}
	return schedules
}

var known = &pb.Profile{ActivityDeviation: 0.2, ProjectMedian: new(1.25), ProjectDeviationBelow: 0.1, ProjectDeviationAbove: 0.35}

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s is %v, want %v ± %v", what, got, want, tolerance)
	}
}

func TestRecoversAKnownProfile(t *testing.T) {
	c, err := Run(t.Context(), simulated(known, 100))
	if err != nil {
		t.Fatal(err)
	}
	got := c.GetProfile()
	near(t, "the activities' deviation", got.GetActivityDeviation(), 0.2, 0.02)
	near(t, "the median", got.GetProjectMedian(), 1.25, 0.04)
	near(t, "the deviation below", got.GetProjectDeviationBelow(), 0.1, 0.04)
	near(t, "the deviation above", got.GetProjectDeviationAbove(), 0.35, 0.04)
	near(t, "the persistence of a factor that never changes", got.GetPersistence(), 1, 0.05)
	near(t, "the share that met P80 from the start", c.GetStages()[0].GetP80(), 0.8, 0.04)
	if len(c.GetWarnings()) > 0 || c.GetOwnShare() != 1 {
		t.Errorf("the own share is %v, with warnings %q", c.GetOwnShare(), c.GetWarnings())
	}
}

func TestFewProjectsLeanOnTheBuiltInProfile(t *testing.T) {
	for _, count := range []int{1, 6} {
		c, err := Run(t.Context(), simulated(known, count))
		if err != nil {
			t.Fatal(err)
		}
		own, typical := float64(count)/enoughProjects, portfolio.Typical().GetProjectMedian()
		near(t, "the median", c.GetProfile().GetProjectMedian(), typical+own*(1.25-typical), own*0.15)
		if len(c.GetWarnings()) != 1 || !strings.Contains(c.GetWarnings()[0], "too little data") {
			t.Errorf("warnings %q", c.GetWarnings())
		}
	}
}

func TestSaysWhatItLeavesOut(t *testing.T) {
	schedules := simulated(known, 4)
	for _, a := range schedules[0].Portfolio.GetActivities()[12:] {
		a.ActualStartDate, a.ActualFinishDate = "", ""
	}
	for _, a := range schedules[1].Portfolio.GetActivities() {
		a.Baseline = nil
	}
	schedules[2].Portfolio = &pb.Portfolio{Activities: []*pb.Activity{{Id: "a"}}}
	c, err := Run(t.Context(), schedules)
	if err != nil || c.GetProjects() != 1 {
		t.Fatalf("%v, %v", c, err)
	}
	_, err = Run(t.Context(), schedules[:3])
	for _, want := range []string{"(project0), projects are not finished", "(project1), projects lack a baseline", "(project2), files have no dates"} {
		if !slices.ContainsFunc(c.GetWarnings(), func(w string) bool { return strings.Contains(w, want) }) {
			t.Errorf("the warnings %q lack %q", c.GetWarnings(), want)
		}
		if !diag.IsFault(err) || !strings.Contains(err.Error(), want) {
			t.Errorf("with nothing left, the error %v lacks %q", err, want)
		}
	}
}
