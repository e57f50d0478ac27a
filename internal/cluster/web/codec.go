package web

import (
	"bytes"
	"context"
	"errors"
	"io"
	"mime"
	"net/http"
	"net/url"
	"path"
	"strings"

	"github.com/grpc-ecosystem/grpc-gateway/v2/runtime"
	"github.com/grpc-ecosystem/grpc-gateway/v2/utilities"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/encoding/protojson"
	"google.golang.org/protobuf/proto"

	"github.com/tstar/tstar/internal/cluster/upload"
	"github.com/tstar/tstar/internal/cluster/wire"
	"github.com/tstar/tstar/internal/diag"
	"github.com/tstar/tstar/internal/format/jsonyaml"
	"github.com/tstar/tstar/internal/portfolio/validate"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// A codec reads JSON as the command line reads a file: with every fault at once, and with limits
// that are checked before any message is allocated. It writes the protos' own names, as --json does.
type codec struct{ *runtime.JSONPb }

var protoNames = protojson.MarshalOptions{UseProtoNames: true}

func newCodec() codec { return codec{&runtime.JSONPb{MarshalOptions: protoNames}} }

func (codec) NewDecoder(r io.Reader) runtime.Decoder {
	return runtime.DecoderFunc(func(into any) error {
		b, ok := r.(*body)
		if !ok {
			return io.EOF
		}
		request := into.(proto.Message)
		b.faults = jsonyaml.Read("request", jsonyaml.JSON(b.text), request)
		if b.text = ""; b.faults == nil && proto.Size(request) > validate.MostInputBytes {
			b.faults = diag.NewFault("request", "the input is past the limit of %d MiB", validate.MostInputBytes>>20)
		}
		return b.faults
	})
}

// A download is a response that stands for a file.
type download interface{ GetFile() *pb.File }

func (c codec) Marshal(response any) ([]byte, error) {
	if d, ok := response.(download); ok {
		return d.GetFile().GetContent(), nil
	}
	text, err := c.JSONPb.Marshal(response)
	return append(bytes.TrimSpace(text), '\n'), err
}

var mediaTypes = map[string]string{
	".html": "text/html; charset=utf-8",
	".xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
	".csv":  "text/csv; charset=utf-8",
	".xml":  "application/xml",
	".json": "application/json",
	".yaml": "application/yaml",
}

func describeDownload(_ context.Context, w http.ResponseWriter, response proto.Message) error {
	d, ok := response.(download)
	if !ok {
		return nil
	}
	name, disposition := d.GetFile().GetName(), "attachment"
	if path.Ext(name) == ".html" {
		disposition = "inline"
	}
	w.Header().Set("Content-Type", mediaTypes[path.Ext(name)])
	w.Header().Set("Content-Disposition", mime.FormatMediaType(disposition, map[string]string{"filename": name}))
	// A report quotes users' files, so it is given an origin of its own, which can call nothing here.
	w.Header().Set("Content-Security-Policy", "sandbox allow-scripts allow-modals; frame-ancestors 'none'")
	return nil
}

// A strictQuery refuses a parameter that the gateway would ignore, as a misspelt filter would list every job.
type strictQuery struct{}

func (strictQuery) Parse(request proto.Message, values url.Values, inPath *utilities.DoubleArray) error {
	fields := request.ProtoReflect().Descriptor().Fields()
	for key := range values {
		if name, _, _ := strings.Cut(key, "["); fields.ByTextName(name) == nil && fields.ByJSONName(name) == nil {
			return diag.NewFault("query", "unknown parameter %.80q", key)
		}
	}
	return (&runtime.DefaultQueryParser{}).Parse(request, values, inPath)
}

// statusOf gives any error of the services its gRPC status.
func statusOf(err error) *status.Status {
	if faults, ok := errors.AsType[*diag.FaultList](err); ok {
		return status.Convert(wire.Refusal(faults))
	}
	if errors.Is(err, upload.ErrFailed) {
		return status.New(codes.Internal, err.Error())
	}
	if s, ok := status.FromError(err); ok {
		return s
	}
	return status.FromContextError(err)
}

func writeError(_ context.Context, _ *runtime.ServeMux, _ runtime.Marshaler, w http.ResponseWriter, r *http.Request, err error) {
	if b, ok := r.Body.(*body); ok && b.faults != nil {
		err = b.faults
	}
	s := statusOf(err)
	refuse(w, runtime.HTTPStatusFromCode(s.Code()), s)
}

func writeRoutingError(_ context.Context, _ *runtime.ServeMux, _ runtime.Marshaler, w http.ResponseWriter, r *http.Request, httpStatus int) {
	refuse(w, httpStatus, status.Newf(codes.Unimplemented, "there is no route %.20s %.200s", r.Method, strings.ToValidUTF8(r.URL.EscapedPath(), "")))
}

// refuse answers with a google.rpc.Status in JSON.
func refuse(w http.ResponseWriter, httpStatus int, s *status.Status) {
	text, err := protoNames.Marshal(s.Proto())
	if err != nil { // the message quotes bytes that are not UTF-8
		text, _ = protoNames.Marshal(status.New(s.Code(), strings.ToValidUTF8(s.Message(), "\uFFFD")).Proto())
	}
	w.Header().Set("Content-Type", "application/json")
	w.WriteHeader(httpStatus)
	_, _ = w.Write(append(text, '\n')) // the caller may have gone
}
