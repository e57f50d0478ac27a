package model

import "math"

// A Price orders levels: by cost, and among equal costs by the number of units.
type Price struct{ Cost, Units float64 }

// Price returns that of the levels.
func (m *Model) Price(levels []Units) Price {
	p := Price{Cost: m.Cost(levels)}
	for _, level := range levels {
		p.Units += Amount(level)
	}
	return p
}

// Cheaper reports whether levels a have a lower price than levels b.
func (m *Model) Cheaper(a, b []Units) bool { return m.Price(a).Below(m.Price(b)) }

// Below reports whether the price is lower than another by more than rounding.
func (p Price) Below(q Price) bool {
	const rounding = 1e-12
	if math.Abs(p.Cost-q.Cost) > rounding*q.Cost {
		return p.Cost < q.Cost
	}
	return q.Units-p.Units > rounding*q.Units
}

// Moved returns the price after a change of one level.
func (p Price) Moved(r *Resource, from, to Units) Price {
	change := r.Amount(to) - r.Amount(from)
	return Price{p.Cost + float64(r.Cost*change), p.Units + change}
}
