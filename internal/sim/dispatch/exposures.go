package dispatch

import (
	"encoding/binary"
	"math"

	"github.com/tstar/tstar/internal/model"
)

// exposures groups activities by what they share, so that it is worked out once for each group.
type exposures struct {
	// A class is the activities that have the same risks and the same length of day. A member stands
	// for each class, and for each correlated range.
	classes, ranges  []*model.Activity
	classOf, rangeOf []int32 // by activity: an index into those, or unexposed
}

const unexposed = -1

func newExposures(m *model.Model) *exposures {
	e := &exposures{classOf: make([]int32, len(m.Activities)), rangeOf: make([]int32, len(m.Activities))}
	classes, ranges := map[string]int32{}, map[int32]int32{}
	var key []byte
	for i := range m.Activities {
		a := &m.Activities[i]
		e.classOf[i], e.rangeOf[i] = unexposed, unexposed
		if len(a.Risks) > 0 {
			key = binary.LittleEndian.AppendUint64(key[:0], math.Float64bits(a.DayRatio))
			for _, k := range a.Risks {
				key = binary.LittleEndian.AppendUint32(key, uint32(k))
			}
			e.classOf[i] = join(classes, string(key), &e.classes, a)
		}
		if a.Correlation > 0 {
			e.rangeOf[i] = join(ranges, a.Range, &e.ranges, a)
		}
	}
	return e
}

// join returns the index of the group with the given key. The activity founds it if it is new.
func join[K comparable](indexes map[K]int32, key K, founders *[]*model.Activity, a *model.Activity) int32 {
	k, known := indexes[key]
	if !known {
		k = int32(len(*founders))
		indexes[key], *founders = k, append(*founders, a)
	}
	return k
}
