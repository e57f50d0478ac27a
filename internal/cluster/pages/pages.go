// Package pages cuts a result into messages that any gRPC client accepts, and joins them again.
package pages

import (
	"cmp"
	"slices"

	"google.golang.org/protobuf/encoding/protowire"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"

	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// Limit is gRPC's default limit on a message, less room for a page token and a job's id.
const Limit = 4<<20 - 256

// framing is the most that a field's tag and length add to its value.
const framing = 2 + 5

// Split returns pages, without tokens, whose results have at most limit bytes each; only a single
// list element that is larger makes a larger page. The pages share memory with the result.
func Split(result *pb.Result, limit int) []*pb.GetResultResponse {
	if proto.Size(result) <= limit {
		return []*pb.GetResultResponse{{Result: result}}
	}
	// Messages nest less than 4 deep where they are cut, and each level is framed again on each page.
	s := splitter{limit: limit - 4*framing}
	s.turn()
	s.spread(result.ProtoReflect(), func() protoreflect.Message { return s.page().Result.ProtoReflect() })
	return s.pages
}

// Join adds the next page to the result so far.
func Join(result *pb.Result, page *pb.GetResultResponse) {
	seam := len(result.Frontier)
	proto.Merge(result, page.GetResult())
	if page.GetContinuesFrontierPoint() && seam > 0 && len(result.Frontier) > seam {
		proto.Merge(result.Frontier[seam-1], result.Frontier[seam])
		result.Frontier = slices.Delete(result.Frontier, seam, seam+1)
	}
}

type splitter struct {
	limit int
	pages []*pb.GetResultResponse
	room  int // left on the last page
}

// A place returns a message within the last page, making it and those around it as needed.
type place func() protoreflect.Message

func (s *splitter) page() *pb.GetResultResponse { return s.pages[len(s.pages)-1] }

func (s *splitter) turn() {
	s.pages = append(s.pages, &pb.GetResultResponse{Result: &pb.Result{}})
	s.room = s.limit
}

// reserve takes room for something that cannot be cut, on a new page if need be.
func (s *splitter) reserve(size int) {
	if size > s.room && s.room < s.limit {
		s.turn()
	}
	s.room -= size
}

// spread copies a message's fields, the smallest first, so that the headline is on the first page.
func (s *splitter) spread(from protoreflect.Message, to place) {
	type sized struct {
		field protoreflect.FieldDescriptor
		size  int
	}
	var fields []sized
	from.Range(func(field protoreflect.FieldDescriptor, value protoreflect.Value) bool {
		alone := from.New()
		alone.Set(field, value)
		fields = append(fields, sized{field, proto.Size(alone.Interface())})
		return true
	})
	slices.SortFunc(fields, func(a, b sized) int {
		return cmp.Or(cmp.Compare(a.size, b.size), cmp.Compare(a.field.Number(), b.field.Number()))
	})
	for _, f := range fields {
		field, value := f.field, from.Get(f.field)
		switch {
		case f.size > s.room && field.IsList():
			s.spreadList(field, value.List(), to)
		case f.size > s.room && field.Message() != nil && !field.IsMap():
			s.reserve(framing)
			to().Mutable(field) // present even if it is empty
			s.spread(value.Message(), func() protoreflect.Message { return to().Mutable(field).Message() })
		default:
			s.reserve(f.size)
			to().Set(field, value)
		}
	}
}

func (s *splitter) spreadList(field protoreflect.FieldDescriptor, list protoreflect.List, to place) {
	for i := range list.Len() {
		element := list.Get(i)
		size := protowire.SizeFixed64()
		switch value := element.Interface().(type) {
		case string:
			size = len(value)
		case protoreflect.Message:
			size = proto.Size(value.Interface())
			if point, ok := value.Interface().(*pb.FrontierPoint); ok && size+framing > s.limit {
				s.spreadPoint(point)
				continue
			}
		}
		s.reserve(size + framing)
		to().Mutable(field).List().Append(element)
	}
}

// spreadPoint cuts the one kind of list element that can outgrow a page. Merging would make two
// points of its parts, so each page that continues it says so.
func (s *splitter) spreadPoint(point *pb.FrontierPoint) {
	s.reserve(framing)
	s.page().Result.Frontier = append(s.page().Result.Frontier, &pb.FrontierPoint{})
	s.spread(point.ProtoReflect(), func() protoreflect.Message {
		page := s.page()
		if len(page.Result.Frontier) == 0 {
			page.Result.Frontier, page.ContinuesFrontierPoint = []*pb.FrontierPoint{{}}, true
		}
		return page.Result.Frontier[len(page.Result.Frontier)-1].ProtoReflect()
	})
}
