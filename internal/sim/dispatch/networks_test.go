package dispatch

import (
	"fmt"
	"os"
	"testing"

	"google.golang.org/protobuf/encoding/protojson"

	"github.com/tstar/tstar/internal/fixture"
	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/model/sample"
	"github.com/tstar/tstar/internal/portfolio/adjust"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

var realSchedules = []string{"expressway", "plant", "towers", "gasworks"}

func realSchedule(tb testing.TB, name string) *model.Model {
	text, err := os.ReadFile(fixture.Shared(tb, "data/networks/"+name+".json"))
	p := &pb.Portfolio{}
	if err == nil {
		err = protojson.Unmarshal(text, p)
	}
	if err == nil {
		p, err = adjust.Apply(p, &pb.Options{Spread: &pb.Factors{Low: 0.8, High: 1.5}})
	}
	if err != nil {
		tb.Fatal(err)
	}
	return build(tb, p)
}

func BenchmarkRealSchedules(b *testing.B) {
	for _, name := range realSchedules {
		m, open := realSchedule(b, name), 0
		for i := range m.Activities {
			open += int(flag(m.Activities[i].Progress != model.Finished))
		}
		s := Borrow(m)
		for _, unlimited := range []bool{false, true} {
			plan, err := m.DefaultPlan(m.GivenLevels())
			if err != nil {
				b.Fatal(err)
			}
			for r := 0; unlimited && r < len(plan.Levels); r++ {
				plan.Levels[r] = m.Resources[r].Ample
			}
			b.Run(fmt.Sprint(name, "/unlimited=", unlimited), func(b *testing.B) {
				s.Load(plan, nil)
				for first := 0; b.Loop(); first += sample.Lanes {
					s.Run(sample.Stream{}, first, sample.Lanes, readMakespan)
				}
				b.ReportMetric(float64(b.Elapsed())/float64(b.N*sample.Lanes*open), "ns/activity")
			})
			if !unlimited {
				b.Run(name+"/load", func(b *testing.B) {
					for b.Loop() {
						s.Load(plan, nil)
						s.lockstep.prepare(&s.plan)
					}
				})
			}
		}
	}
}
