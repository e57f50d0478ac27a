package jobstore

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"go.etcd.io/etcd/api/v3/etcdserverpb"
	clientv3 "go.etcd.io/etcd/client/v3"

	"github.com/tstar/tstar/internal/cluster/etcd"
)

// The shares of etcd's quota up to which each thing is written. New jobs stop first, so that
// those already accepted have room to finish.
const newJobsBelow, checkpointsBelow, resultsBelow = 0.75, 0.85, 0.95

const (
	// scarceAbove is the share of the quota from which the store needs tidying often.
	scarceAbove  = 0.5
	defaultQuota = 2 << 30 // an etcd before 3.6 does not report its own
	// measuredAfter is how long a write may be missing from etcd's figures, which it renews every 100 ms.
	measuredAfter = 250 * time.Millisecond
)

// Space is the state of one member of etcd.
type Space struct {
	Used, Quota int64 // in bytes
	Alarmed     bool  // some member has reached its quota, so all take only reads and deletions
	HasLeader   bool

	file     int64 // free pages included; the quota applies to this
	revision int64
}

// Scarce reports whether space is short, or soon may be.
func (s Space) Scarce() bool { return s.Alarmed || s.share(s.Used) > scarceAbove }

func (s Space) share(bytes int64) float64 { return float64(bytes) / float64(s.Quota) }

// Space asks any one member of etcd.
func (s *Store) Space(ctx context.Context) (Space, error) {
	ctx, cancel := context.WithTimeout(ctx, etcd.Timeout)
	defer cancel()
	// The client's own Status would open a new connection each time.
	status, err := etcdserverpb.NewMaintenanceClient(s.client.ActiveConnection()).Status(ctx, &etcdserverpb.StatusRequest{})
	if err != nil {
		return Space{}, err
	}
	return spaceOf(status), nil
}

func spaceOf(status *etcdserverpb.StatusResponse) Space {
	isSpaceAlarm := func(problem string) bool { return strings.Contains(problem, etcdserverpb.AlarmType_NOSPACE.String()) }
	return Space{
		Used: status.DbSizeInUse, Quota: cmp.Or(max(0, status.DbSizeQuota), defaultQuota),
		Alarmed: slices.ContainsFunc(status.Errors, isSpaceAlarm), HasLeader: status.Leader != 0,
		file: status.DbSize, revision: status.Header.Revision,
	}
}

// reserve gives ErrFull if the chunks would take etcd past a share of its quota. Else it counts
// them as taken until the caller has written them and called release, and etcd has measured them:
// many small writes at once would otherwise each find the same room.
func (s *Store) reserve(ctx context.Context, chunks []clientv3.Op, share float64) (release func(), err error) {
	space, err := s.Space(ctx)
	if err != nil {
		return nil, err
	}
	var size int64
	for _, chunk := range chunks {
		size += int64(len(chunk.ValueBytes()))
	}
	if wanted := space.Used + s.reserved.Add(size); space.share(wanted) > share {
		s.reserved.Add(-size)
		return nil, fmt.Errorf("%w: etcd holds %d MiB of its quota of %d MiB, too much for %d KiB more; "+
			"delete finished jobs, shorten --retention or raise the quota", ErrFull, (wanted-size)>>20, space.Quota>>20, size>>10+1)
	}
	return func() { time.AfterFunc(measuredAfter, func() { s.reserved.Add(-size) }) }, nil
}
