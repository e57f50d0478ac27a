package fleet

import (
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/encoding"
	protocodec "google.golang.org/grpc/encoding/proto"
	"google.golang.org/grpc/mem"
	"google.golang.org/protobuf/proto"

	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// An upload is the sending of a job's request to a worker, which all its tasks there share.
type upload struct {
	done     chan struct{}
	err      error
	finished time.Time // under the fleet's lock
}

// uploadTo sends the request to a worker that lacked it at some time, unless it is on its way or
// has arrived since. It outlasts the task, or a worker slow to load would never finish loading.
func (j *Job) uploadTo(w *worker, lackedAt time.Time) *upload {
	f := j.fleet
	f.mu.Lock()
	defer f.mu.Unlock()
	if u := j.uploads[w]; u != nil && (u.finished.IsZero() || u.finished.After(lackedAt)) {
		return u
	}
	u := &upload{done: make(chan struct{})}
	j.uploads[w] = u
	go func() {
		_, u.err = call(j.ctx, w.client.Load, nil, grpc.ForceCodecV2(j.load()))
		f.mu.Lock()
		defer f.mu.Unlock()
		u.finished = time.Now()
		close(u.done)
	}()
	return u
}

// An encodedLoad is a codec that sends one LoadRequest, whatever it is given. All workers share its
// bytes, where gRPC would hold a copy of the portfolio for each.
type encodedLoad struct {
	encoding.CodecV2
	data []byte
	err  error
}

func encodeLoad(request []byte, fingerprint string) encodedLoad {
	data, err := proto.Marshal(&pb.LoadRequest{Request: request, Fingerprint: fingerprint})
	return encodedLoad{encoding.GetCodecV2(protocodec.Name), data, err}
}

func (l encodedLoad) Marshal(any) (mem.BufferSlice, error) {
	return mem.BufferSlice{mem.SliceBuffer(l.data)}, l.err
}
