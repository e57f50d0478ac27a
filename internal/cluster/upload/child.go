package upload

import (
	"encoding/gob"
	"errors"
	"fmt"
	"io"
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"time"

	"google.golang.org/protobuf/proto"

	"github.com/tstar/tstar/internal/format"
	"github.com/tstar/tstar/internal/solve"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// childVariable is set in the environment of a child, and nowhere else.
const childVariable = "TSTAR_READER_CHILD"

// A child's exit statuses. Go's own, for a crash, is 2.
const exitBroken, exitOutOfMemory = 1, 3

// The child begins here and not in main, so that any program that embeds a coordinator can be its own child.
func init() {
	if os.Getenv(childVariable) == "" {
		return
	}
	if err := serveParent(); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(exitBroken)
	}
	os.Exit(0)
}

func serveParent() error {
	if runtime.GOOS == "linux" {
		// If a container runs out of memory first, the kernel should end the child and not the server.
		_ = os.WriteFile("/proc/self/oom_score_adj", []byte("1000"), 0)
	}
	var o order
	if err := gob.NewDecoder(os.Stdin).Decode(&o); err != nil {
		return err
	}
	go func() { // an orphan has no one to read for
		_, _ = io.Copy(io.Discard, os.Stdin)
		os.Exit(exitBroken)
	}()
	go exitPast(o.Limits.Bytes)

	var r reply
	message, err := o.carryOut()
	if err == nil {
		r.Message, err = proto.Marshal(message)
	}
	if err != nil && !errors.As(err, &r.Faults) {
		r.Failure = err.Error()
	}
	return gob.NewEncoder(os.Stdout).Encode(r)
}

// exitPast ends the process once it holds more memory than the limit. Unlike an rlimit, it works on every system.
func exitPast(limit uint64) {
	debug.SetMemoryLimit(int64(limit / 4 * 3)) // so that garbage alone does not reach the limit
	samples := []metrics.Sample{{Name: "/memory/classes/total:bytes"}, {Name: "/memory/classes/heap/released:bytes"}}
	for ; ; time.Sleep(10 * time.Millisecond) {
		if metrics.Read(samples); samples[0].Value.Uint64()-samples[1].Value.Uint64() > limit {
			os.Exit(exitOutOfMemory)
		}
	}
}

func (o order) carryOut() (proto.Message, error) {
	options := &pb.Options{}
	if err := proto.Unmarshal(o.Options, options); err != nil {
		return nil, err
	}
	if o.Purpose == forChecking {
		return o.check(options)
	}
	portfolio, err := format.Read(o.Sources, o.Reading)
	if err != nil {
		return nil, err
	}
	// The coordinator validates it again, but only here can a fault be traced to its file and line.
	_, err = solve.Prepare(portfolio, o.Task, options)
	return portfolio, format.Locate(err, o.Sources, o.Reading)
}
