package explain

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/tstar/tstar/internal/model"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// mostRanked bounds the risks that get trials. Past it, those that tracing makes likeliest are ranked.
const mostRanked = 100

// A scenario is the portfolio with some risks gone and some measures switched.
type scenario struct{ removed, switched []int32 }

// figures are what a scenario gives, in the user's units. Switching a measure does not add or
// take away its price.
type figures struct {
	time, cost         float64 // at the confidence
	meanTime, meanCost float64
}

func (f figures) minus(g figures) figures {
	return figures{f.time - g.time, f.cost - g.cost, f.meanTime - g.meanTime, f.meanCost - g.meanCost}
}

// bySaving puts the greater saving first: of time, then of money, then of their means.
func bySaving(f, g figures) int {
	return cmp.Or(cmp.Compare(g.time, f.time), cmp.Compare(g.cost, f.cost), cmp.Compare(g.meanTime, f.meanTime), cmp.Compare(g.meanCost, f.meanCost))
}

// A ranker measures scenarios on the same replications, each only once.
type ranker struct {
	*explainer
	replications int
	known        map[string]figures
}

// rankRisks takes out the risk that saves most, then the next of those left, and weighs each measure.
// It also returns how many risks were too many to rank.
func (e *explainer) rankRisks(leads []lead) (ranked []*pb.RankedRisk, unranked int, err error) {
	risks := e.likeliestRisks(leads)
	if len(risks) == 0 {
		return nil, 0, nil
	}
	risks, unranked = risks[:min(len(risks), mostRanked)], max(0, len(risks)-mostRanked)
	slices.Sort(risks)
	var taken, untaken []int32
	for k := range int32(len(e.model.Risks)) {
		if risk := &e.model.Risks[k]; risk.Mitigated {
			taken = append(taken, k)
		} else if risk.Otherwise != nil {
			untaken = append(untaken, k)
		}
	}
	r := &ranker{explainer: e, replications: 1, known: map[string]figures{}}
	if runs := len(risks)*(len(risks)+1)/2 + 1; e.model.Random || len(taken)+len(untaken) > 0 {
		r.replications = e.affordable(rankingBudget, runs)
	}
	order, err := r.order(risks)
	if err != nil {
		return nil, 0, err
	}
	// Each of these lists has the scenarios with none, one, two… of the ranked risks gone.
	asIs, before, after := removals(order, nil), removals(order, taken), removals(order, untaken)
	wanted := slices.Concat(asIs, before, after)
	for _, k := range order {
		if e.model.Risks[k].Otherwise != nil {
			wanted = append(wanted, scenario{switched: []int32{k}})
		}
	}
	if err := r.measure(wanted); err != nil {
		return nil, 0, err
	}
	for place, k := range order {
		saving := func(steps []scenario) *pb.Saving {
			saved := r.of(steps[place]).minus(r.of(steps[place+1]))
			return &pb.Saving{Time: saved.time, Cost: saved.cost}
		}
		risk := &pb.RankedRisk{Id: e.model.Risks[k].ID, TimeSaved: saving(asIs).GetTime(), CostSaved: saving(asIs).GetCost(), Measure: r.weighMeasure(k)}
		if len(taken)+len(untaken) > 0 {
			risk.BeforeMitigation, risk.AfterMitigation = saving(before), saving(after)
		}
		ranked = append(ranked, risk)
	}
	return ranked, unranked, nil
}

// likeliestRisks returns the risks of the register, by what tracing suggests that they save, and then
// by their mean cost.
func (e *explainer) likeliestRisks(leads []lead) []int32 {
	guesses := make([]figures, len(e.model.Source.GetRisks()))
	for _, l := range leads {
		if l.Kind == pb.Driver_RISK {
			guesses[l.Index].time = l.guess
		}
	}
	risks := make([]int32, len(guesses))
	for k := range risks {
		risks[k], guesses[k].cost = int32(k), e.model.Risks[k].Probability*e.model.Risks[k].Cost.Mean()
	}
	slices.SortStableFunc(risks, func(a, b int32) int { return bySaving(guesses[a], guesses[b]) })
	return risks
}

// order ranks the risks. The first place is always tried on every risk. Where the work does not
// allow that for the later places, each is tried on those that saved most when last tried.
func (r *ranker) order(left []int32) (order []int32, err error) {
	savings := map[int32]figures{}
	width := rankingBudget.work / (r.open * r.replications) * 2 / len(left)
	for tried := len(left); tried > 1; tried = min(len(left), width) {
		trials := []scenario{{removed: order}}
		for _, k := range left[:tried] {
			trials = append(trials, scenario{removed: append(slices.Clone(order), k)})
		}
		if err := r.measure(trials); err != nil {
			return nil, err
		}
		for n, k := range left[:tried] {
			savings[k] = r.of(trials[0]).minus(r.of(trials[n+1]))
		}
		byLatest := func(a, b int32) int { return cmp.Or(bySaving(savings[a], savings[b]), cmp.Compare(a, b)) }
		best := slices.MinFunc(left[:tried], byLatest)
		order, left = append(order, best), slices.DeleteFunc(left, func(k int32) bool { return k == best })
		slices.SortFunc(left, byLatest)
	}
	return append(order, left...), nil
}

func removals(order, switched []int32) []scenario {
	steps := make([]scenario, len(order)+1)
	for n := range steps {
		steps[n] = scenario{order[:n], switched}
	}
	return steps
}

// weighMeasure compares the portfolio with and without the risk's measure. It returns nil if there is none.
func (r *ranker) weighMeasure(k int32) *pb.Measure {
	risk := &r.model.Risks[k]
	if risk.Otherwise == nil {
		return nil
	}
	without, with := r.of(scenario{}), r.of(scenario{switched: []int32{k}})
	if risk.Mitigated {
		without, with = with, without
	}
	saved := without.minus(with)
	measure := &pb.Measure{
		Taken: risk.Mitigated, Price: max(risk.Price, risk.Otherwise.Price),
		Saving: &pb.Saving{Time: saved.time, Cost: saved.cost}, MeanCostSaved: saved.meanCost,
	}
	switch money := r.model.Money; {
	case money != nil && (money.Steers || max(risk.Cost.Ceiling(), risk.Otherwise.Cost.Ceiling()) > 0):
		measure.Pays = new(saved.meanCost >= measure.GetPrice())
	case measure.GetPrice() == 0:
		measure.Pays = new(saved.meanTime >= 0)
	}
	return measure
}

// normal returns the same scenario in the one form that it is known by. The measure against a risk
// that is gone changes nothing but a price.
func (s scenario) normal() scenario {
	gone := func(k int32) bool { return slices.Contains(s.removed, k) }
	return scenario{slices.Sorted(slices.Values(s.removed)), slices.DeleteFunc(slices.Clone(s.switched), gone)}
}

func (s scenario) key() string { return fmt.Sprint(s.normal()) }

// of returns the figures of a scenario that has been measured.
func (r *ranker) of(s scenario) figures { return r.known[s.key()] }

// measure runs those of the scenarios that are not yet known.
func (r *ranker) measure(scenarios []scenario) error {
	var keys []string
	var trials []trial
	for _, s := range scenarios {
		if _, known := r.known[s.key()]; known {
			continue
		}
		t := trial{Switched: s.normal().switched, Priced: true}
		for _, k := range s.removed {
			t.Safe = append(t.Safe, cause{pb.Driver_RISK, k})
		}
		keys, trials = append(keys, s.key()), append(trials, t)
		r.known[s.key()] = figures{}
	}
	if len(trials) == 0 {
		return nil
	}
	outcomes, err := r.runTrials(trials, r.replications)
	for n, o := range outcomes {
		r.known[keys[n]] = r.summarise(o, trials[n].Switched)
	}
	return err
}

func (r *ranker) summarise(o outcome, switched []int32) figures {
	m := r.model
	f := figures{time: m.Axis.Time(float64(quantile(o.Finishes, m.Confidence))), meanTime: m.Axis.Span(mean(o.Finishes))}
	if m.Money == nil {
		return f
	}
	var repriced model.Quanta
	for _, k := range switched {
		repriced += m.Money.Quanta(m.Risks[k].Otherwise.Price) - m.Money.Quanta(m.Risks[k].Price)
	}
	for k := range o.Costs {
		o.Costs[k] -= repriced
	}
	f.cost, f.meanCost = m.Money.Amount(float64(quantile(o.Costs, m.Confidence))), m.Money.Amount(mean(o.Costs))
	return f
}
