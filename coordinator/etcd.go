package coordinator

import (
	"context"
	"time"

	"go.uber.org/zap"

	"github.com/tstar/tstar/internal/cluster/jobstore"
	"github.com/tstar/tstar/internal/cluster/wire"
)

const (
	// etcd is asked for its state every readEtcdEvery. Without an answer for outOfTouchAfter, which
	// outlasts an election among its members, the coordinator is not ready.
	readEtcdEvery, outOfTouchAfter = 500 * time.Millisecond, 4 * time.Second
	// longestOutage is how long a call that waits for a job stays on a coordinator without etcd.
	longestOutage = time.Minute

	outOfSpaceNotice = "etcd is out of space; delete finished jobs, or raise its quota"
)

type etcdReading struct {
	jobstore.Space
	at time.Time
}

// Ready reports whether it is in touch with etcd, and so can answer calls. That needs no lease:
// a full etcd grants none, and calls are then the way to empty it.
func (c *Coordinator) Ready() bool { return c.inTouchWithin(outOfTouchAfter) }

func (c *Coordinator) inTouchWithin(age time.Duration) bool {
	last := c.lastReading.Load()
	return last != nil && time.Since(last.at) < age
}

// OutOfSpace reports whether etcd's space alarm is raised.
func (c *Coordinator) OutOfSpace() bool {
	last := c.lastReading.Load()
	return last != nil && last.Alarmed
}

func (c *Coordinator) watchEtcd(ctx context.Context) {
	for ok := true; ok; ok = wire.Pause(ctx, readEtcdEvery) {
		space, err := c.store.Space(ctx)
		if err != nil || !space.HasLeader {
			continue
		}
		if was := c.OutOfSpace(); space.Alarmed && !was {
			c.config.Log.Error(outOfSpaceNotice)
		} else if was && !space.Alarmed {
			c.config.Log.Info("etcd has space again")
		}
		c.lastReading.Store(&etcdReading{space, time.Now()})
		c.metrics.etcdUsed.Set(float64(space.Used))
		c.metrics.etcdQuota.Set(float64(space.Quota))
	}
}

func (c *Coordinator) keepTidy(ctx context.Context) {
	janitor := jobstore.Janitor{Store: c.store}
	// Each checkpoint leaves the one before it in etcd's history until the tidying after next.
	every := min(3*c.config.CheckpointEvery, c.config.Retention, time.Minute)
	for last := time.Now(); wire.Pause(ctx, time.Second); {
		if !c.Ready() || time.Since(last) < every && !c.lastReading.Load().Scarce() {
			continue
		}
		last = time.Now()
		if err := janitor.Tidy(ctx, last); err != nil && ctx.Err() == nil {
			c.config.Log.Warn("could not tidy etcd", zap.Error(err))
		}
	}
}
