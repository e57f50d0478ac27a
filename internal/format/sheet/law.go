package sheet

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/tstar/tstar/internal/format/cells"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// parts names the columns of one distribution.
type parts struct {
	min, likely, max, mean, deviation, law, alpha, beta field
	values                                              [5]field // any of which makes an estimate
}

var partsByQuantity = func() map[field]*parts {
	all := map[field]*parts{}
	for _, q := range [...]field{"duration", "work", "cost", "mode cost", "delay", "factor", "mitigated delay", "mitigated factor", "mitigated cost"} {
		p := &parts{q + " min", q + " likely", q + " max", q + " mean", q + " deviation", q + " law", q + " alpha", q + " beta", [5]field{}}
		p.values, all[q] = [5]field{q, p.min, p.likely, p.max, p.mean}, p
	}
	return all
}()

func partsOf(quantity field) *parts { return partsByQuantity[quantity] }

// An estimate gathers the cells of one distribution in one row.
type estimate struct {
	record
	*parts
	quantity field
	isFactor bool
	elapsed  bool
	faulty   bool
}

func (r record) hasEstimate(quantity field) bool { return r.given(partsOf(quantity).values[:]...) }

// distribution reads a quantity's columns. It returns nil if they are empty.
func (r record) distribution(quantity field) (d *pb.Distribution, elapsed bool) {
	if !r.hasEstimate(quantity) {
		return nil, false
	}
	return (&estimate{record: r, parts: partsOf(quantity), quantity: quantity, isFactor: strings.HasSuffix(quantity, "factor")}).read()
}

func (e *estimate) read() (d *pb.Distribution, elapsed bool) {
	d = &pb.Distribution{Law: e.family()}
	if d.GetLaw() == pb.Distribution_EXPONENTIAL || d.GetLaw() == pb.Distribution_LOGNORMAL {
		e.moments(d)
	} else {
		e.bounds(d)
	}
	if e.faulty { // a stand-in that causes no further faults
		return &pb.Distribution{}, false
	}
	return d, e.elapsed
}

func (e *estimate) fail(f field, err error) {
	e.faulty = !e.accept(f, err) || e.faulty
}

func (e *estimate) family() pb.Distribution_Law {
	if !e.given(e.law) {
		if e.Assume["law"] == "lognormal" && e.given(e.deviation) && !e.given(e.min, e.max) {
			return pb.Distribution_LOGNORMAL
		}
		return pb.Distribution_UNSPECIFIED
	}
	switch key := keyOf(e.cell(e.law).Text); {
	case key == "pert", key == "betapert", key == "fixed", key == "beta" && !e.given(e.alpha, e.beta):
		return pb.Distribution_UNSPECIFIED
	case strings.HasPrefix(key, "tri"):
		return pb.Distribution_TRIANGULAR
	default:
		law, ok := pb.Distribution_Law_value[strings.ToUpper(key)]
		if !ok {
			e.fail(e.law, errors.New("is not a law; write PERT, TRIANGULAR, UNIFORM, BETA, EXPONENTIAL or LOGNORMAL"))
		}
		return pb.Distribution_Law(law)
	}
}

// value reads the cell of a part, or returns nil if it is empty.
func (e *estimate) value(f field) *float64 {
	if !e.given(f) {
		return nil
	}
	return &e.valuesOf(f, e.cell(f))[0]
}

// valuesOf reads cells of the field. A unit after the last also holds for those before it.
func (e *estimate) valuesOf(f field, cells ...cells.Cell) []float64 {
	values, u := make([]float64, len(cells)), e.label(f).unit
	if e.quantity == "duration" && e.given("unit") {
		var ok bool
		if u, ok = unitIn(e.cell("unit").Text); !ok {
			e.fail("unit", errors.New("is not a unit of time"))
		}
	}
	inPercent := e.label(f).percent
	for k := len(cells) - 1; k >= 0; k-- {
		var err error
		inPercent = inPercent || isPercentCell(cells[k])
		switch {
		case inPercent:
			values[k], err = e.fromPercent(f, cells[k], len(cells) > 1 && k == 0)
		case e.isFactor:
			values[k], err = e.plainNumber(cells[k])
		case isMoney(f):
			values[k], err = e.amountIn(cells[k])
			e.noteCurrency(f, cells[k])
		default:
			var named unit
			values[k], named, err = e.parseTime(cells[k])
			u = cmp.Or(named, u)
			values[k], e.elapsed = e.inOwnUnit(values[k], u), e.elapsed || u.elapsed
		}
		if e.fail(f, err); err != nil {
			break
		}
	}
	return values
}

func (e *estimate) plainNumber(cell cells.Cell) (float64, error) {
	x, rest, err := e.numberIn(cell)
	if rest != "" && rest != "x" && rest != "×" {
		err = errNotNumber
	}
	return x, err
}

func (e *estimate) moments(d *pb.Distribution) {
	mean := cmp.Or(e.value(e.mean), e.value(e.quantity), e.value(e.likely))
	if d.Mean = valueOf(mean); mean == nil {
		e.fail(e.law, errors.New("needs a mean"))
	}
	if d.GetLaw() == pb.Distribution_LOGNORMAL {
		d.Deviation = valueOf(e.value(e.deviation))
	}
}

// points returns the three points of the estimate, of which a cell such as (3, 4, 6) may hold all.
func (e *estimate) points() (low, likely, high *float64) {
	low, likely, high = e.value(e.min), e.value(e.likely), e.value(e.max)
	if likely != nil || !e.given(e.quantity) {
		return low, likely, high
	}
	whole := []cells.Cell{e.cell(e.quantity)}
	if _, err := e.amountIn(whole[0]); !isMoney(e.quantity) || !isReadable(err) {
		whole = pointsIn(whole[0])
	}
	switch x := e.valuesOf(e.quantity, whole...); {
	case len(x) == 1:
		likely = &x[0]
	case low != nil || high != nil:
	case len(x) == 2:
		low, high = &x[0], &x[1]
	default:
		low, likely, high = &x[0], &x[1], &x[2]
	}
	return low, likely, high
}

func (e *estimate) bounds(d *pb.Distribution) {
	low, likely, high := e.points()
	switch {
	case low == nil && high == nil:
		e.single(d, likely)
		return
	case low == nil:
		e.fail(e.max, errors.New("has no optimistic (min) value beside it; give both ends or neither"))
	case high == nil:
		e.fail(e.min, errors.New("has no pessimistic (max) value beside it; give both ends or neither"))
	}
	d.Min, d.Likely, d.Max = valueOf(low), likely, valueOf(high)
	e.order(d)
	fixed := d.GetMin() == d.GetMax() && d.GetLikely() == d.GetMin()
	if d.GetLaw() == pb.Distribution_UNIFORM || d.GetLaw() == pb.Distribution_BETA || fixed && d.GetLaw() == pb.Distribution_UNSPECIFIED {
		d.Likely = nil
	}
	if d.GetLaw() == pb.Distribution_BETA {
		d.Alpha, d.Beta = valueOf(e.number(e.alpha)), valueOf(e.number(e.beta))
	}
}

func (e *estimate) single(d *pb.Distribution, value *float64) {
	const unusedDeviation = "rows have a deviation that is not used; --assume law=lognormal uses it"
	if e.given(e.deviation) && value == nil {
		e.doubt("a mean and a deviation need a law", assumeChoice("law", "lognormal", "the lognormal"))
	} else if e.given(e.deviation) {
		e.notes.Add(unusedDeviation, e.id("id"))
	}
	value = cmp.Or(value, e.value(e.mean))
	d.Law, d.Min, d.Max = pb.Distribution_UNSPECIFIED, valueOf(value), valueOf(value)
}

// order refuses an estimate whose points are out of order, or sorts them if the options say so.
func (e *estimate) order(d *pb.Distribution) {
	points := []float64{d.GetMin(), *cmp.Or(d.Likely, &d.Min), d.GetMax()}
	if e.faulty || slices.IsSorted(points) || d.GetLaw() == pb.Distribution_UNIFORM && d.GetMin() <= d.GetMax() {
		return
	}
	if e.Assume["estimates"] != "sorted" {
		question := fmt.Sprintf("the likely value %g is not between min %g and max %g", points[1], points[0], points[2])
		if points[0] > points[2] {
			question = fmt.Sprintf("min %g is above max %g", points[0], points[2])
		}
		e.reader.doubt(e.place(e.max), question+": correct the row", assumeChoice("estimates", "sorted", "sort the values of every such row"))
		if e.faulty = true; e.disordered > 0 {
			e.fault(e.max, "%s", question)
		}
		e.disordered++
		return
	}
	slices.Sort(points)
	if d.Min, d.Max = points[0], points[2]; d.Likely != nil {
		d.Likely = &points[1]
	}
	e.notes.Add("estimates were out of order, and are sorted", e.id("id"))
}

// pointsIn splits a cell such as (3, 4, 6), 3/4/6 or 3-6 into its two or three values. Any other
// cell is returned whole.
func pointsIn(cell cells.Cell) []cells.Cell {
	text := plain(cell.Text)
	if _, rest := cutNumber(text); cell.Kind != cells.Text || rest == "" && strings.Count(text, ",") != 2 {
		return []cells.Cell{cell}
	}
	inner := strings.Trim(text, "()[]{} ")
	if closing := strings.LastIndexAny(inner, ")]}"); closing >= 0 && !strings.Contains(inner, "(") { // (3, 4, 6) days
		inner = inner[:closing] + inner[closing+1:]
	}
	for _, separator := range [...]string{";", "|", "/", "..", " to ", "~", "-", ", ", ","} {
		parts := strings.Split(inner, separator)
		// 3/4 could be a fraction, and 3,4 a decimal.
		mayPair := separator != "/" && (separator != "," || inner != text)
		if len(parts) != 3 && (len(parts) != 2 || !mayPair) || parts[0] == "" {
			continue
		}
		points := make([]cells.Cell, len(parts))
		for k, part := range parts {
			points[k].Text = strings.TrimSpace(part)
		}
		return points
	}
	return []cells.Cell{cell}
}
