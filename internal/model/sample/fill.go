package sample

import "github.com/tstar/tstar/internal/model/simd"

// Group is the number of lanes of which every row holds a multiple.
const Group = 16

// Fill draws whole values: rows[i × width + lane] is that of variates[i] in the lane's replication.
// The width is a multiple of Group, up to Lanes.
func Fill(path simd.Path, rows []int32, width int, variates []Variate, keys *Keys) {
	if len(variates) == 0 {
		return
	}
	rows = rows[:len(variates)*width]
	if path != simd.Go {
		fillVectors(path, &fillJob{rows, variates, keys, width})
		return
	}
	for i := range variates {
		variates[i].fill(rows[i*width:][:width], keys)
	}
}

// A fillJob carries the arguments of Fill to the assembly.
type fillJob struct {
	rows     []int32
	variates []Variate
	keys     *Keys
	width    int
}

func (v *Variate) fill(row []int32, keys *Keys) {
	low, high := keys.low[:len(row)], keys.high[:len(row)]
	scale, offset, least, most := v.scale, v.offset, v.least, v.most
	whole := func(raw float32) int32 { return max(least, min(most, int32(float32(raw*scale)+offset))) }
	switch v.method {
	case constant:
		for lane := range row {
			row[lane] = least
		}
	case secondOfFour:
		salt, otherSalt := v.salt, v.otherSalt
		for lane := range row {
			row[lane] = whole(rawSecondOfFour(hash(low[lane], high[lane], salt), hash(high[lane], low[lane], otherSalt)))
		}
	case uniform:
		for lane := range row {
			row[lane] = whole(v.rawUniform(low[lane], high[lane]))
		}
	case inverse:
		for lane := range row {
			row[lane] = whole(v.rawInverse(low[lane], high[lane]))
		}
	case mixture:
		for lane := range row {
			row[lane] = whole(v.rawMixture(low[lane], high[lane]))
		}
	case scored:
		for lane := range row {
			row[lane] = whole(v.rawScored(low[lane], high[lane], v.common.places[lane]))
		}
	}
	if v.impact != nil {
		v.impact.apply(row, v.longest)
	}
}
