//nolint:errcheck // a bufio.Writer keeps its first error for Flush
package jsonyaml

import (
	"bufio"
	"cmp"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/go-json-experiment/json/jsontext"
	"google.golang.org/protobuf/encoding/protojson"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"
)

// An encoder streams a message. The items of a list take one line each unless they hold long lists
// themselves, which keeps large files small, and easy to search and compare.
type encoder struct {
	*bufio.Writer
	yaml bool
	err  error
}

// inline is the depth of a value that stays on one line.
const inline = -1

// WriteJSON writes protobuf JSON with the proto's own names, and zeros omitted.
func WriteJSON(w io.Writer, m proto.Message) error { return write(w, m, false) }

// WriteYAML writes the same as YAML.
func WriteYAML(w io.Writer, m proto.Message) error { return write(w, m, true) }

// OneLine returns the message as YAML on one line.
func OneLine(m proto.Message) string {
	var line strings.Builder
	e := &encoder{Writer: bufio.NewWriterSize(&line, 256), yaml: true}
	e.message(m.ProtoReflect(), inline, true)
	e.Flush()
	return line.String()
}

func write(w io.Writer, m proto.Message, yaml bool) error {
	e := &encoder{Writer: bufio.NewWriterSize(w, 1<<16), yaml: yaml}
	e.message(m.ProtoReflect(), 0, true)
	e.WriteByte('\n')
	return cmp.Or(e.err, e.Flush())
}

// A group writes the punctuation of one object or list.
type group struct {
	*encoder
	brackets string
	depth    int
	onItsOwn bool // in YAML, it begins a document or follows a dash, and so needs no new line
	count    int
}

func (g *group) block() bool { return g.yaml && g.depth != inline }

func (g *group) newLine(depth int) {
	g.WriteByte('\n')
	for range depth {
		g.WriteString("  ")
	}
}

// member begins the next key or item.
func (g *group) member() {
	g.count++
	if g.block() {
		if g.count > 1 || !g.onItsOwn {
			g.newLine(g.depth)
		}
		return
	}
	if g.count == 1 {
		g.WriteByte(g.brackets[0])
	} else {
		g.WriteByte(',')
	}
	if g.depth != inline {
		g.newLine(g.depth + 1)
	} else if g.count > 1 {
		g.WriteByte(' ')
	}
}

func (g *group) close() {
	switch {
	case g.count == 0:
		g.WriteString(g.brackets)
	case g.depth == inline:
		g.WriteByte(g.brackets[1])
	case !g.yaml:
		g.newLine(g.depth)
		g.WriteByte(g.brackets[1])
	}
}

// key writes a key, and returns the depth for its value.
func (g *group) key(name string, expand bool) int {
	g.member()
	g.text(name)
	g.WriteByte(':')
	expand = expand && g.depth != inline
	if !expand || !g.yaml {
		g.WriteByte(' ')
	}
	if expand {
		return g.depth + 1
	}
	return inline
}

func (e *encoder) message(m protoreflect.Message, depth int, onItsOwn bool) {
	if wellKnown(m.Descriptor()) {
		text, err := protojson.Marshal(m.Interface())
		e.err = cmp.Or(e.err, err)
		e.Write(text)
		return
	}
	g := group{encoder: e, brackets: "{}", depth: depth, onItsOwn: onItsOwn}
	fields := m.Descriptor().Fields()
	for k := range fields.Len() {
		fd := fields.Get(k)
		if !m.Has(fd) {
			continue
		}
		switch v := m.Get(fd); {
		case fd.IsMap():
			e.entries(fd, v.Map(), g.key(string(fd.Name()), true))
		case fd.IsList():
			e.items(fd, v.List(), g.key(string(fd.Name()), fd.Message() != nil || fd.Kind() == protoreflect.StringKind))
		default:
			expand := depth != inline && fd.Message() != nil && !wellKnown(fd.Message()) && populated(v.Message())
			e.value(fd, v, g.key(string(fd.Name()), expand), false)
		}
	}
	g.close()
}

func wellKnown(m protoreflect.MessageDescriptor) bool {
	return m.FullName() == durationName || m.FullName() == "google.protobuf.Timestamp"
}

func populated(m protoreflect.Message) (found bool) {
	m.Range(func(protoreflect.FieldDescriptor, protoreflect.Value) bool { found = true; return false })
	return found
}

func (e *encoder) entries(fd protoreflect.FieldDescriptor, entries protoreflect.Map, depth int) {
	keys := make([]protoreflect.MapKey, 0, entries.Len())
	entries.Range(func(key protoreflect.MapKey, _ protoreflect.Value) bool { keys = append(keys, key); return true })
	slices.SortFunc(keys, func(x, y protoreflect.MapKey) int { return cmp.Compare(x.String(), y.String()) })
	g := group{encoder: e, brackets: "{}", depth: depth}
	for _, key := range keys {
		e.value(fd.MapValue(), entries.Get(key), g.key(key.String(), false), false)
	}
	g.close()
}

func (e *encoder) items(fd protoreflect.FieldDescriptor, items protoreflect.List, depth int) {
	g := group{encoder: e, brackets: "[]", depth: depth}
	itemDepth := inline
	if m := fd.Message(); depth != inline && m != nil && (m.Name() == "FrontierPoint" || m.Name() == "WorkCalendar") {
		itemDepth = depth + 1
	}
	for k := range items.Len() {
		if g.member(); g.block() {
			e.WriteString("- ")
		}
		e.value(fd, items.Get(k), itemDepth, true)
	}
	g.close()
}

func (e *encoder) value(fd protoreflect.FieldDescriptor, v protoreflect.Value, depth int, onItsOwn bool) {
	switch fd.Kind() {
	case protoreflect.MessageKind:
		e.message(v.Message(), depth, onItsOwn)
	case protoreflect.StringKind:
		e.text(v.String())
	case protoreflect.DoubleKind, protoreflect.FloatKind:
		e.number(v.Float())
	case protoreflect.EnumKind:
		if value := fd.Enum().Values().ByNumber(v.Enum()); value != nil {
			e.text(string(value.Name()))
		} else {
			e.WriteString(v.String())
		}
	case protoreflect.Uint32Kind:
		e.Write(strconv.AppendUint(e.AvailableBuffer(), v.Uint(), 10))
	case protoreflect.Uint64Kind, protoreflect.Int64Kind: // protobuf JSON quotes 64 bits
		e.text(v.String())
	default:
		e.WriteString(v.String())
	}
}

func (e *encoder) number(x float64) {
	switch {
	case math.IsNaN(x):
		e.WriteString(`"NaN"`)
	case math.IsInf(x, 1):
		e.WriteString(`"Infinity"`)
	case math.IsInf(x, -1):
		e.WriteString(`"-Infinity"`)
	default:
		e.Write(jsontext.AppendFloat(e.AvailableBuffer(), x, 64))
	}
}

func (e *encoder) text(s string) {
	switch {
	case !e.yaml:
		quoted, _ := jsontext.AppendQuote(e.AvailableBuffer(), s) // bytes that are not UTF-8 become U+FFFD
		e.Write(quoted)
	case plainInYAML(s):
		e.WriteString(s)
	default:
		e.Write(strconv.AppendQuote(e.AvailableBuffer(), strings.ToValidUTF8(s, "\uFFFD"))) // Go's escapes are all YAML's
	}
}

// plainInYAML reports whether every YAML reader takes the text, unquoted, as that text.
func plainInYAML(s string) bool {
	switch strings.ToLower(s) {
	case "", "null", "true", "false", "yes", "no", "on", "off", "y", "n":
		return false
	}
	for k, r := range s {
		if !unicode.IsLetter(r) && (k == 0 || !unicode.IsDigit(r) && !strings.ContainsRune("_-. /", r)) {
			return false
		}
	}
	return !strings.HasSuffix(s, " ")
}
