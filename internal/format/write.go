package format

import (
	"io"
	"strings"

	"google.golang.org/protobuf/proto"

	"github.com/tstar/tstar/internal/fault"
	"github.com/tstar/tstar/internal/format/tree"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// WriteJSON writes any message as protobuf JSON with the proto's own names and zeros omitted. The
// bytes are the same from every run and build.
func WriteJSON(w io.Writer, m proto.Message) error { return tree.WriteJSON(w, m) }

// WritePortfolio writes the portfolio in the format that a file extension names.
func WritePortfolio(w io.Writer, ext string, p *pb.Portfolio) error { return writeMessage(w, ext, p) }

// WriteResult writes a result for the portfolio in the format that a file extension names.
func WriteResult(w io.Writer, ext string, _ *pb.Portfolio, result *pb.Result) error {
	return writeMessage(w, ext, result)
}

func writeMessage(w io.Writer, ext string, m proto.Message) error {
	switch strings.ToLower(strings.TrimPrefix(ext, ".")) {
	case "json":
		return tree.WriteJSON(w, m)
	case "yaml", "yml":
		return tree.WriteYAML(w, m)
	}
	return fault.New("", "cannot write the format %q", ext)
}
