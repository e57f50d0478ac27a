package cost

import (
	"math"

	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/model/sample"
	"github.com/tstar/tstar/internal/model/simd"
)

// rounder turns an amount into quanta without a conversion, which AVX2 lacks: added to any x from 0
// to below itself, it leaves the nearest whole number to x in the low bits of the sum.
const rounder = 1 << 52

func toQuanta(x float64) model.Quanta {
	return model.Quanta(math.Float64bits(x+rounder) - math.Float64bits(rounder))
}

// A payJob pays one resource in each lane. It is all that the kernel reads and writes.
type payJob struct {
	count int
	// counted is −1 in the first count lanes, and 0 in the rest, which the kernel may run into.
	counted *[sample.Lanes]int64
	// Units × time of work, and time on site. Each has its factor that gives days.
	work, onSite     *values
	workDay, siteDay float64
	level            float64
	// The rates are in quanta.
	dayRate, idleRate float64
	rounder           float64

	totals, idlePay *[sample.Lanes]model.Quanta // the pay is added to the first
	// The sums over the lanes, each in as many parts as a vector has lanes.
	allWork, allIdle [8]model.Quanta
}

// countedLanes holds payJob.counted for each count.
var countedLanes = func() (lanes [2 * sample.Lanes]int64) {
	fill(lanes[:sample.Lanes], -1)
	return lanes
}()

// run returns the pay for work and for idle time, summed over the lanes.
func (job *payJob) run(path simd.Path) (work, idle model.Quanta) {
	if path == simd.Go {
		return job.pay()
	}
	job.rounder, job.counted = rounder, (*[sample.Lanes]int64)(countedLanes[sample.Lanes-job.count:])
	return payVectors(path, job)
}

// pay is the twin of the assembly.
func (job *payJob) pay() (work, idle model.Quanta) {
	for lane := range job.totals[:job.count] {
		worked := float64(job.work[lane] * job.workDay)
		unused := float64(float64(job.onSite[lane]*job.siteDay)*job.level) - worked
		if unused < 0 {
			unused = 0
		}
		forWork, forIdle := toQuanta(float64(worked*job.dayRate)), toQuanta(float64(unused*job.idleRate))
		job.totals[lane], job.idlePay[lane] = job.totals[lane]+forWork+forIdle, forIdle
		work, idle = work+forWork, idle+forIdle
	}
	return work, idle
}
