package forecast

import (
	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/model/sample"
)

// The sizes of tasks. Work is counted in activities × replications.
const (
	leastWork   = 1 << 20 // below this, sending and merging would show
	cheapWork   = 1 << 22 // from here on they cost a cluster a few percent
	fewTasks    = 1 << 6  // for one machine; only a run with more makes its tasks larger than leastWork
	mostWork    = 1 << 27 // some seconds on the slowest path, so that a coordinator keeps up with 2,000 threads
	wantedTasks = 1 << 11 // ten for each worker of a large cluster
	mostTasks   = 1 << 16
	// The series of an activity cost as much to send and merge as some tens of its replications, and
	// one coordinator merges them all. With tasks of this size, that takes about as long as one task.
	leastWithActivities = 256
	// A task counts its series in 16 bits.
	mostReplications = 1<<16 - sample.Lanes
)

// parts is a request cut into tasks of nearly equal numbers of whole batches.
type parts struct {
	request        *Request
	count, batches int
}

// workOf estimates the work of one replication, and gives the least work that is worth a task.
func workOf(m *model.Model, request *Request) (work, least int) {
	const sweepGain = 8 // where no level binds, a replication is at least this much quicker
	// Where the levels of a large model bind, its activities are so slow that smaller tasks pay.
	const largeModel, slowness = 500, 4
	work, least = len(m.Activities), leastWork
	for s, level := range request.Plan.Levels {
		if level >= m.Resources[s].Ample {
			continue
		}
		if work >= largeModel {
			least /= slowness
		}
		return work, least
	}
	if request.Activities {
		return work, least
	}
	return ceilDiv(work, sweepGain), least
}

func split(request *Request, work, least int) parts {
	n := request.Replications
	size := min(max(n/wantedTasks, min(n/fewTasks, cheapWork/work), least/work), mostWork/work)
	if request.Activities {
		size = max(size, leastWithActivities)
	}
	size = min(max(size, n/mostTasks), mostReplications)
	batches := ceilDiv(n, sample.Lanes)
	count := ceilDiv(batches, ceilDiv(max(1, size), sample.Lanes))
	if count > 1 && count < batches {
		count += count % 2 // so that two threads end together
	}
	return parts{request, count, batches}
}

func (p parts) at(i int) part {
	edge := func(i int) int {
		return min(p.request.Replications, int(int64(i)*int64(p.batches)/int64(p.count))*sample.Lanes)
	}
	return part{*p.request, edge(i), edge(i+1) - edge(i)}
}

func ceilDiv(x, y int) int { return (x + y - 1) / y }
