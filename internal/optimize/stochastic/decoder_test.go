package stochastic

import (
	"math/rand/v2"
	"slices"
	"testing"

	"google.golang.org/protobuf/encoding/protojson"

	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/portfolio"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// site has a rate, a table of modes, a hired crane, a priority, and an FF link whose anchor depends on
// the rate.
func site(t *testing.T) *model.Model {
	t.Helper()
	p := &pb.Portfolio{}
	err := protojson.Unmarshal([]byte(`{"deadline": 60,
		"resources": [{"id": "crew", "cost": 3, "minLevel": 2, "maxLevel": 9}, {"id": "crane", "dayRate": 100, "minLevel": 1, "maxLevel": 2}],
		"activities": [
			{"id": "lay", "rate": {"resource": "crew", "min": 2, "max": 6, "work": {"min": 60, "max": 90}}},
			{"id": "test", "duration": {"min": 2, "max": 4}, "predecessors": [{"id": "lay", "type": "FF"}]},
			{"id": "frame", "modes": [
				{"duration": {"min": 8, "max": 13}, "demands": {"crew": 2}},
				{"duration": {"min": 4, "max": 8}, "demands": {"crew": 3, "crane": 2}}]},
			{"id": "unload", "priority": 5, "duration": {"min": 1, "max": 2}, "demands": {"crane": 1}}]}`), p)
	if err != nil {
		t.Fatal(err)
	}
	indexed, err := portfolio.Build(p, nil)
	if err != nil {
		t.Fatal(err)
	}
	return indexed.Model
}

func TestEveryGenomeGivesAPlanWithinTheRules(t *testing.T) {
	m, rng := site(t), rand.New(rand.NewPCG(1, 2))
	d, crews := newDecoder(m), map[int32]bool{}
	for range 500 {
		g := genome{Genes: make([]float64, d.genes)}
		for k := range g.Genes {
			g.Genes[k] = 2 * rng.NormFloat64()
		}
		plan := d.decode(&g).Clone()
		crews[plan.Modes[0]] = true
		for i := range int32(len(m.Activities)) {
			if !m.Mode(plan, i).Fits(plan.Levels) {
				t.Fatalf("mode %d of %s does not fit %v", plan.Modes[i], m.Place(i), plan.Levels)
			}
		}
		if !slices.IsSortedFunc(plan.Order, m.ComparePrecedence) {
			t.Fatalf("the order %v ignores the planner's priority", plan.Order)
		}
		if want := m.AnchorsOf(plan.Modes).Holds; len(want) != 1 || !slices.Equal(plan.Holds, want) {
			t.Fatalf("the holds are %v, want the anchor %v", plan.Holds, want)
		}

		sent, err := subject{Genome: d.encode(plan)}.pack().unpack()
		if err != nil {
			t.Fatal(err)
		}
		again := d.decode(&sent.Genome)
		if !slices.Equal(again.Levels, plan.Levels) || !slices.Equal(again.Modes, plan.Modes) || !slices.Equal(again.Order, plan.Order) || !slices.Equal(again.Holds, plan.Holds) {
			t.Fatalf("%+v came back as %+v", plan, again)
		}
	}
	if len(crews) != 5 {
		t.Errorf("only the crews %v were decoded", crews)
	}
}
