package solve

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"io/fs"
	"runtime"
	"strings"
	"sync"

	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"

	"github.com/tstar/tstar/internal"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// Fingerprint is the same for two builds only if they compute the same bits. It is a hash of the
// engine's source, so no one has to remember to raise it, and of the Go release, whose sorting may
// break ties its own way. It does not depend on the processor or the operating system.
func Fingerprint() string { return fingerprint() }

var fingerprint = sync.OnceValue(func() string {
	hash := sha256.New()
	hash.Write([]byte(goRelease(runtime.Version())))
	// An embedded file system cannot fail to be read.
	_ = fs.WalkDir(internal.Sources, ".", func(name string, _ fs.DirEntry, _ error) error {
		if (strings.HasSuffix(name, ".go") || strings.HasSuffix(name, ".s")) && !strings.HasSuffix(name, "_test.go") {
			source, _ := internal.Sources.ReadFile(name)
			_, _ = fmt.Fprintf(hash, "%s\x00%s\x00", name, strings.ReplaceAll(string(source), "\r\n", "\n"))
		}
		return nil
	})
	return hex.EncodeToString(hash.Sum(nil)[:8])
})

// goRelease drops the patch number: go1.26.8 is go1.26.
func goRelease(version string) string {
	parts := strings.SplitN(version, ".", 3)
	return strings.Join(parts[:min(2, len(parts))], ".")
}

// Hash identifies a portfolio, however its file was saved: an importer's notes, which may name the
// encoding, are no part of it.
func Hash(p *pb.Portfolio) string {
	content := &pb.Portfolio{}
	p.ProtoReflect().Range(func(field protoreflect.FieldDescriptor, value protoreflect.Value) bool {
		content.ProtoReflect().Set(field, value)
		return true
	})
	content.Notes = nil
	// Only text that is not UTF-8 fails to marshal, and the bytes are then still a fair identity.
	data, _ := proto.MarshalOptions{Deterministic: true}.Marshal(content)
	sum := sha256.Sum256(data)
	return hex.EncodeToString(sum[:])
}
