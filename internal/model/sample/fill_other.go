//go:build !amd64

package sample

import "github.com/tstar/tstar/internal/model/simd"

func fillVectors(_ simd.Path, job *fillJob) {
	Fill(simd.Go, job.rows, job.width, job.variates, job.keys)
}
