package cost

import (
	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/model/simd"
)

//go:generate go run -C ../../../tools ./kernelgen cost ../internal/sim/cost/kernels_amd64.s

func tallyVectors(path simd.Path, job *tallyJob) {
	if path == simd.AVX512 {
		tallyAVX512(job)
	} else {
		tallyAVX2(job)
	}
}

func payVectors(path simd.Path, job *payJob) (work, idle model.Quanta) {
	parts := len(job.allWork)
	if path == simd.AVX512 {
		payAVX512(job)
	} else {
		payAVX2(job)
		parts /= 2
	}
	return sum(job.allWork[:parts]), sum(job.allIdle[:parts])
}

//go:noescape
func payAVX2(job *payJob)

//go:noescape
func payAVX512(job *payJob)

//go:noescape
func tallyAVX2(job *tallyJob)

//go:noescape
func tallyAVX512(job *tallyJob)
