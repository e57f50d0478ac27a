//nolint:errcheck,misspell // output is checked by reading it back, and some fields are misspelt on purpose
package jsonyaml

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"google.golang.org/protobuf/encoding/protojson"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"
	"google.golang.org/protobuf/types/known/durationpb"

	"github.com/tstar/tstar/internal/diag"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

var awkwardTexts = []string{"", "a b", "no", "null", "~", "1.10", "2027-01-04", " x ", "a: b", "#x", "[", "é\u2028\U0001F600", "\"\\\n\t\x01", "NaN", "<<", strings.Repeat("long ", 60)}

// fill gives random values to about half the fields of a message.
func fill(m protoreflect.Message, random *rand.Rand) {
	for k := range m.Descriptor().Fields().Len() {
		fd := m.Descriptor().Fields().Get(k)
		switch {
		case random.IntN(2) == 0 || fd.Name() == "format_version":
		case fd.IsMap():
			for range 3 {
				m.Mutable(fd).Map().Set(randomValue(fd.MapKey(), nil, random).MapKey(), randomValue(fd.MapValue(), nil, random))
			}
		case fd.IsList():
			for list := m.Mutable(fd).List(); list.Len() < 2; {
				list.Append(randomValue(fd, list.NewElement, random))
			}
		default:
			m.Set(fd, randomValue(fd, func() protoreflect.Value { return m.NewField(fd) }, random))
		}
	}
}

func randomValue(fd protoreflect.FieldDescriptor, fresh func() protoreflect.Value, random *rand.Rand) protoreflect.Value {
	switch fd.Kind() {
	case protoreflect.MessageKind:
		if fd.Message().FullName() == durationName {
			return protoreflect.ValueOf(durationpb.New(time.Duration(random.Int64N(1e13))).ProtoReflect())
		}
		v := fresh()
		fill(v.Message(), random)
		return v
	case protoreflect.StringKind:
		return protoreflect.ValueOf(awkwardTexts[random.IntN(len(awkwardTexts))])
	case protoreflect.DoubleKind:
		return protoreflect.ValueOf([]float64{0, 3, random.NormFloat64(), 1e-9, 1e300, math.Inf(-1)}[random.IntN(6)])
	case protoreflect.EnumKind:
		return protoreflect.ValueOf(fd.Enum().Values().Get(random.IntN(fd.Enum().Values().Len())).Number())
	case protoreflect.BoolKind:
		return protoreflect.ValueOf(true)
	case protoreflect.Int32Kind:
		return protoreflect.ValueOf(int32(random.Uint32()))
	case protoreflect.Uint64Kind:
		return protoreflect.ValueOf(random.Uint64())
	default:
		return protoreflect.ValueOf(random.Uint32())
	}
}

func TestAgreesWithProtojson(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for round := range 200 {
		want := []proto.Message{&pb.Portfolio{}, &pb.Result{}}[round%2]
		fill(want.ProtoReflect(), random)
		var ours, yaml strings.Builder
		WriteJSON(&ours, want)
		WriteYAML(&yaml, want)
		got := want.ProtoReflect().New().Interface()
		if err := protojson.Unmarshal([]byte(ours.String()), got); err != nil || !proto.Equal(got, want) {
			t.Fatalf("protojson reads something else (%v) in\n%s", err, ours.String())
		}
		for name, syntax := range map[string]Syntax{
			"protojson's camelCase": JSON(protojson.Format(want)), "our JSON": JSON(ours.String()),
			"our YAML": YAML(yaml.String()), "YAML on one line": YAML(OneLine(want)),
		} {
			if err := Read("f", syntax, got); err != nil || !proto.Equal(got, want) {
				t.Fatalf("%s reads back as something else (%v) than\n%s", name, err, yaml.String())
			}
		}
	}
}

func TestJSONLayoutIsFixed(t *testing.T) {
	var got strings.Builder
	WriteJSON(&got, &pb.Result{Status: pb.Result_MET, Plan: &pb.Plan{
		Levels: map[string]float64{"b": 0.5, "a": 0}, Activities: []*pb.PlannedActivity{{Id: "x", ReleaseDate: "d"}, {Id: "y", Mode: 1}},
	}})
	const want = `{
  "status": "MET",
  "plan": {
    "levels": {
      "a": 0,
      "b": 0.5
    },
    "activities": [
      {"id": "x", "release_date": "d"},
      {"id": "y", "mode": 1}
    ]
  }
}
`
	if got.String() != want {
		t.Errorf("got\n%s", got.String())
	}
}

func TestYAMLScalarsAndMerges(t *testing.T) {
	p := &pb.Portfolio{}
	err := Read("f", YAML("$schema: x\nstart_date: 2027-01-04\nactivities:\n- &a {id: 1.10, name: no, toEvent: 007, duration: {law: uniform, max: .5}}\n- {<<: *a, id: 2}\n"), p)
	const want = `{activities: [{id: "1.10", name: "no", to_event: "007", duration: {law: UNIFORM, max: 0.5}}, ` +
		`{id: "2", name: "no", to_event: "007", duration: {law: UNIFORM, max: 0.5}}], start_date: "2027-01-04"}`
	if err != nil || OneLine(p) != want {
		t.Errorf("got %s, %v", OneLine(p), err)
	}
}

func TestFaults(t *testing.T) {
	bomb := "a0: &a0 [x, x, x, x, x, x, x, x, x]\n"
	for k := 1; k < 12; k++ {
		bomb += fmt.Sprintf("a%d: &a%[1]d [%s]\n", k, strings.Repeat(fmt.Sprintf("*a%d, ", k-1), 9))
	}
	for _, c := range []struct {
		syntax Syntax
		want   string
	}{
		{JSON("{\"activities\": [\n{\"id\": \"a\"},\n{\"id\": \"b\", \"rate\": {\"wrok\": {}}}]}"), `f:3: activities[1] "b".rate: unknown field "wrok"; the nearest is "work"`},
		{JSON(`{"start_date": "a", "startDate": "b"}`), "the field start_date is repeated"},
		{JSON(`{"activities": [{"demands": {"a": 1, "a": 2}}]}`), `the key "a" is repeated`},
		{JSON(`{"activities": [{"duration": 5, "predecessors": ["a"]}]}`), "{min: 4, max: 9}"},
		{JSON(`{"activities": [{"predecessors": [{"type": "XX"}]}]}`), "one of FS, SS, FF, SF"},
		{JSON("{\"activities\": [\n{\"id\": "), "f:2: the JSON ends too soon"},
		{JSON("{\n\n\"name\" \"a\"}"), "f:3: not valid JSON"},
		{JSON(`{} {}`), "more follows"},
		{JSON(`{"x": ` + strings.Repeat("[", 1e5)), "limit of 32 levels"},
		{JSON(`{"activities": [` + strings.Repeat("{},", 200_001)), "limit of 200000"},
		{YAML("name: a\nname: b"), "f:2: the field name is repeated"},
		{YAML("activities: [{duration: {min: 1,5}}]"), "not a comma"},
		{YAML("name: a\n---\nname: b"), "f:3: a second YAML document"},
		{YAML("name: a\nrisks:\n\t- x"), "not tabs"},
		{YAML("x: " + strings.Repeat("[", 1e5)), "limit of 32 levels"},
		{YAML("x: &x [*x]"), "limit of 32 levels"},
		{YAML("activities: [&x {<<: *x}]"), "limit of 32 levels"},
		{YAML("activities:\n" + strings.Repeat("- id: a\n", 200_001)), "f: the activities are past the limit of 200000"},
		{YAML(bomb), "aliases expand past the limit"},
	} {
		if err := Read("f", c.syntax, &pb.Portfolio{}); !diag.IsFault(err) || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want %s", err, c.want)
		}
	}
}
