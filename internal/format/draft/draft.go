// Package draft holds a portfolio as read, with where each of its parts came from.
package draft

import (
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/tstar/tstar/internal/fault"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// An Origin says where a field of the portfolio, or an item of one of its lists, was read.
type Origin struct {
	File string // with its sheet, in a workbook
	Line int    // or row; 0 if unknown
	// Given has a bit for the number of each field that the item spells out, even as a zero.
	Given uint64
}

func (o Origin) String() string {
	if o.Line == 0 {
		return o.File
	}
	return o.File + ":" + strconv.Itoa(o.Line)
}

// A Draft is a portfolio that has not been validated.
type Draft struct {
	Portfolio *pb.Portfolio
	File      string
	// Origins is keyed by the name of a field of the portfolio. For a list it has an entry for each
	// item, and for another field a single one. Readers that know no lines leave it empty.
	Origins map[string][]Origin
	// Faults are those after which reading could go on. Their places begin with their origins.
	Faults fault.List
}

// New returns a draft of the portfolio with no origins yet.
func New(file string, p *pb.Portfolio) *Draft {
	return &Draft{Portfolio: p, File: file, Origins: map[string][]Origin{}}
}

// Origin returns where an item of a list, or with index 0 another field, was read.
func (d *Draft) Origin(field string, index int) Origin {
	if origins := d.Origins[field]; index < len(origins) {
		return origins[index]
	}
	return Origin{File: d.File}
}

// SetOrigin records where an item was read.
func (d *Draft) SetOrigin(field string, index int, o Origin) {
	for len(d.Origins[field]) <= index {
		d.Origins[field] = append(d.Origins[field], Origin{File: d.File})
	}
	d.Origins[field][index] = o
}

// OriginOf returns the origin of a fault's place, such as `activities[3] "dig".duration`. It
// reports false if the place is not in the portfolio.
func (d *Draft) OriginOf(place string) (Origin, bool) {
	field, rest := place, ""
	if end := strings.IndexAny(place, "[. "); end >= 0 {
		field, rest = place[:end], place[end:]
	}
	descriptor := d.Portfolio.ProtoReflect().Descriptor().Fields().ByTextName(field)
	if descriptor == nil {
		return Origin{}, false
	}
	var index int
	if _, err := fmt.Sscanf(rest, "[%d]", &index); index < 0 || err != nil && descriptor.IsList() {
		return Origin{File: d.File}, true
	}
	return d.Origin(field, index), true
}

// Locate puts its origin before the place of each fault. Other errors pass unchanged.
func (d *Draft) Locate(err error) error {
	var list *fault.List
	if !errors.As(err, &list) {
		return err
	}
	located := &fault.List{More: list.More}
	for _, f := range list.Faults {
		if origin, ok := d.OriginOf(f.Place); ok {
			f.Place = origin.String() + ": " + f.Place
		}
		located.Faults = append(located.Faults, f)
	}
	return located
}
