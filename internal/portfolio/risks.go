package portfolio

import (
	"slices"

	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/model/sample"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

func (b *builder) addRisks() {
	for k, named := range b.picker.namedByRisks(b.Source.GetRisks()) {
		r := b.Source.GetRisks()[k]
		risk := model.Risk{ID: r.GetId(), Probability: 1, Factor: sample.Law{Offset: 1}, Activities: b.expose(named)}
		replace(&risk, r, r.Probability)
		if len(named) > 0 && len(risk.Activities) == 0 {
			b.notes.Add("risks strike only finished work, so they change nothing", r.GetId())
		} else if slices.ContainsFunc(r.GetActivities(), b.isFinished) {
			b.notes.Add("risks name some finished activities, and strike only the others", r.GetId())
		}
		if measure := r.GetMitigated(); measure != nil {
			other := risk
			other.Mitigated, other.Price = true, measure.GetPrice()
			if replace(&other, measure, measure.Probability); measure.GetTaken() {
				risk, other = other, risk
			}
			risk.Otherwise = &other
		}
		b.Random = b.Random || risk.Varies()
		b.Risks = append(b.Risks, risk)
	}
}

func (b *builder) isFinished(id string) bool {
	return b.Activities[b.activityIndex[id]].Progress == model.Finished
}

// expose lists the next risk on each of the activities that is not finished, and returns those.
func (b *builder) expose(activities []int32) (open []int32) {
	next := int32(len(b.Risks))
	for _, i := range activities {
		if a := &b.Activities[i]; a.Progress != model.Finished {
			a.Risks, open = append(a.Risks, next), append(open, i)
		}
	}
	return open
}

// consequences are what a risk, or its mitigation, says that it does.
type consequences interface {
	GetDelay() *pb.Distribution
	GetFactor() *pb.Distribution
	GetCost() *pb.Distribution
}

// replace sets those fields of the risk that are given.
func replace(risk *model.Risk, given consequences, probability *float64) {
	set := func(law *sample.Law, d *pb.Distribution) {
		if d != nil {
			*law = LawOf(d)
		}
	}
	set(&risk.Delay, given.GetDelay())
	set(&risk.Factor, given.GetFactor())
	set(&risk.Cost, given.GetCost())
	if probability != nil {
		risk.Probability = *probability
	}
}

// convertDelays converts the delay of each risk, with its measure and without.
func (b *builder) convertDelays(convert func(sample.Law) sample.Law) {
	for k := range b.Risks {
		r := &b.Risks[k]
		if r.Delay = convert(r.Delay); r.Otherwise != nil {
			r.Otherwise.Delay = convert(r.Otherwise.Delay)
		}
	}
}

// risksToSeconds converts the delays of risks from days. The model holds them in the default
// calendar's days, and each activity has the ratio of its own to those.
func (d *dater) risksToSeconds() {
	usual := d.usual.DayLength()
	d.convertDelays(func(delay sample.Law) sample.Law { return delay.Times(float64(usual)) })
	for i, source := range d.Source.GetActivities() {
		if own := d.calendars[source.GetCalendar()].DayLength(); own != usual {
			d.Activities[i].DayRatio = float64(own) / float64(usual)
		}
	}
}
