package sample

import "github.com/tstar/tstar/internal/model/simd"

//go:generate go run -C ../../../tools ./kernelgen sample ../internal/model/sample/fill_amd64.s

func fillVectors(path simd.Path, job *fillJob) {
	if path == simd.AVX512 {
		fillAVX512(job)
	} else {
		fillAVX2(job)
	}
}

//go:noescape
func fillAVX2(job *fillJob)

//go:noescape
func fillAVX512(job *fillJob)
