// Package calibrate fits an uncertainty profile to finished projects, and tests it on projects that
// were left out of the fit.
//
// Each project is wound back to how it stood at its start, and a third and two thirds of the way
// through. The profile is the one whose forecasts from there come nearest to the real finishes.
package calibrate

import (
	"context"
	"fmt"
	"runtime"
	"slices"

	"golang.org/x/sync/errgroup"
	"google.golang.org/protobuf/proto"

	"github.com/tstar/tstar/internal/diag"
	"github.com/tstar/tstar/internal/model/sample"
	"github.com/tstar/tstar/internal/solve"
	"github.com/tstar/tstar/internal/task"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

const (
	// enoughProjects stand on their own. Fewer count for that share, and the built-in profile for the rest.
	enoughProjects = 30
	// mostFolds is how many times the fit is repeated, each time without a different part of the projects.
	mostFolds = 10
	// testReplications are behind each forecast of a project that was left out.
	testReplications = 2000
)

// stages are the shares of a project's real duration at which it is forecast.
var stages = [...]float64{0, 1.0 / 3, 2.0 / 3}

// percentiles are those by which a forecast is scored.
var percentiles = [...]float64{0.1, 0.5, 0.8, 0.9, 0.95}

// A Schedule is a valid portfolio, with the name of its file.
type Schedule struct {
	Name      string
	Portfolio *pb.Portfolio
}

// Run fits a profile to the finished projects of the schedules. Its answer depends on nothing else.
func Run(ctx context.Context, schedules []Schedule) (*pb.Calibration, error) {
	var notes diag.Notes
	var projects []*project
	for _, s := range schedules {
		projects = append(projects, finishedProjects(s, &notes)...)
	}
	if len(projects) == 0 {
		faults := diag.FaultList{}
		faults.Add("", "there is no finished project with a baseline to learn from; until there is, use --uncertainty typical")
		for _, line := range notes.Lines() {
			faults.Add("", "%s", line)
		}
		return nil, &faults
	}
	noise := activityDeviation(projects)
	if err := each(ctx, len(projects), func(k int) error { return projects[k].prepare(noise, sample.Stream{Seed: uint64(k)}) }); err != nil {
		return nil, err
	}
	c := &pb.Calibration{Profile: fit(projects), Projects: uint32(len(projects)), OwnShare: ownShare(len(projects))}
	c.Profile.Source = fmt.Sprintf("%d finished projects", len(projects))
	if len(projects) == 1 {
		c.Profile.Source = "1 finished project"
	}
	if c.GetOwnShare() < 1 {
		c.Profile.Source += ", leaning on the built-in profile"
		c.Warnings = append(c.Warnings, fmt.Sprintf("there is too little data for a profile of its own, which takes %d finished projects: "+
			"the %d here count for %.0f%% of each value, and the built-in profile for the rest", enoughProjects, len(projects), 100*c.GetOwnShare()))
	}
	c.Warnings = append(c.Warnings, notes.Lines()...)
	var err error
	c.Stages, err = crossValidate(ctx, projects)
	return c, err
}

// crossValidate forecasts each project, as simulate does, with a profile that was fitted without it.
func crossValidate(ctx context.Context, projects []*project) ([]*pb.StageScore, error) {
	profiles := make([]*pb.Profile, min(mostFolds, len(projects)))
	err := each(ctx, len(profiles), func(fold int) error {
		var others []*project
		for k, p := range projects {
			if k%len(profiles) != fold {
				others = append(others, p)
			}
		}
		profiles[fold] = fit(others)
		return nil
	})
	if err != nil {
		return nil, err
	}
	forecasts := make([][len(stages)]quantiles, len(projects))
	err = each(ctx, len(projects), func(k int) (err error) {
		for stage := 0; stage < len(stages) && err == nil; stage++ {
			forecasts[k][stage], err = simulate(ctx, projects[k].rewind(stages[stage]), profiles[k%len(profiles)])
		}
		return err
	})
	var scores []*pb.StageScore
	for stage, share := range stages {
		var met quantiles
		score, n := &pb.StageScore{Share: share}, float64(len(projects))
		for k, p := range projects {
			score.Loss += p.loss(forecasts[k][stage]) / n
			for q, forecast := range forecasts[k][stage] {
				if p.realFinish <= forecast+float64(sameMoment*p.plannedLength) {
					met[q]++
				}
			}
		}
		score.P10, score.P50, score.P80, score.P90, score.P95 = met[0]/n, met[1]/n, met[2]/n, met[3]/n, met[4]/n
		scores = append(scores, score)
	}
	return scores, err
}

// sameMoment, as a share of a project's planned length, absorbs the rounding of dates and quantiles.
const sameMoment = 1e-4

func simulate(ctx context.Context, p *pb.Portfolio, profile *pb.Profile) (quantiles, error) {
	job, err := solve.Prepare(p, pb.Question_SIMULATE, &pb.Options{Profile: profile, Brief: true, Replications: proto.Uint32(testReplications)})
	if err != nil {
		return quantiles{}, fmt.Errorf("forecasting %s: %w", p.GetName(), err)
	}
	result, err := job.Solve(ctx, task.Pool{Model: job.Model(), Threads: 1}, task.Hooks{})
	finish := result.GetMakespan()
	return quantiles{finish.GetP10(), finish.GetP50(), finish.GetP80(), finish.GetP90(), finish.GetP95()}, err
}

// each does the work for every number below n, on all cores.
func each(ctx context.Context, n int, work func(k int) error) error {
	var group errgroup.Group
	group.SetLimit(runtime.GOMAXPROCS(0))
	for k := range n {
		group.Go(func() error {
			if err := ctx.Err(); err != nil {
				return err
			}
			return work(k)
		})
	}
	return group.Wait()
}

// quantile interpolates in sorted values, each of which stands for the middle of an equal share.
func quantile(sorted []float64, share float64) float64 {
	place := max(0, min(float64(len(sorted)-1), float64(share*float64(len(sorted)))-0.5))
	below := int(place)
	above := min(below+1, len(sorted)-1)
	return sorted[below] + float64((place-float64(below))*(sorted[above]-sorted[below]))
}

func median(values []float64) float64 { return quantile(slices.Sorted(slices.Values(values)), 0.5) }
