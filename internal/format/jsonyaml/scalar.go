package jsonyaml

import (
	"bytes"
	"encoding/base64"
	"errors"
	"math"
	"strconv"
	"strings"
	"time"

	"google.golang.org/protobuf/encoding/protowire"
	"google.golang.org/protobuf/reflect/protoreflect"
)

func (d *decoder) scalar(f *field, t token) {
	switch f.kind {
	case protoreflect.StringKind:
		d.wire = protowire.AppendBytes(protowire.AppendTag(d.wire, f.number, protowire.BytesType), t.text)
		if len(d.path) == 2 && f.name == "id" {
			d.path[0].id = d.wire[len(d.wire)-len(t.text):]
		}
		return
	case protoreflect.BytesKind:
		encoding := base64.RawStdEncoding
		if bytes.ContainsAny(t.text, "-_") {
			encoding = base64.RawURLEncoding
		}
		if data, err := encoding.AppendDecode(nil, bytes.TrimRight(t.text, "=\r\n")); err == nil {
			d.wire = protowire.AppendBytes(protowire.AppendTag(d.wire, f.number, protowire.BytesType), data)
			return
		}
	case protoreflect.DoubleKind:
		if x, ok := parseDouble(t.text); ok {
			d.wire = protowire.AppendFixed64(protowire.AppendTag(d.wire, f.number, protowire.Fixed64Type), math.Float64bits(x))
			return
		}
	default:
		if n, ok := f.parseWhole(string(t.text)); ok {
			d.varint(f.number, n)
			return
		}
	}
	d.mismatch(t, f.expected())
}

func (d *decoder) varint(number protowire.Number, n uint64) {
	d.wire = protowire.AppendVarint(protowire.AppendTag(d.wire, number, protowire.VarintType), n)
}

// parseDouble lets non-finite numbers through, for package validate to name with the other faults.
func parseDouble(text []byte) (float64, bool) {
	x, err := strconv.ParseFloat(string(text), 64)
	if err == nil || errors.Is(err, strconv.ErrRange) {
		return x, true
	}
	switch word := strings.ToLower(string(text)); word {
	case ".nan", ".inf", "+.inf", "-.inf": // as YAML spells them
		return parseDouble([]byte(strings.Replace(word, ".", "", 1)))
	}
	return 0, false
}

// parseWhole reads the kinds that the wire format holds as a varint.
func (f *field) parseWhole(text string) (uint64, bool) {
	switch f.kind {
	case protoreflect.BoolKind:
		b, err := strconv.ParseBool(text)
		return protowire.EncodeBool(b), err == nil
	case protoreflect.EnumKind:
		value := f.values.ByName(protoreflect.Name(strings.ToUpper(text)))
		if n, err := strconv.ParseInt(text, 10, 32); err == nil {
			value = f.values.ByNumber(protoreflect.EnumNumber(n))
		}
		if value == nil {
			return 0, false
		}
		return uint64(value.Number()), true
	case protoreflect.Uint64Kind:
		n, err := strconv.ParseUint(text, 10, 64)
		return n, err == nil
	default:
		x, ok := parseDouble([]byte(text))
		least, most := 0.0, float64(math.MaxUint32)
		if f.kind != protoreflect.Uint32Kind {
			least, most = math.MinInt32, math.MaxInt32
		}
		return uint64(int64(x)), ok && x == math.Trunc(x) && least <= x && x <= most
	}
}

func (d *decoder) duration(f *field, t token) {
	length, err := time.ParseDuration(string(t.text))
	if err != nil {
		d.mismatch(t, f.expected())
		return
	}
	start := d.begin(f)
	d.varint(1, uint64(length/time.Second))
	d.varint(2, uint64(length%time.Second))
	d.seal(start)
}
