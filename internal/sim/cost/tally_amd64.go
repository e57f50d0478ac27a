package cost

import "github.com/tstar/tstar/internal/model/simd"

//go:generate go run -C ../../../tools ./kernelgen cost ../internal/sim/cost/tally_amd64.s

func tallyVectors(path simd.Path, job *tallyJob) {
	if path == simd.AVX512 {
		tallyAVX512(job)
	} else {
		tallyAVX2(job)
	}
}

//go:noescape
func tallyAVX2(job *tallyJob)

//go:noescape
func tallyAVX512(job *tallyJob)
