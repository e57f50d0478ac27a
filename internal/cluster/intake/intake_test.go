package intake

import (
	"bytes"
	"strings"
	"testing"

	"google.golang.org/protobuf/encoding/protowire"
	"google.golang.org/protobuf/proto"

	"github.com/tstar/tstar/internal/diag"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

func nested(number protowire.Number, inner []byte) []byte {
	return protowire.AppendBytes(protowire.AppendTag(nil, number, protowire.BytesType), inner)
}

func TestDecodeRefusesBeforeItAllocates(t *testing.T) {
	activity := nested(7, nil)
	linked := nested(7, bytes.Repeat(nested(6, nil), 1001))
	for mention, data := range map[string][]byte{
		"limit of 200000":        nested(1, bytes.Repeat(activity, 200_001)),
		"limit of 2000000":       nested(1, bytes.Repeat(linked, 2000)),
		"limit of 5000":          bytes.Repeat(nested(1, nested(5, nil)), 5001), // parts of one portfolio add up
		"field number 99":        nested(1, nested(7, nested(99, nil))),
		"not a protobuf message": nested(1, activity)[:3],
	} {
		var err error
		allocations := testing.AllocsPerRun(1, func() { err = Decode(data, &pb.SolveRequest{}) })
		if !diag.IsFault(err) || !strings.Contains(err.Error(), mention) || allocations > 1000 {
			t.Errorf("want %q, got %v after %v allocations", mention, err, allocations)
		}
	}
	if err := Decode(nested(1, bytes.Repeat(activity, 200_000)), &pb.SolveRequest{}); err != nil {
		t.Errorf("at the limit: %v", err)
	}
}

func TestCanonicalIgnoresSpelling(t *testing.T) {
	p := &pb.Portfolio{Activities: []*pb.Activity{{Id: "a", Demands: map[string]float64{"a": 1, "b": 2, "c": 3, "d": 4}}}}
	first, _ := Canonical(p, pb.Question_UNSPECIFIED, nil)
	for range 20 {
		if again, _ := Canonical(proto.CloneOf(p), pb.Question_PLAN, &pb.Options{}); !bytes.Equal(first, again) {
			t.Fatal("one request has two forms")
		}
	}
}

func FuzzDecode(f *testing.F) {
	request, _ := Canonical(&pb.Portfolio{Activities: []*pb.Activity{{Id: "a", Demands: map[string]float64{"a": 1}}}}, 0, nil)
	f.Add(request)
	f.Fuzz(func(t *testing.T, data []byte) {
		var got, want pb.SolveRequest
		if err := Decode(data, &got); err != nil && !diag.IsFault(err) {
			t.Fatal(err)
		} else if err == nil && (proto.Unmarshal(data, &want) != nil || !proto.Equal(&got, &want)) {
			t.Fatal("it reads what protobuf does not")
		}
	})
}
