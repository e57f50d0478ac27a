package simd

import "testing"

func TestChoose(t *testing.T) {
	for _, c := range []struct {
		forced  string
		want    Path
		refused bool
	}{{"", AVX2, false}, {"go", Go, false}, {"AVX2", AVX2, false}, {"avx512", AVX2, true}, {"neon", AVX2, true}} {
		if got, err := choose(c.forced, AVX2); got != c.want || (err != nil) != c.refused {
			t.Errorf("%q on an AVX2 processor: %v, %v", c.forced, got, err)
		}
	}
}
