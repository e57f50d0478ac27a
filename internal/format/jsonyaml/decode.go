// Package jsonyaml reads and writes protobuf messages as JSON and YAML.
//
// It reads the same JSON as protojson, and also numbers where ids are due. It is here because users
// need every fault at once, each with its place and the nearest name, and output that is the same
// bytes from every build.
package jsonyaml

import (
	"encoding/binary"
	"errors"
	"fmt"
	"strconv"
	"strings"

	"google.golang.org/protobuf/encoding/protowire"
	"google.golang.org/protobuf/proto"

	"github.com/tstar/tstar/internal/diag"
	"github.com/tstar/tstar/internal/format/draft"
	"github.com/tstar/tstar/internal/portfolio/validate"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// mostNesting bounds the depth of objects and lists; a portfolio needs six levels.
const mostNesting = 32

type kind uint8

const (
	null kind = iota
	scalar
	beginObject
	beginList
	end // of an object or a list
)

// A token's text is that of a scalar, unquoted. It is valid until the next token is read.
type token struct {
	kind kind
	text []byte
}

// A Syntax yields the tokens of one document, in which keys and values alternate within an object.
type Syntax interface {
	next() (token, error)
	// line returns the line of the last token.
	line() int
	// size returns the bytes of the document.
	size() int
	// finish checks that nothing follows the document.
	finish() error
}

// A decoder transcribes tokens into the protobuf wire format, which is compact, so that limits are
// checked before any message is allocated, and which the generated code reads quickly.
type decoder struct {
	Syntax
	*draft.Draft
	wire   []byte
	path   []step
	counts map[*field]int
	err    error // ends the reading; every token is then an end
}

// A step leads from a message to one of its fields, or to an item of that field.
type step struct {
	name  string
	index int    // −1 outside a list
	id    []byte // the item's, once it has been read
}

// ReadPortfolio reads a portfolio. Faults after which it can go on are in the draft.
func ReadPortfolio(file string, s Syntax) (*draft.Draft, error) {
	d := draft.New(file, &pb.Portfolio{})
	return d, decode(d, s, d.Portfolio)
}

// Read fills any other message.
func Read(file string, s Syntax, m proto.Message) error {
	d := draft.New(file, nil)
	if err := decode(d, s, m); err != nil {
		return err
	}
	return d.Faults.Err()
}

func decode(into *draft.Draft, s Syntax, m proto.Message) error {
	d := &decoder{Syntax: s, Draft: into, counts: map[*field]int{}, wire: make([]byte, 0, min(s.size(), 32<<20))}
	descriptor := m.ProtoReflect().Descriptor()
	if t := d.token(); d.err == nil && t.kind != beginObject {
		return diag.NewFault(d.File, "expected an object with the fields of a %s message, but found %s", descriptor.Name(), t.describe())
	}
	d.fields(sharedShape(descriptor))
	if d.err == nil {
		d.stop(s.finish())
	}
	if d.err != nil {
		return d.err
	}
	if err := proto.Unmarshal(d.wire, m); err != nil {
		return diag.NewFault(d.File, "%v", err)
	}
	// A later version explains every unknown field.
	if v, ok := m.(interface{ GetFormatVersion() uint32 }); ok && v.GetFormatVersion() > 1 {
		return draft.New(d.File, &pb.Portfolio{}).Locate(validate.LaterVersion(v.GetFormatVersion()))
	}
	return nil
}

func (d *decoder) origin() draft.Origin { return draft.Origin{File: d.File, Line: d.line()} }

func (d *decoder) stop(err error) {
	if err != nil && d.err == nil {
		d.err = diag.NewFault(d.origin().String(), "%v", err)
	}
}

func (d *decoder) token() token {
	if d.err == nil {
		t, err := d.next()
		if d.stop(err); err == nil {
			return t
		}
	}
	return token{kind: end}
}

func (d *decoder) fault(format string, args ...any) {
	if d.Faults.More > 0 {
		if d.Faults.More++; d.Faults.More > validate.MostActivities {
			d.err = &d.Faults
		}
		return
	}
	place := d.origin().String()
	for k, s := range d.path {
		separator := "."
		if k == 0 {
			separator = ": "
		}
		place += separator + s.name
		if s.index >= 0 {
			place += "[" + strconv.Itoa(s.index) + "]"
		}
		if k == 0 && s.id != nil {
			place += fmt.Sprintf(" %.80q", s.id)
		}
	}
	d.Faults.Add(place, format, args...)
}

// skip passes over the value that t begins.
func (d *decoder) skip(t token) {
	for depth := 0; ; t = d.token() {
		switch t.kind {
		case beginObject, beginList:
			if depth++; len(d.path)+depth > mostNesting {
				d.stop(fmt.Errorf("the nesting is past the limit of %d levels", mostNesting))
			}
		case end:
			depth--
		default:
		}
		if depth <= 0 {
			return
		}
	}
}

func (d *decoder) mismatch(t token, expected string) {
	if d.err == nil {
		d.fault("expected %s, but found %s", expected, t.describe())
		d.skip(t)
	}
}

func (t token) describe() string {
	switch t.kind {
	case scalar:
		return fmt.Sprintf("%.40q", t.text)
	case beginObject:
		return "an object"
	case beginList:
		return "a list"
	default:
		return "nothing"
	}
}

// key returns the next key of an object, or false at its end.
func (d *decoder) key() ([]byte, bool) {
	t := d.token()
	if t.kind == beginObject || t.kind == beginList {
		d.stop(errors.New("a key must be a name, not " + t.describe()))
	}
	return t.text, t.kind != end && d.err == nil
}

// fields reads the rest of an object, and returns the fields that have a value in it.
func (d *decoder) fields(s *shape) (given draft.Fields) {
	var seen draft.Fields
	for name, ok := d.key(); ok; name, ok = d.key() {
		f := s.byName[string(name)]
		if f == nil || seen&f.bit != 0 {
			d.refuseField(s, f, name)
			d.skip(d.token())
			continue
		}
		seen |= f.bit
		t := d.token()
		if t.kind == null {
			continue
		}
		given |= f.bit
		d.path = append(d.path, step{name: f.name, index: -1})
		switch {
		case f.isMap:
			d.entries(f, t)
		case f.isList:
			d.items(f, t)
		default:
			d.topValue(f, t)
		}
		d.path = d.path[:len(d.path)-1]
	}
	return given
}

func (d *decoder) refuseField(s *shape, f *field, name []byte) {
	switch {
	case f != nil:
		d.fault("the field %s is repeated", f.name)
	case len(d.path) == 0 && string(name) == "$schema":
	case d.Faults.More > 0:
		d.fault("")
	case len(name) > 0 && strings.Trim(string(name), "0123456789") == "":
		d.fault("unknown field %.80q; write decimals with a point, not a comma", name)
	default:
		nearest, _ := diag.Nearest(string(name), s.names)
		d.fault("unknown field %.80q; the nearest is %q", name, nearest)
	}
}

// topValue reads a value, and records its origin if it belongs to the outermost message.
func (d *decoder) topValue(f *field, t token) {
	if len(d.path) > 1 {
		d.value(f, t)
		return
	}
	origin := d.origin()
	if origin.Given = d.value(f, t); f.isList && t.kind != beginObject {
		return
	}
	d.Origins[f.name] = append(d.Origins[f.name], origin)
}

func (d *decoder) items(f *field, t token) {
	if t.kind != beginList {
		d.mismatch(t, "a list")
		return
	}
	at, count := len(d.path)-1, d.counts[f]
	for t = d.token(); t.kind != end; t = d.token() {
		d.path[at] = step{name: f.name, index: d.path[at].index + 1}
		count++
		d.checkCount(f, count)
		d.topValue(f, t)
	}
	d.counts[f] = count
}

func (d *decoder) checkCount(f *field, count int) {
	if count > f.most {
		d.stop(fmt.Errorf("the %s are past the limit of %d", f.plural, f.most))
	}
}

func (d *decoder) entries(f *field, t token) {
	if t.kind != beginObject {
		d.mismatch(t, "an object such as {crew: 2}")
		return
	}
	seen := map[string]bool{}
	for name, ok := d.key(); ok; name, ok = d.key() {
		key := string(name)
		if seen[key] {
			d.fault("the key %.80q is repeated", key)
		}
		seen[key] = true
		if len(seen) > validate.MostResources {
			d.stop(fmt.Errorf("the entries of %s are past the limit of %d", f.name, validate.MostResources))
		}
		d.path = append(d.path, step{name: key, index: -1})
		start := d.begin(f)
		d.wire = protowire.AppendString(protowire.AppendTag(d.wire, 1, protowire.BytesType), key)
		d.value(f.shape.byName["value"], d.token())
		d.seal(start)
		d.path = d.path[:len(d.path)-1]
	}
	if len(seen) == 0 && f.name == "where" && d.path[0].name == "risks" {
		// An empty where picks all activities, but a message cannot tell it from none.
		start := d.begin(f)
		d.wire = protowire.AppendString(protowire.AppendTag(d.wire, 1, protowire.BytesType), "id")
		d.wire = protowire.AppendString(protowire.AppendTag(d.wire, 2, protowire.BytesType), "*")
		d.seal(start)
	}
	d.counts[f] += len(seen)
	d.checkCount(f, d.counts[f])
}

// begin opens a submessage, with room for a length that seal fills in.
func (d *decoder) begin(f *field) (start int) {
	d.wire = append(protowire.AppendTag(d.wire, f.number, protowire.BytesType), 0)
	return len(d.wire)
}

func (d *decoder) seal(start int) {
	size := len(d.wire) - start
	if more := protowire.SizeVarint(uint64(size)) - 1; more > 0 {
		d.wire = append(d.wire, make([]byte, more)...)
		copy(d.wire[start+more:], d.wire[start:start+size])
	}
	binary.PutUvarint(d.wire[start-1:], uint64(size))
}

// value reads one value of the field. For a message it returns the fields given.
func (d *decoder) value(f *field, t token) (given draft.Fields) {
	switch {
	case f.shape == nil && t.kind == scalar:
		d.scalar(f, t)
	case f.shape != nil && t.kind == beginObject:
		start := d.begin(f)
		given = d.fields(f.shape)
		d.seal(start)
	case f.shape != nil && f.shape.isDuration && t.kind == scalar:
		d.duration(f, t)
	default:
		d.mismatch(t, f.expected())
	}
	return given
}
