package upload

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"testing"
	"time"

	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"

	"github.com/tstar/tstar/internal/diag"
	"github.com/tstar/tstar/internal/format"
	"github.com/tstar/tstar/internal/portfolio/validate"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

func chain(length int) order {
	var text strings.Builder
	text.WriteString("activities:\n- {id: 0, duration: {min: 1, max: 2}}\n")
	for k := 1; k < length; k++ {
		fmt.Fprintf(&text, "- {id: %d, duration: {min: 1, max: 2}, predecessors: [{id: %d}]}\n", k, k-1)
	}
	return order{Task: pb.Question_SIMULATE, Sources: []format.Source{{Name: "chain.yaml", Data: []byte(text.String())}}}
}

func TestAReaderPastItsLimitsIsStopped(t *testing.T) {
	large := chain(100_000)
	for cause, tight := range map[string]limits{
		"limit of 20ms":   {Time: 20 * time.Millisecond, Bytes: usualLimits.Bytes},
		"limit of 64 MiB": {Time: usualLimits.Time, Bytes: 64 << 20},
	} {
		if _, err := supervise(t.Context(), large, tight); !diag.IsFault(err) || !strings.Contains(err.Error(), cause) || !strings.HasPrefix(err.Error(), "chain.yaml: ") {
			t.Errorf("want the %s, got %v", cause, err)
		}
	}
	ctx, cancel := context.WithTimeout(t.Context(), 20*time.Millisecond)
	defer cancel()
	if _, err := supervise(ctx, large, usualLimits); !errors.Is(err, context.DeadlineExceeded) {
		t.Errorf("a caller that left got %v", err)
	}
	if _, err := supervise(t.Context(), chain(3), limits{usualLimits.Time, 64 << 20}); err != nil || len(smallLane) > 0 {
		t.Errorf("afterwards, a small file gives %v, and %d places are still taken", err, len(smallLane))
	}
}

func TestAReaderThatBreaksDownIsNoFaultOfTheFile(t *testing.T) {
	o := chain(3)
	o.Options = []byte{0xff}
	if _, err := supervise(t.Context(), o, usualLimits); !errors.Is(err, ErrFailed) || diag.IsFault(err) {
		t.Errorf("got %v", err)
	}
}

func TestTooMuchIsRefusedUnread(t *testing.T) {
	half := &pb.File{Name: "half.csv", Content: make([]byte, validate.MostInputBytes/2+1)}
	for limit, files := range map[string][]*pb.File{
		"256 MiB": {half, half}, "1000": make([]*pb.File, MostFiles+1), "1024": {{Name: strings.Repeat("n", longestName+1)}},
	} {
		if _, err := Portfolio(t.Context(), &pb.SolveRequest{Files: files}); !diag.IsFault(err) || !strings.Contains(err.Error(), "limit of "+limit) {
			t.Errorf("want the limit of %s, got %v", limit, err)
		}
	}
}

func TestEveryInputFlagTravelsBothWays(t *testing.T) {
	all := (&pb.ReadOptions{}).ProtoReflect()
	text := protoreflect.ValueOfString("x")
	for k := range all.Descriptor().Fields().Len() {
		switch field := all.Descriptor().Fields().Get(k); {
		case field.IsMap():
			all.Mutable(field).Map().Set(text.MapKey(), text)
		case field.IsList():
			all.Mutable(field).List().Append(text)
		case field.Kind() == protoreflect.BoolKind:
			all.Set(field, protoreflect.ValueOfBool(true))
		default:
			all.Set(field, text)
		}
	}
	if back := MessageOf(format.OptionsOf(all.Interface().(*pb.ReadOptions), nil)); !proto.Equal(back, all.Interface()) {
		t.Errorf("%v came back as %v", all, back)
	}
}
