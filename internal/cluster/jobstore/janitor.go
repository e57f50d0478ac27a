package jobstore

import (
	"context"
	"errors"
	"path"
	"sync"
	"time"

	"go.etcd.io/etcd/api/v3/etcdserverpb"
	"go.etcd.io/etcd/api/v3/v3rpc/rpctypes"
	clientv3 "go.etcd.io/etcd/client/v3"
)

const (
	longestUpload = 10 * time.Minute
	// A member that does not answer within memberTimeout is left for a later call.
	memberTimeout, maintenanceTimeout = 2 * time.Second, time.Minute

	// Defragmenting pauses a member, so it waits until the file has passed checkpointsBelow and
	// would shrink by this share of the quota.
	worthDefragmenting = 0.1
	// The alarm is cleared once every file is below this share of the quota. It is above
	// resultsBelow, so that a store that results have filled still takes leases and records.
	alarmClearsBelow = 0.98
)

// A Janitor keeps etcd from filling, and brings it back if it has. Its work is safe to repeat and
// needs no fence, and every coordinator has one, because a full etcd can elect no leader.
type Janitor struct {
	Store *Store

	// Revisions: the latest at the last call, the last compacted, and the one compacted when it
	// last defragmented under an alarm.
	seen, compacted, defragmented int64
}

// Tidy deletes expired jobs and abandoned uploads, compacts the history up to its previous call,
// and gives etcd its space back if it is running out.
func (j *Janitor) Tidy(ctx context.Context, now time.Time) error {
	expireErr := j.expire(ctx, now)
	space, err := j.Store.Space(ctx)
	if err == nil {
		err = errors.Join(j.compact(ctx, space), j.shrink(ctx, space.Alarmed))
	}
	return errors.Join(expireErr, err)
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

// compact frees the pages of old revisions within etcd's file.
func (j *Janitor) compact(ctx context.Context, space Space) error {
	upTo := min(j.seen, space.revision) // the revision falls if etcd is restored from a backup
	if space.Alarmed {
		upTo = space.revision
	}
	if j.seen = space.revision; upTo == 0 || upTo == j.compacted {
		return nil
	}
	ctx, cancel := context.WithTimeout(ctx, maintenanceTimeout)
	defer cancel()
	if _, err := j.Store.client.Compact(ctx, upTo, clientv3.WithCompactPhysical()); err != nil && !errors.Is(err, rpctypes.ErrCompacted) {
		return err
	}
	j.compacted = upTo
	return nil
}

// shrink defragments the members whose files are near the quota, one at a time, and clears the
// alarm once they are not. etcd does neither by itself.
func (j *Janitor) shrink(ctx context.Context, alarmed bool) error {
	// With no writes, etcd's count of free pages lags, so under an alarm it pays to try regardless.
	mayHaveFreed := alarmed && j.compacted != j.defragmented
	scarce := false
	for endpoint, space := range j.members(ctx) {
		scarce = scarce || space.Scarce()
		bloated := space.share(space.file) > checkpointsBelow && space.share(space.file-space.Used) > worthDefragmenting
		if bloated || mayHaveFreed && space.share(space.file) >= alarmClearsBelow {
			if err := j.defragment(ctx, endpoint); err != nil {
				return err
			}
		}
	}
	if !alarmed {
		if scarce {
			return j.recount(ctx)
		}
		return nil
	}
	j.defragmented = j.compacted
	for _, space := range j.members(ctx) {
		if space.share(space.file) >= alarmClearsBelow {
			return nil
		}
	}
	return j.clearAlarms(ctx)
}

// recount makes etcd count its free pages again, which only a write does. A member that seems too
// full for new jobs gets no writes, and would otherwise seem so for ever.
func (j *Janitor) recount(ctx context.Context) error {
	_, err := j.Store.commit(ctx, nil, clientv3.OpPut(recountKey, ""))
	return err
}

// members returns the state of each member that answers, by endpoint.
func (j *Janitor) members(ctx context.Context) map[string]Space {
	ctx, cancel := context.WithTimeout(ctx, memberTimeout)
	defer cancel()
	var asking sync.WaitGroup
	var mu sync.Mutex
	members := map[string]Space{}
	for _, endpoint := range j.Store.client.Endpoints() {
		asking.Go(func() {
			if status, err := j.Store.client.Status(ctx, endpoint); err == nil {
				mu.Lock()
				defer mu.Unlock()
				members[endpoint] = spaceOf((*etcdserverpb.StatusResponse)(status))
			}
		})
	}
	asking.Wait()
	return members
}

func (j *Janitor) defragment(ctx context.Context, endpoint string) error {
	ctx, cancel := context.WithTimeout(ctx, maintenanceTimeout)
	defer cancel()
	_, err := j.Store.client.Defragment(ctx, endpoint)
	return err
}

// clearAlarms also clears that of a member that is down. If it comes back full, it raises it again.
func (j *Janitor) clearAlarms(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(ctx, maintenanceTimeout)
	defer cancel()
	alarms, err := j.Store.client.AlarmList(ctx)
	if err != nil {
		return err
	}
	for _, alarm := range alarms.Alarms {
		if alarm.Alarm == etcdserverpb.AlarmType_NOSPACE {
			if _, err := j.Store.client.AlarmDisarm(ctx, (*clientv3.AlarmMember)(alarm)); err != nil {
				return err
			}
		}
	}
	return nil
}
