package importer

import (
	"math"
	"slices"

	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// priceTolerance is the share by which a file's cost may differ from hours times rate through
// rounding alone. Above it, the difference is real money, and is kept.
const priceTolerance = 1e-4

// A ledger collects a file's money until the default calendar, and so the length of a day, is known.
type ledger struct {
	fixed       map[*pb.Activity]float64
	spent       float64
	storedTotal float64
	differences []*pb.CostDifference
}

// Pay records an actual cost.
func (s *Schedule) Pay(amount float64) { s.money.spent += amount }

// Charge adds to what remains to be paid for an activity, whatever its duration.
func (s *Schedule) Charge(a *pb.Activity, amount float64) {
	switch {
	case amount == 0:
	case a.GetActualFinishDate() != "":
		s.Pay(amount)
		s.Remarks.Add("costs remain on finished work, and are counted as spent", a.GetId())
	default:
		s.money.fixed[a] += amount
	}
}

// AddToStoredTotal adds to the file's own total of actual and remaining cost.
func (s *Schedule) AddToStoredTotal(amount float64) { s.money.storedTotal += amount }

// Differ records that the portfolio costs more than the file says, by an amount that may be negative.
func (s *Schedule) Differ(cause string, amount float64) {
	if amount == 0 {
		return
	}
	at := slices.IndexFunc(s.money.differences, func(d *pb.CostDifference) bool { return d.GetCause() == cause })
	if at < 0 {
		at, s.money.differences = len(s.money.differences), append(s.money.differences, &pb.CostDifference{Cause: cause})
	}
	s.money.differences[at].Amount += amount
}

// priceResources gives each resource in use a day rate, or under RateAsCost a cost.
func (s *Schedule) priceResources(used []*Resource, usual *Calendar) {
	for k, r := range used {
		if s.options.RateAsCost {
			s.Resources[k].Cost = max(0, r.Price)
		} else {
			s.Resources[k].Cost, s.Resources[k].DayRate = max(0, r.UnitCost), tidy(s.hourlyRate(r)*Hours(usual.DayLength()))
		}
	}
	priced := func(r *pb.Resource) bool { return r.GetCost() > 0 || r.GetDayRate() > 0 }
	anyPriced := slices.ContainsFunc(s.Resources, priced)
	if slices.ContainsFunc(s.Resources, func(r *pb.Resource) bool { return r.GetDayRate() > 0 }) {
		s.Notes = append(s.Notes, "hourly rates are read as day rates, which forecasts also pay for units that are on site and idle, "+
			"where the file pays only for work; to pay for work alone, pass --idle 0")
	}
	for _, r := range s.Resources {
		if !anyPriced {
			r.Cost = 1
			s.Remarks.Add("resources have no price, nor has any other, so each unit costs 1; give costs with --with", r.GetId())
		} else if !priced(r) {
			s.Remarks.Add("resources have no price, so more of them costs nothing; give costs with --with", r.GetId())
		}
	}
}

// hourlyRate returns the rate at which to price a resource's work. Files price each assignment by
// itself, with overtime, other rates and lump sums, and a portfolio has one rate for all. So the
// rate falls to the assignments' mean if that is lower, and what they cost above it is fixed.
func (s *Schedule) hourlyRate(r *Resource) float64 {
	rate := max(0, r.Price)
	if s.money.storedTotal == 0 {
		return rate // zeros then only say that the program which wrote the file computes no costs
	}
	var work, cost float64
	for _, b := range r.bookings {
		if b.Priced {
			work, cost = work+b.work, cost+b.Cost
		} else {
			s.Differ(PricedAtRate, rate*b.work)
		}
	}
	atRate := float64(rate * work)
	switch {
	case cost < 0 || cost < atRate*(1-priceTolerance):
		s.Remarks.Add("resources cost less on their assignments than their rate says; their day rate is the assignments' mean", r.ID)
		if s.Differ(negativeCosts, max(0, -cost)); cost <= 0 {
			return 0
		}
		return cost / work
	case cost > atRate*(1+priceTolerance):
		s.Remarks.Add("resources cost more on their assignments than their hours at their rate; the rest is a fixed cost of those activities", r.ID)
		s.chargeExcess(r, rate, cost-atRate)
	}
	return rate
}

// chargeExcess shares an amount among the assignments that cost more than the rate, by how much more.
func (s *Schedule) chargeExcess(r *Resource, rate, amount float64) {
	excess := func(b booking) float64 { return max(0, b.Cost-float64(rate*b.work)) }
	total := 0.0
	for _, b := range r.bookings {
		total += excess(b)
	}
	for _, b := range r.bookings {
		s.Charge(b.activity, amount*excess(b)/total)
	}
}

// Causes of a difference from the file's own total.
const (
	PricedAtRate  = "assignments with no cost in the file are priced at their resource's rate"
	negativeCosts = "costs below zero are left out"
)

// settleMoney writes the ledger into the portfolio.
func (s *Schedule) settleMoney() {
	currency := s.Currency
	if s.Currency = ""; s.options.RateAsCost {
		return
	}
	kept := func(amount float64, where string) float64 {
		if amount = roundMoney(amount); amount < 0 {
			s.Remarks.Add(negativeCosts, where)
			s.Differ(negativeCosts, -amount)
		}
		return max(0, amount)
	}
	for _, a := range s.Activities {
		if amount := kept(s.money.fixed[a], a.GetId()); amount > 0 {
			a.Cost = Fixed(amount)
		}
	}
	s.Spent = kept(s.money.spent, "the sum of actual costs")
	if total := roundMoney(s.money.storedTotal); total != 0 {
		for _, d := range s.money.differences {
			d.Amount = roundMoney(d.GetAmount())
		}
		s.StoredCost = &pb.StoredCost{Total: total, Differences: s.money.differences}
	}
	hasRate := slices.ContainsFunc(s.Resources, func(r *pb.Resource) bool { return r.GetDayRate() > 0 })
	if hasRate || len(s.money.fixed) > 0 || s.Spent > 0 || len(s.Spans) > 0 {
		s.Currency = currency
	}
}

// roundMoney keeps four decimals, as Primavera does.
func roundMoney(amount float64) float64 { return math.Round(amount*1e4) / 1e4 }
