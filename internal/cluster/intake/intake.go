// Package intake reads a request from the wire, and refuses one past a limit before decoding it:
// two bytes there can stand for an activity, which takes hundreds in memory.
package intake

import (
	"cmp"
	"fmt"

	"google.golang.org/protobuf/encoding/protowire"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"

	"github.com/tstar/tstar/internal/cluster/upload"
	"github.com/tstar/tstar/internal/diag"
	"github.com/tstar/tstar/internal/portfolio/validate"
	"github.com/tstar/tstar/internal/solve"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// MostLabels bounds the labels of a job.
const MostLabels = 32

// mostTags lets the largest portfolio have 25 tags on each activity.
const mostTags = 25 * validate.MostActivities

// limits bound how often a list element or a message occurs in a field, over all the messages that
// have that field. Any other field has the limit of links.
var limits = map[protoreflect.FullName]int{
	"tstar.v1.Portfolio.activities": validate.MostActivities,
	"tstar.v1.Portfolio.resources":  validate.MostResources,
	"tstar.v1.Portfolio.projects":   validate.MostProjects,
	"tstar.v1.Portfolio.risks":      validate.MostRisks,
	"tstar.v1.Portfolio.ranges":     validate.MostRanges,
	"tstar.v1.Portfolio.calendars":  validate.MostActivities,
	"tstar.v1.Activity.tags":        mostTags,
	"tstar.v1.Activity.modes":       validate.MostModes,
	"tstar.v1.Activity.demands":     validate.MostDemands,
	"tstar.v1.Mode.demands":         validate.MostDemands,
	"tstar.v1.Risk.activities":      validate.MostRiskPairs,
	"tstar.v1.Plan.activities":      validate.MostActivities,
	"tstar.v1.Plan.levels":          validate.MostResources,

	"tstar.v1.SolveRequest.files":      upload.MostFiles,
	"tstar.v1.SubmitJobRequest.files":  upload.MostFiles,
	"tstar.v1.SolveRequest.labels":     MostLabels,
	"tstar.v1.SubmitJobRequest.labels": MostLabels,
	"tstar.v1.ListJobsRequest.labels":  MostLabels,
}

// Decode reads a request. Its error is a *diag.FaultList.
func Decode(data []byte, request proto.Message) error {
	if err := shapeOf(request.ProtoReflect().Descriptor()).survey(data); err != nil {
		return err
	}
	if err := proto.Unmarshal(data, request); err != nil {
		return diag.NewFault("request", "%v", err)
	}
	return nil
}

// Canonical returns the bytes under which a request is stored and hashed: a SolveRequest with only
// its question, which is the same however an absent task or absent options were spelt.
func Canonical(p *pb.Portfolio, kind pb.Question_Task, o *pb.Options) ([]byte, error) {
	return proto.MarshalOptions{Deterministic: true}.Marshal(&pb.SolveRequest{
		Portfolio: cmp.Or(p, &pb.Portfolio{}), Task: cmp.Or(kind, pb.Question_PLAN), Options: cmp.Or(o, &pb.Options{}),
	})
}

// Prepare readies a serialised SolveRequest for solving.
func Prepare(data []byte) (*solve.Job, error) {
	var request pb.SolveRequest
	if err := Decode(data, &request); err != nil {
		return nil, err
	}
	return solve.Prepare(request.Portfolio, request.Task, request.Options)
}

// A shape is a kind of message, with a count of what has been seen in each of its fields.
type shape struct {
	name   protoreflect.Name
	fields []*field // by number
}

type field struct {
	name        protoreflect.Name
	message     *shape // nil for a scalar
	isPart      bool   // it takes memory each time that it occurs
	seen, limit int
}

// shapeOf ends because no message of the API contains its own kind.
func shapeOf(message protoreflect.MessageDescriptor) *shape {
	s := &shape{name: message.Name()}
	for i := range message.Fields().Len() {
		descriptor := message.Fields().Get(i)
		f := &field{name: descriptor.Name(), limit: cmp.Or(limits[descriptor.FullName()], validate.MostLinks), isPart: descriptor.IsList()}
		if descriptor.Message() != nil {
			f.message, f.isPart = shapeOf(descriptor.Message()), true
		}
		for len(s.fields) <= int(descriptor.Number()) {
			s.fields = append(s.fields, nil)
		}
		s.fields[descriptor.Number()] = f
	}
	return s
}

func (s *shape) survey(data []byte) error {
	for len(data) > 0 {
		number, kind, length := protowire.ConsumeField(data)
		if length < 0 {
			return diag.NewFault(string(s.name), "is not a protobuf message: %v", protowire.ParseError(length))
		}
		if int(number) >= len(s.fields) || s.fields[number] == nil {
			// To ignore it would be to answer another question than the one asked.
			return diag.NewFault(string(s.name), "has a field number %d, which this release of tstar does not know", number)
		}
		_, _, tag := protowire.ConsumeTag(data)
		f, value := s.fields[number], data[tag:length]
		data = data[length:]
		if !f.isPart {
			continue
		}
		if f.seen++; f.seen > f.limit {
			return diag.NewFault(fmt.Sprintf("%s.%s", s.name, f.name), "there are more in all than the limit of %d", f.limit)
		}
		if f.message != nil && kind == protowire.BytesType {
			inner, _ := protowire.ConsumeBytes(value)
			if err := f.message.survey(inner); err != nil {
				return err
			}
		}
	}
	return nil
}
