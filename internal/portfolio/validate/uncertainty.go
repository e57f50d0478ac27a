package validate

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/tstar/tstar/internal/diag"
	"github.com/tstar/tstar/internal/portfolio"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// The ranges of a profile's values. A deviation of 1.5 already spans a factor of 47 from P10 to P90.
const (
	mostLogDeviation = 1.5
	mostMedian       = 10
)

func (c *checker) profile(where place, p *pb.Profile) {
	if p == nil {
		return
	}
	c.number(where.field("activity_deviation"), p.GetActivityDeviation(), 0, mostLogDeviation)
	c.optional(where.field("project_median"), p.ProjectMedian, 1.0/mostMedian, mostMedian)
	c.number(where.field("project_deviation_below"), p.GetProjectDeviationBelow(), 0, mostLogDeviation)
	c.number(where.field("project_deviation_above"), p.GetProjectDeviationAbove(), 0, mostLogDeviation)
	c.number(where.field("persistence"), p.GetPersistence(), 0, 1)
}

func (c *checker) checkProfile() {
	p := c.p.GetProfile()
	c.profile(top("profile"), p)
	c.noteRandom(top("profile"), p.GetActivityDeviation() > 0 || p.GetProjectDeviationBelow() > 0 || p.GetProjectDeviationAbove() > 0)
}

func (c *checker) checkRanges() {
	for k, r := range c.p.GetRanges() {
		where := at("ranges", k, "")
		c.pick(where.field("where"), r.GetWhere())
		if r.GetFactor() != nil {
			c.noteRandom(where, c.distribution(where.field("factor"), r.GetFactor(), mostFactor))
		}
		switch x := r.GetCorrelation(); {
		case x > 1 && x <= 100:
			c.add(where.field("correlation"), "%v is not between 0 and 1; write %.6g for %v%%", x, x/100, x)
		case x < 0 || x > 1 || math.IsNaN(x):
			c.add(where.field("correlation"), "%v is not between 0 and 1", x)
		}
	}
}

func (c *checker) checkRisks() {
	struck, pairs := make([]struct{ count, last int }, len(c.p.GetActivities())), 0
	for k, r := range c.p.GetRisks() {
		if r == nil {
			continue
		}
		where := at("risks", k, r.GetId())
		c.consequences(where, r)
		var named []int32
		if len(r.GetWhere()) > 0 {
			named = c.pick(where.field("where"), r.GetWhere())
		}
		for n, id := range r.GetActivities() {
			if i, ok := c.find(where.item("activities", n), &c.activities, id); ok {
				named = append(named, i)
			}
		}
		if pairs += len(named); pairs > MostRiskPairs {
			c.add(where, "takes the pairs of a risk and an activity past the limit of %d", MostRiskPairs)
			return
		}
		for _, i := range named {
			if struck[i].last == k+1 {
				continue
			}
			struck[i].last = k + 1
			if struck[i].count++; struck[i].count == mostRisksOnOne+1 {
				c.add(at("activities", int(i), c.p.GetActivities()[i].GetId()), "is past the limit of %d risks on one activity", mostRisksOnOne)
			}
		}
	}
}

// consequences checks what a risk does, with its measure and without. checkMoney has its amounts.
func (c *checker) consequences(where place, r *pb.Risk) {
	law := func(where place, d *pb.Distribution, most float64) bool {
		return d != nil && c.distribution(where, d, most)
	}
	measure, inMeasure := r.GetMitigated(), where.field("mitigated")
	c.probability(where.field("probability"), r.Probability, 0)
	takesTime := r.GetDelay() != nil || r.GetFactor() != nil
	if !takesTime && r.GetCost() == nil {
		c.add(where, "needs a delay, a factor or a cost")
	}
	takesTime = takesTime || measure.GetDelay() != nil || measure.GetFactor() != nil
	if len(r.GetActivities()) == 0 && len(r.GetWhere()) == 0 && (takesTime || r.GetCost() == nil) {
		c.add(where, `names no activities; list them, or pick them with where, such as {id: "*"} for all`)
	}
	probability := r.Probability
	delayVaries, factorVaries := law(where.field("delay"), r.GetDelay(), mostTime), law(where.field("factor"), r.GetFactor(), mostFactor)
	if measure != nil {
		c.probability(inMeasure.field("probability"), measure.Probability, 0)
		if measure.Probability == nil && measure.GetDelay() == nil && measure.GetFactor() == nil && measure.GetCost() == nil {
			c.add(inMeasure, "changes nothing; give the probability, delay, factor or cost that the measure leaves")
		}
		delay, factor := law(inMeasure.field("delay"), measure.GetDelay(), mostTime), law(inMeasure.field("factor"), measure.GetFactor(), mostFactor)
		if measure.GetTaken() {
			probability = cmp.Or(measure.Probability, probability)
			delayVaries, factorVaries = delay || delayVaries && measure.GetDelay() == nil, factor || factorVaries && measure.GetFactor() == nil
		}
	}
	certain := probability == nil || *probability >= 1
	c.noteRandom(where, certain && (delayVaries || factorVaries) || !certain && *probability > 0)
}

// pick returns the activities that a where picks. If there are none it says which entry is at fault.
func (c *checker) pick(where place, entries map[string]string) []int32 {
	picked := c.picker.Pick(entries)
	if len(picked) > 0 || len(c.p.GetActivities()) == 0 {
		return picked
	}
	if c.faults.More > 0 {
		c.faults.More++
		return nil
	}
	for _, key := range slices.Sorted(maps.Keys(entries)) {
		value, values := entries[key], c.picker.Values(key)
		switch {
		case len(values) == 0:
			keys := c.picker.Keys()
			c.add(where, "matches nothing: no activity has a %.80q%s", key, cmp.Or(diag.Hint(key, slices.Values(keys)), "; the keys are "+someOf(keys)))
		case len(c.picker.Pick(map[string]string{key: value})) == 0:
			c.add(where, "matches nothing: no activity's %.80s is %.80q%s", key, value, cmp.Or(diag.Hint(value, slices.Values(values)), "; its values are "+someOf(values)))
		default:
			continue
		}
		return nil
	}
	c.add(where, "matches nothing: each entry picks some activities, but none has all of %.200s", portfolio.WhereText(entries))
	return nil
}

// someOf quotes the first few names.
func someOf(names []string) string {
	const most = 6
	var quoted []string
	for _, name := range names[:min(most, len(names))] {
		quoted = append(quoted, fmt.Sprintf("%.60q", name))
	}
	if len(names) > most {
		return fmt.Sprintf("%s and %d more", strings.Join(quoted, ", "), len(names)-most)
	}
	return strings.Join(quoted, ", ")
}
