// Package draft holds a portfolio as read, with where each of its parts came from.
package draft

import (
	"errors"
	"fmt"
	"math/bits"
	"strconv"
	"strings"

	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"

	"github.com/tstar/tstar/internal/diag"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// An Origin says where a field of the portfolio, or an item of one of its lists, was read.
type Origin struct {
	File string // with its sheet, in a workbook
	Line int    // or row; 0 if unknown
	// Given holds the fields that the item spells out, even as a zero.
	Given Fields
	// Unedited holds those of them that still are as tstar exported them.
	Unedited Fields
	// Exported says that tstar wrote the item's row.
	Exported bool
	// Mark holds the checksums of that row.
	Mark string
	// Whole and Remaining say that a duration's header calls it that of all the work, or of what is left.
	Whole, Remaining bool
	// Loose says that the item was typed in a spreadsheet or an overlay: it may refer to others by
	// name or in another letter case, and may give only part of a rate.
	Loose bool
}

// Fields has a bit for the number of each of some fields of one message.
type Fields uint64

// FieldsOf returns the named fields of the message.
func FieldsOf(m proto.Message, names ...protoreflect.Name) (set Fields) {
	for _, name := range names {
		set |= 1 << m.ProtoReflect().Descriptor().Fields().ByName(name).Number()
	}
	return set
}

// Populated returns the fields that the message has.
func Populated(m proto.Message) (set Fields) {
	m.ProtoReflect().Range(func(field protoreflect.FieldDescriptor, _ protoreflect.Value) bool {
		set |= 1 << field.Number()
		return true
	})
	return set
}

// Copy makes these fields of one message what they are in another, present or not.
func (set Fields) Copy(to, from proto.Message) {
	target, source := to.ProtoReflect(), from.ProtoReflect()
	for rest := uint64(set); rest != 0; rest &= rest - 1 {
		field := source.Descriptor().Fields().ByNumber(protoreflect.FieldNumber(bits.TrailingZeros64(rest)))
		if source.Has(field) {
			target.Set(field, source.Get(field))
		} else {
			target.Clear(field)
		}
	}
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
	// Spreadsheet says that it was read from one, or in a merged draft that some part was.
	Spreadsheet bool
	// Origins is keyed by the name of a field of the portfolio. For a list it has an entry for each
	// item, and for another field a single one. Readers that know no lines leave it empty.
	Origins map[string][]Origin
	// Faults are those after which reading could go on. Their places begin with their origins.
	Faults diag.FaultList
	// Holidays are for every calendar of the portfolio.
	Holidays []*pb.CalendarException
	// Readings say how each spreadsheet was understood.
	Readings []*pb.Reading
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
	if end := strings.IndexByte(place, '['); end >= 0 {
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
	var list *diag.FaultList
	if !errors.As(err, &list) {
		return err
	}
	located := &diag.FaultList{More: list.More}
	for _, f := range list.Faults {
		if origin, ok := d.OriginOf(f.Place); ok {
			f.Place = origin.String() + ": " + f.Place
		}
		located.Faults = append(located.Faults, f)
	}
	return located
}

// AddFaults adds those of another list.
func (d *Draft) AddFaults(list *diag.FaultList) {
	for _, f := range list.Faults {
		d.Faults.Add(f.Place, "%s", f.Cause)
	}
	d.Faults.More += list.More
}
