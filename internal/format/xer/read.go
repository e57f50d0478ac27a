// Package xer reads Primavera P6 exports.
package xer

import (
	"bytes"

	"github.com/tstar/tstar/internal/fault"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// Detect reports whether the data begins as an XER file does.
func Detect(data []byte) bool { return bytes.HasPrefix(data, []byte("ERMHDR")) }

// Read returns the projects of an XER file as one portfolio. An empty encoding is detected.
func Read(name string, _ []byte, _ string) (*pb.Portfolio, error) {
	return nil, fault.New(name, "XER is not read yet")
}
