package adjust

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"google.golang.org/protobuf/proto"

	"github.com/tstar/tstar/internal/diag"
	"github.com/tstar/tstar/internal/format/jsonyaml"
	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/portfolio"
	"github.com/tstar/tstar/internal/portfolio/validate"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

func parsed[M proto.Message](t *testing.T, m M, yaml string) M {
	t.Helper()
	if err := jsonyaml.Read("test", jsonyaml.YAML(yaml), m); err != nil {
		t.Fatal(err)
	}
	return m
}

func applied(t *testing.T, p *pb.Portfolio, o *pb.Options) *pb.Portfolio {
	t.Helper()
	before := proto.Clone(p)
	q, err := Apply(p, o)
	if err != nil || !proto.Equal(p, before) {
		t.Fatalf("it failed (%v) or changed its argument", err)
	}
	return q
}

func TestActivities(t *testing.T) {
	const spread, crews = "spread: {low: 0.5, high: 2}", "crews: {low: 0.5, high: 2}"
	for _, c := range [][3]string{
		{spread, "duration: {min: 4, max: 4}", "duration: {min: 2, max: 8}"},
		{spread, "duration: {law: TRIANGULAR, min: 4, likely: 4, max: 4}", "duration: {min: 2, max: 8}"},
		{spread, "duration: {law: LOGNORMAL, mean: 4}", "duration: {min: 2, max: 8}"},
		{spread, "modes: [{duration: {min: 4, max: 4}}, {duration: {min: 1, max: 2}}]", "modes: [{duration: {min: 2, max: 8}}, {duration: {min: 1, max: 2}}]"},
		{spread, "rate: {min: 1, work: {min: 4, max: 4}}", "rate: {min: 1, work: {min: 2, max: 8}}"},
		{spread, "duration: {law: EXPONENTIAL, mean: 4}"},
		{spread, "duration: {min: -4, max: -4}"},
		{spread, "duration: {min: 4, max: 4}, actual_finish_date: 2027-01-04"},
		{crews, "duration: {min: 4, max: 6}, demands: {men: 3}", "rate: {resource: men, min: 2, max: 6, work: {min: 12, max: 18}}"},
		{crews + ", " + spread, "duration: {min: 4, max: 4}, demands: {crane: 1}", "rate: {resource: crane, min: 1, max: 2, work: {min: 2, max: 8}}"},
		{crews, "duration: {min: 12, max: 12}, demands: {men: 2, crane: 1}", `modes: [
			{duration: {min: 12, max: 12}, demands: {men: 2, crane: 1}}, {duration: {min: 24, max: 24}, demands: {men: 1, crane: 0.5}},
			{duration: {min: 8, max: 8}, demands: {men: 3, crane: 1.5}}, {duration: {min: 6, max: 6}, demands: {men: 4, crane: 2}}]`},
		{crews, "duration: {min: 4, max: 4}, demands: {men: 2}, actual_start_date: 2027-01-04"},
		{crews, "duration: {}, demands: {men: 2}"},
		{crews, "duration: {min: 4, max: 4}, demands: {unknown: 2}"},
	} {
		p := parsed(t, &pb.Portfolio{}, "{resources: [{id: men}, {id: crane}], activities: [{"+c[1]+"}]}")
		want := p.GetActivities()[0]
		if c[2] != "" {
			want = parsed(t, &pb.Activity{}, "{"+strings.ReplaceAll(c[2], "\t", "")+"}")
		}
		if got := applied(t, p, parsed(t, &pb.Options{}, "{"+c[0]+"}")).GetActivities()[0]; !proto.Equal(got, want) {
			t.Errorf("%s made %s into %s", c[0], c[1], jsonyaml.OneLine(got))
		}
	}
}

func TestCrewsHoldWorkConstant(t *testing.T) {
	random := rand.New(rand.NewPCG(7, 8))
	for range 500 {
		p := &pb.Portfolio{Activities: []*pb.Activity{{Id: "a", Duration: &pb.Distribution{Min: 10, Max: 20}, Demands: map[string]float64{}}}}
		for _, id := range []string{"x", "y", "z"}[:1+random.IntN(3)] {
			p.Resources = append(p.Resources, &pb.Resource{Id: id, MinLevel: new(0.0), Step: new([]float64{1, 0.1, 2}[random.IntN(3)])})
			p.Activities[0].Demands[id] = float64(1+random.IntN(40)) / 4
		}
		f := &pb.Factors{Low: float64(1+random.IntN(10)) / 10, High: float64(10+random.IntN(20)) / 10}
		q := applied(t, p, &pb.Options{Crews: f})
		if err := validate.Portfolio(q, nil); err != nil {
			t.Fatal(err)
		}
		m, _ := portfolio.Build(q, nil)
		hasOwnCrew := false
		for _, mode := range m.Activities[0].Modes {
			mean := m.Axis.Span(mode.Duration.Mean())
			hasOwnCrew = hasOwnCrew || math.Abs(mean-14) < 1e-6
			for s, r := range p.GetResources() {
				factor := model.Amount(mode.Demand(int32(s))) / p.Activities[0].Demands[r.GetId()]
				if math.Abs(factor*mean-14) > 1e-5 || factor < f.GetLow()-1e-6 || factor > f.GetHigh()+1e-6 {
					t.Fatalf("%v made %v into %v", f, p, q)
				}
			}
		}
		if !hasOwnCrew {
			t.Fatalf("%v lost the given crew of %v", f, p)
		}
	}
}

func TestDeadlineAndConfidence(t *testing.T) {
	dated := parsed(t, &pb.Portfolio{}, "{start_date: 2027-01-04, deadline_date: 2027-02-01, confidence: 0.5}")
	numeric := applied(t, dated, &pb.Options{Deadline: new(0.0), Confidence: new(0.7)})
	if got := jsonyaml.OneLine(numeric); got != `{deadline: 0, confidence: 0.7, start_date: "2027-01-04"}` {
		t.Errorf("got %s", got)
	}
	if q := applied(t, numeric, &pb.Options{DeadlineDate: "2027-03-01"}); q.Deadline != nil || q.GetDeadlineDate() != "2027-03-01" {
		t.Errorf("got %v", q)
	}
	if _, err := Apply(&pb.Portfolio{}, &pb.Options{DeadlineDate: "2027-03-01"}); !diag.IsFault(err) {
		t.Errorf("a date without a start gave %v", err)
	}
}

func TestWarnsOfNoUncertainty(t *testing.T) {
	p := parsed(t, &pb.Portfolio{}, "activities: [{id: a, duration: {min: 2, max: 2}}]")
	if w := Warnings(p); len(w) != 1 || !strings.Contains(w[0], "--spread") || !strings.Contains(w[0], "--with") {
		t.Errorf("got %q", w)
	}
	if w := Warnings(applied(t, p, &pb.Options{Spread: &pb.Factors{Low: 1, High: 2}})); w != nil {
		t.Errorf("with a spread: %q", w)
	}
	p.Risks = []*pb.Risk{{Probability: new(0.5), Activities: []string{"a"}, Delay: &pb.Distribution{Min: 1, Max: 1}}}
	if w := Warnings(p); w != nil {
		t.Errorf("with a risk: %q", w)
	}
}
