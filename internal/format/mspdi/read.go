// Package mspdi reads and writes MS Project XML.
package mspdi

import (
	"bytes"
	"io"

	"github.com/tstar/tstar/internal/fault"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// Detect reports whether the data begins as MS Project XML does.
func Detect(data []byte) bool { return bytes.Contains(data[:min(len(data), 4096)], []byte("<Project")) }

// Read returns the project in the file as a portfolio. An empty encoding is detected.
func Read(name string, _ []byte, _ string) (*pb.Portfolio, error) {
	return nil, fault.New(name, "MS Project XML is not read yet")
}

// Write writes the portfolio with the result's levels, crews and calendar. The result may be nil.
func Write(io.Writer, *pb.Portfolio, *pb.Result) error {
	return fault.New("", "MS Project XML is not written yet")
}
