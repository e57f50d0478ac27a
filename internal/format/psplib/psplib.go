// Package psplib reads the benchmark formats of the scheduling literature: PSPLIB's single-mode
// .sm and Patterson's .rcp.
package psplib

import (
	"slices"
	"strconv"

	"github.com/tstar/tstar/internal/diag"
	"github.com/tstar/tstar/internal/format/draft"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// A job is numbered by its position, from 1.
type job struct {
	line       int
	duration   int
	demands    []int
	successors []int
}

func (j *job) isDummy() bool {
	return j.duration == 0 && !slices.ContainsFunc(j.demands, func(units int) bool { return units != 0 })
}

// portfolio names activities by their job numbers and resources R1, R2 and so on. It drops the
// first and the last job if they are the customary dummies.
func portfolio(file string, levels []int, jobs []job) (*draft.Draft, error) {
	d := draft.New(file, &pb.Portfolio{})
	p := d.Portfolio
	for s, level := range levels {
		p.Resources = append(p.Resources, &pb.Resource{Id: "R" + strconv.Itoa(s+1), Level: new(float64(level))})
	}
	isFirst := func(j job) bool { return slices.Contains(j.successors, 1) }
	byNumber := make([]*pb.Activity, len(jobs)+1)
	for k, j := range jobs {
		if j.isDummy() && (k == 0 && !slices.ContainsFunc(jobs, isFirst) || k == len(jobs)-1 && len(j.successors) == 0) {
			continue
		}
		a := &pb.Activity{
			Id:       strconv.Itoa(k + 1),
			Duration: &pb.Distribution{Min: float64(j.duration), Max: float64(j.duration)},
			Demands:  map[string]float64{},
		}
		for s, units := range j.demands {
			if units != 0 {
				a.Demands[p.Resources[s].GetId()] = float64(units)
			}
		}
		d.SetOrigin("activities", len(p.Activities), draft.Origin{File: file, Line: j.line})
		p.Activities, byNumber[k+1] = append(p.Activities, a), a
	}
	for k, j := range jobs {
		for _, number := range j.successors {
			if number < 1 || number > len(jobs) {
				return nil, faultAt(file, j.line, "job %d has the successor %d, but the jobs are 1 to %d", k+1, number, len(jobs))
			}
			if from, to := byNumber[k+1], byNumber[number]; from != nil && to != nil {
				to.Predecessors = append(to.Predecessors, &pb.Link{Id: from.GetId()})
			}
		}
	}
	return d, nil
}

func faultAt(file string, line int, format string, args ...any) error {
	return diag.NewFault(draft.Origin{File: file, Line: line}.String(), format, args...)
}
