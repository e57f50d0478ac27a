package dispatch

import "github.com/tstar/tstar/internal/model/simd"

//go:generate go run -C ../../../tools ./kernelgen dispatch ../internal/sim/dispatch/kernels_amd64.s

var vectorKernels = map[simd.Path]kernelSet{
	simd.AVX2: {
		searchAVX2,
		kernels{16, sweepNarrowAVX2, eventsAVX2, nil, nil, resetNarrowAVX2, [3]kernel{scanManyNarrowAVX2, scanOneNarrowAVX2, scanTwoNarrowAVX2}},
		kernels{32, sweepWideAVX2, nil, scanPlainWideAVX2, finishPlainWideAVX2, resetWideAVX2, [3]kernel{scanManyWideAVX2, scanOneWideAVX2, scanTwoWideAVX2}},
	},
	simd.AVX512: {
		searchAVX512,
		kernels{16, sweepNarrowAVX512, eventsAVX512, nil, nil, resetNarrowAVX512, [3]kernel{scanManyNarrowAVX512, scanOneNarrowAVX512, scanTwoNarrowAVX512}},
		kernels{64, sweepWideAVX512, nil, scanPlainWideAVX512, finishPlainWideAVX512, resetWideAVX512, [3]kernel{scanManyWideAVX512, scanOneWideAVX512, scanTwoWideAVX512}},
	},
}

func resetNarrowAVX2(job *laneJob)
func sweepNarrowAVX2(job *sweep)
func scanManyNarrowAVX2(job *laneJob)
func scanOneNarrowAVX2(job *laneJob)
func scanTwoNarrowAVX2(job *laneJob)

func resetWideAVX2(job *laneJob)
func sweepWideAVX2(job *sweep)
func scanManyWideAVX2(job *laneJob)
func scanOneWideAVX2(job *laneJob)
func scanTwoWideAVX2(job *laneJob)

func resetNarrowAVX512(job *laneJob)
func sweepNarrowAVX512(job *sweep)
func scanManyNarrowAVX512(job *laneJob)
func scanOneNarrowAVX512(job *laneJob)
func scanTwoNarrowAVX512(job *laneJob)

func resetWideAVX512(job *laneJob)
func sweepWideAVX512(job *sweep)
func scanManyWideAVX512(job *laneJob)
func scanOneWideAVX512(job *laneJob)
func scanTwoWideAVX512(job *laneJob)

func searchAVX2(job *readySet)
func searchAVX512(job *readySet)

func eventsAVX2(job *events)
func eventsAVX512(job *events)

func scanPlainWideAVX2(job *laneJob)
func finishPlainWideAVX2(job *laneJob)
func scanPlainWideAVX512(job *laneJob)
func finishPlainWideAVX512(job *laneJob)
