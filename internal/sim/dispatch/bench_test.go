package dispatch

import (
	"fmt"
	"math/rand/v2"
	"strconv"
	"testing"

	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/model/sample"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// A shape describes a portfolio of projects of 120 activities on shared resources.
type shape struct {
	name             string
	projects, atOnce int
	resources, uses  int // an activity needs up to uses of them
	level            float64
	lags             bool
}

var shapes = []shape{
	{"project", 1, 1, 4, 4, 25, false},
	{"unlimited", 1, 1, 4, 4, 1e6, false},
	{"lags", 1, 1, 4, 4, 25, true},
	{"trades", 10, 5, 30, 1, 12, false},
	{"staggered", 84, 10, 4, 4, 160, false},
	{"together", 84, 84, 4, 4, 1300, false},
	{"long", 840, 10, 4, 4, 160, false},
	{"resources", 84, 84, 5000, 2, 10, false},
	{"backlog", 840, 840, 1, 1, 10, false},
}

func (s shape) load(tb testing.TB) (*model.Model, *model.Plan) {
	r, p := rand.New(rand.NewPCG(1, 1)), &pb.Portfolio{}
	for k := range s.resources {
		p.Resources = append(p.Resources, &pb.Resource{Id: strconv.Itoa(k), Level: new(s.level)})
	}
	for k := range s.projects {
		release := float64(k * 120 / s.atOnce)
		project := &pb.Project{Id: strconv.Itoa(k), Release: release, Deadline: new(release + 150)}
		p.Projects = append(p.Projects, project)
		for i := range 120 {
			days := float64(1 + r.IntN(10))
			a := &pb.Activity{Id: fmt.Sprint(k, ".", i), Project: project.Id, Duration: &pb.Distribution{Min: 0.6 * days, Max: 1.6 * days}, Demands: map[string]float64{}}
			for range s.uses {
				a.Demands[strconv.Itoa(r.IntN(s.resources))] = float64(1 + r.IntN(10))
			}
			for links := 1 + r.IntN(3); i > 2 && links > 0; links-- {
				l := &pb.Link{Id: fmt.Sprint(k, ".", i-1-r.IntN(min(i, 30)))}
				if s.lags && r.IntN(3) == 0 {
					l.Type, l.Lag = pb.Link_Type(1+r.IntN(3)), float64(r.IntN(3))
				}
				a.Predecessors = append(a.Predecessors, l)
			}
			p.Activities = append(p.Activities, a)
		}
	}
	m := build(tb, p)
	plan, err := m.DefaultPlan(m.GivenLevels())
	if err != nil {
		tb.Fatal(err)
	}
	return m, plan
}

// layers returns a hundred layers of activities. Each follows two of the layer before, and needs one
// unit of one of ten scarce resources, so the number that wait grows with the count.
func layers(count int) *pb.Portfolio {
	r, p, width := rand.New(rand.NewPCG(1, 2)), &pb.Portfolio{}, count/100
	for k := range 10 {
		p.Resources = append(p.Resources, &pb.Resource{Id: strconv.Itoa(k), Level: new(float64(max(2, count/1500)))})
	}
	for k := range count {
		days := float64(2 + r.IntN(11))
		a := &pb.Activity{Id: strconv.Itoa(k), Duration: &pb.Distribution{Min: days - 1, Likely: &days, Max: 2 * days}, Demands: map[string]float64{strconv.Itoa(r.IntN(10)): 1}}
		for links := 2; k >= width && links > 0; links-- {
			a.Predecessors = append(a.Predecessors, &pb.Link{Id: strconv.Itoa(max(0, k-width-r.IntN(width)))})
		}
		p.Activities = append(p.Activities, a)
	}
	return p
}

func BenchmarkWaiting(b *testing.B) {
	for _, count := range []int{4000, 40_000} {
		m := build(b, layers(count))
		plan, err := m.DefaultPlan(m.GivenLevels())
		if err != nil {
			b.Fatal(err)
		}
		s := Borrow(m)
		s.Load(plan, nil)
		s.Run(sample.Stream{}, 0, sample.Lanes, readMakespan)
		b.Run(strconv.Itoa(count), func(b *testing.B) {
			for first := 0; b.Loop(); first += sample.Lanes {
				s.Run(sample.Stream{}, first, sample.Lanes, readMakespan)
			}
			b.ReportMetric(float64(b.Elapsed())/float64(b.N*sample.Lanes*count), "ns/activity")
		})
	}
}

func readMakespan(b *Batch) { b.Finish(model.Everything) }

func BenchmarkRun(b *testing.B) {
	for _, shape := range shapes {
		b.Run(shape.name, func(b *testing.B) {
			m, plan := shape.load(b)
			for _, s := range simulators(m) {
				s.Load(plan, nil)
				for _, count := range []int{sample.Group, sample.Lanes} {
					b.Run(fmt.Sprint(s.path, "/", count), func(b *testing.B) {
						s.Run(sample.Stream{}, 0, count, readMakespan)
						for first := 0; b.Loop(); first += count {
							s.Run(sample.Stream{}, first, count, readMakespan)
						}
						b.ReportMetric(float64(b.Elapsed())/float64(b.N*count*len(m.Activities)), "ns/activity")
					})
				}
			}
		})
	}
}
