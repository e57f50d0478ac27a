//go:build !amd64

package dispatch

import "github.com/tstar/tstar/internal/model/simd"

var vectorKernels map[simd.Path]kernelSet
