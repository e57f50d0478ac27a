// Package check computes a portfolio's dates and cost as planning tools do, and compares them with theirs.
package check

import (
	"slices"

	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/model/worktime"
	"github.com/tstar/tstar/internal/portfolio"
	"github.com/tstar/tstar/internal/portfolio/adjust"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// Check describes a portfolio that package validate has accepted.
func Check(p *pb.Portfolio) (*pb.Check, error) {
	m, err := portfolio.BuildOnWallClock(p)
	if err != nil {
		return nil, err
	}
	c := describe(m)
	_, finishes := m.CriticalPath(m.MeanDurations(m.DefaultModes()))
	c.ForecastFinishDate = m.Axis.StartDate(slices.Max(finishes))
	if restsOnOtherInputs(p) {
		if m, err = portfolio.BuildOnWallClock(asStored(p)); err != nil {
			return nil, err
		}
	}
	path := newPath(m)
	end := slices.Max(path.finishes)
	c.Finish, c.FinishDate = m.Axis.Time(float64(end)), m.Axis.StartDate(end)
	if p.GetStartDate() != "" {
		path.compare(c)
	}
	c.Cost, c.Findings = path.compareCost(), findings(path)
	return c, nil
}

func describe(m *portfolio.Indexed) *pb.Check {
	p := m.Source
	c := &pb.Check{
		Name: p.GetName(), Activities: uint32(len(m.Activities)), Resources: uint32(len(m.Resources)),
		Projects: uint32(len(m.Projects)), Risks: uint32(len(p.GetRisks())), Calendars: uint32(len(p.GetCalendars())),
		StartDate: m.Axis.StartDate(0), DataDate: dataDate(p), Warnings: slices.Concat(m.Warnings, adjust.Warnings(p)),
	}
	c.Coverage = portfolio.CoverageOf(p)
	c.Uncertain = c.GetCoverage().GetUncertain()
	for i := range m.Activities {
		a := &m.Activities[i]
		for range m.GivenLinks(int32(i)) {
			c.Links++
		}
		switch a.Progress {
		case model.Finished:
			c.Finished++
		case model.UnderWay:
			c.UnderWay++
		case model.NotStarted:
		}
	}
	return c
}

func dataDate(p *pb.Portfolio) (latest string) {
	if t, err := worktime.Parse(p.GetDataDate()); err == nil {
		return worktime.Format(t)
	}
	for _, project := range p.GetProjects() {
		if t, err := worktime.Parse(project.GetDataDate()); err == nil {
			latest = max(latest, worktime.Format(t))
		}
	}
	return latest
}
