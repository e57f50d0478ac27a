package sheet

import (
	"cmp"
	"errors"
	"strings"

	"github.com/tstar/tstar/internal/format/cells"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// An estimate gathers the cells of one distribution in one row.
type estimate struct {
	record
	quantity field
	elapsed  bool
	faulty   bool
}

func (r record) hasEstimate(quantity field) bool {
	return r.given(quantity, quantity+" min", quantity+" likely", quantity+" max", quantity+" mean")
}

// distribution reads a quantity's columns. It returns nil if they are empty.
func (r record) distribution(quantity field) (d *pb.Distribution, elapsed bool) {
	if !r.hasEstimate(quantity) {
		return nil, false
	}
	e := &estimate{record: r, quantity: quantity}
	d = &pb.Distribution{Law: e.law()}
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

func (e *estimate) law() pb.Distribution_Law {
	f := e.quantity + " law"
	if !e.given(f) {
		return pb.Distribution_UNSPECIFIED
	}
	switch key := keyOf(e.cell(f).Text); {
	case key == "pert", key == "betapert", key == "fixed", key == "beta" && !e.given(e.quantity+" alpha", e.quantity+" beta"):
		return pb.Distribution_UNSPECIFIED
	case strings.HasPrefix(key, "tri"):
		return pb.Distribution_TRIANGULAR
	default:
		law, ok := pb.Distribution_Law_value[strings.ToUpper(key)]
		if !ok {
			e.fail(f, errors.New("is not a law; write PERT, TRIANGULAR, UNIFORM, BETA, EXPONENTIAL or LOGNORMAL"))
		}
		return pb.Distribution_Law(law)
	}
}

// value reads the cell of a part, such as " min", or returns nil if it is empty.
func (e *estimate) value(part string) *float64 {
	f := e.quantity + part
	if !e.given(f) {
		return nil
	}
	return &e.values(f, e.cell(f))[0]
}

// values reads cells of the field. A unit after the last also holds for those before it.
func (e *estimate) values(f field, cells ...cells.Cell) []float64 {
	values := make([]float64, len(cells))
	u := e.label(f).unit
	for k := len(cells) - 1; k >= 0; k-- {
		var err error
		if e.quantity == "factor" {
			var rest string
			if values[k], rest, err = e.numberIn(cells[k]); rest == "%" {
				values[k] = share(values[k])
			} else if rest != "" {
				err = errNotNumber
			}
		} else {
			var named unit
			values[k], named, err = e.parseTime(cells[k])
			u = cmp.Or(named, u)
			values[k], e.elapsed = e.inOwnUnit(values[k], u, e.id("id")), e.elapsed || u.elapsed
		}
		if e.fail(f, err); err != nil {
			break
		}
	}
	return values
}

func (e *estimate) moments(d *pb.Distribution) {
	mean := e.value(" mean")
	for _, part := range [...]string{"", " likely"} {
		if mean == nil {
			mean = e.value(part)
		}
	}
	if d.Mean = valueOf(mean); mean == nil {
		e.fail(e.quantity+" law", errors.New("needs a mean"))
	}
	if d.GetLaw() == pb.Distribution_LOGNORMAL {
		d.Deviation = valueOf(e.value(" deviation"))
	}
}

func (e *estimate) bounds(d *pb.Distribution) {
	low, likely, high := e.value(" min"), e.value(" likely"), e.value(" max")
	if likely == nil && e.given(e.quantity) {
		switch x := e.values(e.quantity, pointsIn(e.cell(e.quantity))...); {
		case len(x) == 1:
			likely = &x[0]
		case low != nil || high != nil:
		case len(x) == 2:
			low, high = &x[0], &x[1]
		default:
			low, likely, high = &x[0], &x[1], &x[2]
		}
	}
	if low == nil && likely == nil && high == nil {
		if likely = e.value(" mean"); e.given(e.quantity + " deviation") {
			e.fail(e.quantity+" deviation", errors.New("needs a column law that says LOGNORMAL"))
		}
	}
	switch {
	case low == nil && high == nil:
		d.Law, d.Min, d.Max = pb.Distribution_UNSPECIFIED, valueOf(likely), valueOf(likely)
		return
	case low == nil:
		e.fail(e.quantity+" max", errors.New("has no optimistic (min) value beside it; give both ends or neither"))
	case high == nil:
		e.fail(e.quantity+" min", errors.New("has no pessimistic (max) value beside it; give both ends or neither"))
	}
	d.Min, d.Likely, d.Max = valueOf(low), likely, valueOf(high)
	fixed := d.GetMin() == d.GetMax() && d.GetLikely() == d.GetMin()
	if d.GetLaw() == pb.Distribution_UNIFORM || d.GetLaw() == pb.Distribution_BETA || fixed && d.GetLaw() == pb.Distribution_UNSPECIFIED {
		d.Likely = nil
	}
	if d.GetLaw() == pb.Distribution_BETA {
		d.Alpha, d.Beta = valueOf(e.number(e.quantity+" alpha")), valueOf(e.number(e.quantity+" beta"))
	}
}

// pointsIn splits a cell such as (3, 4, 6), 3/4/6 or 3-6 into its two or three values. Any other
// cell is returned whole.
func pointsIn(cell cells.Cell) []cells.Cell {
	text := plain(cell.Text)
	if _, rest := cutNumber(text); cell.Kind != cells.Text || rest == "" && strings.Count(text, ",") != 2 {
		return []cells.Cell{cell}
	}
	inner := strings.Trim(text, "()[]{} ")
	if closing := strings.LastIndexAny(inner, ")]}"); closing >= 0 { // (3, 4, 6) days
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
