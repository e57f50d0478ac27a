package jsonyaml

import (
	"strings"
	"sync"

	"google.golang.org/protobuf/encoding/protowire"
	"google.golang.org/protobuf/reflect/protoreflect"

	"github.com/tstar/tstar/internal/format/draft"
	"github.com/tstar/tstar/internal/portfolio/validate"
)

const durationName = "google.protobuf.Duration"

// A shape is what the decoder needs of a message's descriptor, without the cost of reflection.
type shape struct {
	name       protoreflect.Name
	fields     []*field
	byName     map[string]*field // in snake and in camel case
	isDuration bool
}

type field struct {
	name          string
	number        protowire.Number
	bit           draft.Fields
	kind          protoreflect.Kind
	isList, isMap bool
	shape         *shape
	values        protoreflect.EnumValueDescriptors
	most          int // items of this field in the whole document
	plural        string
}

// shapes keeps the shape of each outermost message: a workbook has a small document in every row.
var shapes sync.Map

func sharedShape(m protoreflect.MessageDescriptor) *shape {
	s, ok := shapes.Load(m.FullName())
	if !ok {
		s, _ = shapes.LoadOrStore(m.FullName(), shapeOf(m, map[protoreflect.FullName]*shape{}))
	}
	return s.(*shape)
}

func shapeOf(m protoreflect.MessageDescriptor, known map[protoreflect.FullName]*shape) *shape {
	if s := known[m.FullName()]; s != nil {
		return s
	}
	s := &shape{name: m.Name(), byName: map[string]*field{}, isDuration: m.FullName() == durationName}
	known[m.FullName()] = s
	for k := range m.Fields().Len() {
		fd := m.Fields().Get(k)
		f := &field{name: string(fd.Name()), number: fd.Number(), bit: 1 << fd.Number(), kind: fd.Kind(), isList: fd.IsList(), isMap: fd.IsMap()}
		f.plural, f.most = limitOf(m.Name(), f.name)
		if fd.Message() != nil {
			f.shape = shapeOf(fd.Message(), known)
		}
		if fd.Enum() != nil {
			f.values = fd.Enum().Values()
		}
		s.fields = append(s.fields, f)
		s.byName[f.name], s.byName[fd.JSONName()] = f, f
	}
	return s
}

// limitOf returns what the items of a list or map are called, and how many a document may have.
func limitOf(message protoreflect.Name, name string) (plural string, most int) {
	switch string(message) + "." + name {
	case "Portfolio.activities", "Result.activities":
		return name, validate.MostActivities
	case "Portfolio.resources":
		return name, validate.MostResources
	case "Portfolio.projects", "Portfolio.calendars":
		return name, validate.MostProjects
	case "Portfolio.risks":
		return name, validate.MostRisks
	case "Activity.predecessors":
		return "links", validate.MostLinks
	case "SubmitJobRequest.files", "SolveRequest.files", "CheckFilesRequest.files":
		return name, mostFiles
	case "Activity.modes":
		return name, validate.MostModes
	case "Risk.activities":
		return "pairs of a risk and an activity", validate.MostRiskPairs
	case "Activity.demands", "Mode.demands":
		return name, validate.MostDemands
	default:
		return "items of " + name, validate.MostDemands
	}
}

func (s *shape) names(yield func(string) bool) {
	for _, f := range s.fields {
		if !yield(f.name) {
			return
		}
	}
}

// expected describes the values that the field takes.
func (f *field) expected() string {
	switch {
	case f.kind == protoreflect.StringKind:
		return "text"
	case f.kind == protoreflect.BytesKind:
		return "bytes written in base64"
	case f.kind == protoreflect.DoubleKind:
		return "a number"
	case f.kind == protoreflect.BoolKind:
		return "true or false"
	case f.kind == protoreflect.EnumKind:
		var names []string
		for k := 1; k < f.values.Len(); k++ {
			names = append(names, string(f.values.Get(k).Name()))
		}
		return "one of " + strings.Join(names, ", ")
	case f.shape == nil:
		return "a whole number"
	case f.shape.isDuration:
		return "a time such as 10s"
	case f.shape.name == "Distribution":
		return "an object such as {min: 4, max: 9}"
	case f.shape.byName["id"] != nil:
		return "an object such as {id: dig}"
	default:
		return "an object"
	}
}

// mostFiles bounds the files of one request.
const mostFiles = 1000
