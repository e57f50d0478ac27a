// Package simd chooses the instruction set of the kernels. Every choice gives the same bits.
package simd

import (
	"fmt"
	"os"
	"runtime"
	"slices"
	"strings"
	"sync"

	"golang.org/x/sys/cpu"
)

// A Path is a set of kernels. A processor that runs one runs all lower ones.
type Path uint8

// The paths, slowest first.
const (
	Go Path = iota
	AVX2
	AVX512
)

// Variable is the environment variable that forces a path.
const Variable = "TSTAR_KERNEL"

var names = []string{"go", "avx2", "avx512"}

func (p Path) String() string { return names[p] }

// Best returns the fastest path that this processor runs.
func Best() Path {
	switch x := &cpu.X86; {
	case runtime.GOARCH != "amd64" || !x.HasAVX2 || !x.HasPOPCNT || !x.HasBMI1 || !x.HasBMI2:
		return Go
	case x.HasAVX512F && x.HasAVX512BW && x.HasAVX512DQ && x.HasAVX512VL:
		return AVX512
	}
	return AVX2
}

// Chosen returns the path that the environment forces, or else the best. Where the forced one is
// unknown or unsupported, it returns the best and an error.
var Chosen = sync.OnceValues(func() (Path, error) { return choose(os.Getenv(Variable), Best()) })

func choose(forced string, best Path) (Path, error) {
	switch at := slices.Index(names, strings.ToLower(forced)); {
	case forced == "":
		return best, nil
	case at < 0:
		return best, fmt.Errorf("%s is %q; it must be one of %s", Variable, forced, strings.Join(names, ", "))
	case Path(at) > best:
		return best, fmt.Errorf("%s is %q, but this processor runs only %s", Variable, forced, strings.Join(names[:best+1], ", "))
	default:
		return Path(at), nil
	}
}
