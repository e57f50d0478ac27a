package validate

import (
	"slices"
	"strings"

	"github.com/tstar/tstar/internal/model/sample"
	"github.com/tstar/tstar/internal/portfolio"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// lawFields lists the fields that each law takes.
var lawFields = [...][]string{
	pb.Distribution_UNSPECIFIED: {"min", "likely", "max"},
	pb.Distribution_BETA:        {"min", "max", "alpha", "beta"},
	pb.Distribution_TRIANGULAR:  {"min", "likely", "max"},
	pb.Distribution_UNIFORM:     {"min", "max"},
	pb.Distribution_EXPONENTIAL: {"mean"},
	pb.Distribution_LOGNORMAL:   {"mean", "deviation"},
}

// distribution checks a law whose values may reach most, and reports whether it is valid and random.
func (c *checker) distribution(where place, d *pb.Distribution, most float64) bool {
	if d == nil {
		c.add(where, "is missing")
		return false
	}
	if !known(c, where.field("law"), d.GetLaw(), pb.Distribution_Law_name) || !c.takesItsFields(where, d) {
		return false
	}
	var valid bool
	switch d.GetLaw() {
	case pb.Distribution_EXPONENTIAL, pb.Distribution_LOGNORMAL:
		valid = c.moments(where, d, most)
	case pb.Distribution_BETA:
		alpha := c.number(where.field("alpha"), d.GetAlpha(), leastShape, mostShape)
		beta := c.number(where.field("beta"), d.GetBeta(), leastShape, mostShape)
		valid = c.bounds(where, d, most) && alpha && beta
	default:
		valid = c.bounds(where, d, most)
	}
	if !valid {
		return false
	}
	law := portfolio.LawOf(d)
	if (law.Family == sample.Beta || law.Family == sample.Lognormal) && len(c.shapes) <= mostShapes {
		c.shapes[sample.Law{Family: law.Family, A: law.A, B: law.B}] = struct{}{}
		if len(c.shapes) > mostShapes {
			c.add(where, "is past the limit of %d different BETA and LOGNORMAL shapes; round the shapes, or give min, likely and max", mostShapes)
		}
	}
	return law.Family != sample.Fixed
}

func (c *checker) takesItsFields(where place, d *pb.Distribution) bool {
	taken, ok := lawFields[d.GetLaw()], true
	for _, f := range [...]struct {
		name  string
		given bool
	}{
		{"min", d.GetMin() != 0}, {"likely", d.Likely != nil}, {"max", d.GetMax() != 0},
		{"alpha", d.GetAlpha() != 0}, {"beta", d.GetBeta() != 0},
		{"mean", d.GetMean() != 0}, {"deviation", d.GetDeviation() != 0},
	} {
		if !f.given || slices.Contains(taken, f.name) {
			continue
		}
		ok = false
		law := "law " + d.GetLaw().String()
		if d.GetLaw() == pb.Distribution_UNSPECIFIED {
			law = "a distribution with no law"
		}
		c.add(where.field(f.name), "%s takes only %s", law, strings.Join(taken, ", "))
	}
	return ok
}

func (c *checker) bounds(where place, d *pb.Distribution, most float64) bool {
	low := c.number(where.field("min"), d.GetMin(), 0, most)
	likely := c.optional(where.field("likely"), d.Likely, 0, most)
	high := c.number(where.field("max"), d.GetMax(), 0, most)
	switch {
	case !low || !likely || !high:
	case d.GetMin() > d.GetMax() && d.GetMax() == 0:
		c.add(where, "min %v is above max, which is 0 or missing; for a fixed value give both", d.GetMin())
	case d.GetMin() > d.GetMax():
		c.add(where, "min %v is above max %v", d.GetMin(), d.GetMax())
	case d.Likely == nil && d.GetLaw() == pb.Distribution_TRIANGULAR:
		c.add(where, "law TRIANGULAR needs likely")
	case d.Likely != nil && (d.GetLikely() < d.GetMin() || d.GetLikely() > d.GetMax()):
		c.add(where, "likely %v is not between min %v and max %v", d.GetLikely(), d.GetMin(), d.GetMax())
	default:
		return true
	}
	return false
}

func (c *checker) moments(where place, d *pb.Distribution, most float64) bool {
	mean := c.number(where.field("mean"), d.GetMean(), 0, most)
	if !c.number(where.field("deviation"), d.GetDeviation(), 0, most) || !mean {
		return false
	}
	if d.GetDeviation() > mostVariation*d.GetMean() {
		c.add(where, "deviation %v is past the limit of %d times the mean, %v", d.GetDeviation(), mostVariation, d.GetMean())
		return false
	}
	return true
}
