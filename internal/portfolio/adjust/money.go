package adjust

import (
	"slices"

	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// setMoney puts the options' amounts in place of the portfolio's.
func setMoney(p *pb.Portfolio, o *pb.Options) {
	if o.Overhead != nil {
		p.Overhead = o.GetOverhead()
	}
	if o.Penalty != nil {
		p.Penalty = o.GetPenalty()
	}
	if o.Budget != nil {
		p.Budget = o.Budget
	}
	if o.Idle == nil {
		return
	}
	p.Resources = slices.Clone(p.GetResources())
	for s, r := range p.GetResources() {
		if r != nil {
			p.Resources[s] = shallowCopy(r)
			p.Resources[s].IdleRate = new(o.GetIdle() * r.GetDayRate())
		}
	}
}
