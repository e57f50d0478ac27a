package dispatch

import (
	"github.com/tstar/tstar/internal/model/sample"
	"github.com/tstar/tstar/internal/model/simd"
)

// A kernelSet is the routines that differ from path to path.
type kernelSet struct {
	search       func(*readySet)
	narrow, wide kernels
}

// kernels are the routines for rows of one width.
type kernels struct {
	width              int
	sweep              func(*sweep)
	events             func(*events) // only for narrow rows, and not in plain Go
	plain, finishPlain kernel        // only for wide rows
	reset              kernel
	scan               [3]kernel // for any number of words of resources, for one, and for two; none in plain Go
}

type kernel func(*laneJob)

func kernelsOf(path simd.Path) kernelSet {
	if path != simd.Go {
		return vectorKernels[path]
	}
	plain := kernels{width: sample.Group, sweep: (*sweep).run}
	return kernelSet{(*readySet).searchLines, plain, plain}
}
