package jobstore

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"path"
	"time"

	"go.etcd.io/etcd/api/v3/etcdserverpb"
	"go.etcd.io/etcd/api/v3/v3rpc/rpctypes"
	clientv3 "go.etcd.io/etcd/client/v3"

	"github.com/tstar/tstar/internal/cluster/etcd"
)

// The shares of etcd's quota up to which each thing is written. New jobs stop first, so that
// those already accepted have room to finish.
const newJobsBelow, checkpointsBelow, resultsBelow = 0.75, 0.85, 0.95

const (
	defaultQuota  = 2 << 30 // an etcd before 3.6 does not report its own
	longestUpload = 10 * time.Minute
)

// Space is how much of etcd's quota is taken, in bytes.
type Space struct {
	Used, Quota int64

	file     int64 // free pages included; the quota applies to this
	revision int64
}

// Space asks one member of etcd.
func (s *Store) Space(ctx context.Context) (Space, error) {
	ctx, cancel := context.WithTimeout(ctx, etcd.Timeout)
	defer cancel()
	// The client's own Status would open a new connection each time.
	status, err := etcdserverpb.NewMaintenanceClient(s.client.ActiveConnection()).Status(ctx, &etcdserverpb.StatusRequest{})
	if err != nil {
		return Space{}, err
	}
	return Space{status.DbSizeInUse, cmp.Or(max(0, status.DbSizeQuota), defaultQuota), status.DbSize, status.Header.Revision}, nil
}

func (s *Store) checkSpace(ctx context.Context, chunks []clientv3.Op, share float64) error {
	space, err := s.Space(ctx)
	if err != nil {
		return err
	}
	var size int64
	for _, chunk := range chunks {
		size += int64(len(chunk.ValueBytes()))
	}
	if float64(space.Used+size) > share*float64(space.Quota) {
		return fmt.Errorf("%w: etcd holds %d MiB of its quota of %d MiB, too much for %d KiB more; "+
			"delete finished jobs or shorten --retention", ErrFull, space.Used>>20, space.Quota>>20, size>>10+1)
	}
	return nil
}

// A Janitor keeps etcd from filling. Its work is safe to repeat and needs no fence, and every
// coordinator has one, because an etcd that is out of space can elect no leader.
type Janitor struct {
	Store *Store

	seen, compacted int64 // revisions
}

// Tidy deletes expired jobs and abandoned uploads, compacts the history up to its previous call,
// and gives etcd its space back if it is running out.
func (j *Janitor) Tidy(ctx context.Context, now time.Time) error {
	return errors.Join(j.expire(ctx, now), j.compact(ctx))
}

func (j *Janitor) expire(ctx context.Context, now time.Time) error {
	due, err := j.Store.commit(ctx, nil,
		clientv3.OpGet(expiryPrefix, clientv3.WithRange(expiryAt(now)), clientv3.WithLimit(10_000)),
		clientv3.OpGet(uploadPrefix, clientv3.WithPrefix()))
	if err != nil {
		return err
	}
	for _, kv := range due.Responses[0].GetResponseRange().Kvs {
		_, err := j.Store.Delete(ctx, path.Base(string(kv.Key)))
		if err != nil && !errors.Is(err, ErrNotFound) && !errors.Is(err, ErrLaterFormat) && !errors.Is(err, ErrDamaged) {
			return err
		}
	}
	for _, kv := range due.Responses[1].GetResponseRange().Kvs {
		if began, _ := time.Parse(time.RFC3339, string(kv.Value)); now.Sub(began) > longestUpload {
			if err := j.Store.abandonUpload(ctx, path.Base(string(kv.Key))); err != nil {
				return err
			}
		}
	}
	return nil
}

func (j *Janitor) compact(ctx context.Context) error {
	space, err := j.Store.Space(ctx)
	if err != nil {
		return err
	}
	ctx, cancel := context.WithTimeout(ctx, time.Minute)
	defer cancel()
	client := j.Store.client
	if j.seen > j.compacted {
		if _, err := client.Compact(ctx, j.seen, clientv3.WithCompactPhysical()); err != nil && !errors.Is(err, rpctypes.ErrCompacted) {
			j.seen = space.revision // it may be an etcd restored from a backup
			return err
		}
		j.compacted = j.seen
	}
	j.seen = space.revision

	// Compaction frees pages within etcd's file, but only defragmenting, which pauses a member,
	// shrinks the file. And an alarm stays raised until someone clears it.
	alarms, err := client.AlarmList(ctx)
	if err != nil {
		return err
	}
	var raised []*etcdserverpb.AlarmMember
	for _, alarm := range alarms.Alarms {
		if alarm.Alarm == etcdserverpb.AlarmType_NOSPACE {
			raised = append(raised, alarm)
		}
	}
	share := func(bytes int64) float64 { return float64(bytes) / float64(space.Quota) }
	bloated := share(space.file) > checkpointsBelow && share(space.file-space.Used) > 0.1
	if !bloated && (len(raised) == 0 || share(space.Used) > resultsBelow) {
		return nil
	}
	for _, endpoint := range client.Endpoints() {
		if _, err := client.Defragment(ctx, endpoint); err != nil {
			return err
		}
	}
	for _, alarm := range raised {
		if _, err := client.AlarmDisarm(ctx, (*clientv3.AlarmMember)(alarm)); err != nil {
			return err
		}
	}
	return nil
}
