// Package sample draws random quantities from a counter-based generator: each draw is a pure
// function of the seed, the purpose, the replication and the quantity.
//
// To add a law, give it a Family and an entry in families.go. Its tables, its vector kernels and
// its correlation all follow from the density there.
package sample

// A Law is that of Offset + Scale × X, where X has the standard law of the family.
type Law struct {
	Family        Family
	A, B          float64
	Offset, Scale float64
}

func (l Law) place(x float64) float64 { return l.Offset + float64(l.Scale*x) }

// Mean returns the expected value.
func (l Law) Mean() float64 { return l.place(families[l.Family].mean(l.A, l.B)) }

// Ceiling returns a value that no draw exceeds.
func (l Law) Ceiling() float64 { return l.place(families[l.Family].ceiling(l.A, l.B)) }

// BestCase returns the least value of a law that has one, and the 10th percentile of any other.
func (l Law) BestCase() float64 {
	if lowDecile := families[l.Family].lowDecile; lowDecile != nil {
		return l.place(lowDecile(l.A, l.B))
	}
	return l.Offset
}

// Times returns the law of the quantity multiplied by k.
func (l Law) Times(k float64) Law {
	l.Offset, l.Scale = float64(l.Offset*k), float64(l.Scale*k)
	return l
}
