package sample

import "github.com/tstar/tstar/internal/simd"

func fillVectors(_ simd.Path, rows []int32, width int, variates []Variate, keys *Keys) {
	Fill(simd.Go, rows, width, variates, keys)
}
