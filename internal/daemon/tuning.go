package daemon

import (
	"os"
	"runtime"

	"github.com/tstar/tstar/internal/cluster/wire"
)

func init() { wire.UseSnugBuffers() }

// keepToThreads holds the whole process to its threads. With more to spare, Go's collector and
// scheduler spread onto cores that other workers are using.
func keepToThreads(threads int) {
	if os.Getenv("GOMAXPROCS") == "" && threads < runtime.GOMAXPROCS(0) {
		runtime.GOMAXPROCS(threads)
	}
}

// padHeap makes a small heap count as a larger one until release is called. A server's would
// otherwise be collected every few tasks. The padding is never touched, so it takes no memory.
func padHeap() (release func()) {
	padding := make([]byte, 16<<20)
	return func() { runtime.KeepAlive(padding) }
}
