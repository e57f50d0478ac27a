//go:build unix && long

package clustertest

import (
	"strings"
	"syscall"
	"testing"
	"time"

	pb "github.com/tstar/tstar/proto/tstar/v1"
)

func TestOneWorkerIsKilled(t *testing.T) {
	t.Parallel()
	c := newCluster(t, 1, 2)
	caller := c.caller()
	id, tr := begin(t, caller, c.leader())
	c.workers[0].kill()
	caller.unfinished(id)
	caller.expect(id, tr.want)
}

func TestWorkerIsAddedInMidJob(t *testing.T) {
	t.Parallel()
	c := newCluster(t, 1, 1)
	caller := c.caller()
	id, tr := begin(t, caller, c.leader())
	added := c.addWorker()
	caller.expect(id, tr.want)
	if added.metric("tstar_worker_tasks_total") == 0 {
		t.Error("the added worker got no work")
	}
}

func TestWorkerIsFrozen(t *testing.T) {
	t.Parallel()
	c := newCluster(t, 1, 1)
	// Its lease outlasts the test, so its task must be rescued for being slow.
	frozen := c.addWorker("--lease=1h")
	c.awaitWorkers(2)
	caller := c.caller()
	id, tr := begin(t, caller, c.leader())
	frozen.signal(syscall.SIGSTOP)
	caller.unfinished(id)
	caller.expect(id, tr.want)
	if c.leader().metric("tstar_tasks_duplicated_total") == 0 {
		t.Error("no task was given to a second worker")
	}
}

func TestOnlyWorkerIsFrozenPastItsLease(t *testing.T) {
	t.Parallel()
	c := newCluster(t, 1, 1)
	caller := c.caller()
	id, tr := begin(t, caller, c.leader())
	c.workers[0].signal(syscall.SIGSTOP)
	eventually(t, "its lease to lapse", func() bool { return caller.job(id).Waiting == "no workers are registered" })
	c.workers[0].signal(syscall.SIGCONT)
	caller.expect(id, tr.want)
}

func TestLeaderIsFrozenPastItsLease(t *testing.T) {
	t.Parallel()
	c := newCluster(t, 2, 2)
	leader := c.leader()
	follower := c.other(leader)
	caller := callerOf(t, follower.Address)
	id, tr := begin(t, caller, leader)

	leader.signal(syscall.SIGSTOP)
	eventually(t, "the follower to take over", func() bool { return follower.logged("job resumed") > 0 })
	leader.signal(syscall.SIGCONT)

	caller.expect(id, tr.want)
	eventually(t, "the old leader to step down", func() bool { return leader.logged("no longer leading") > 0 })
	callerOf(t, leader.Address).expect(id, tr.want)
}

func TestEtcdIsRestarted(t *testing.T) {
	t.Parallel()
	for name, outage := range map[string]time.Duration{"at once": 0, "after every lease": 4 * time.Second} {
		t.Run(name, func(t *testing.T) {
			c := newCluster(t, 2, 2)
			caller := c.caller()
			id, tr := begin(t, caller, c.leader())
			caller.unfinished(id)
			c.members[0].kill()
			time.Sleep(outage)
			c.members[0] = launch(t, c.members[0].again())
			caller.expect(id, tr.want)
			caller.expect(caller.submit(tr.request), tr.want)
		})
	}
}

func TestEtcdIsCompactedWhileTheLeaderIsCutOff(t *testing.T) {
	t.Parallel()
	// With the long lease it leads throughout, and must learn for itself what it has missed.
	for _, lease := range []string{"1h", "2s"} {
		t.Run("lease "+lease, func(t *testing.T) {
			c := newCluster(t, 0, 1)
			cable := newCable(t, c.endpoints[0])
			leader := c.addCoordinatorAt(cable.address, "--lease", lease)
			c.awaitWorkers(1)
			follower := callerOf(t, c.addCoordinator().Address)
			first, tr := begin(t, follower, leader)

			cable.cut(true)
			c.workers[0].kill()
			added := c.addWorker()
			second := follower.submit(tr.request)
			follower.unfinished(first)
			compact(t, c.etcdClient())
			if lease == "2s" {
				eventually(t, "the leader to step down", func() bool { return leader.logged("no longer leading") > 0 })
			}
			cable.cut(false)

			for _, id := range []string{first, second} {
				callerOf(t, leader.Address).expect(id, tr.want)
			}
			if added.metric("tstar_worker_tasks_total") == 0 {
				t.Error("the worker that joined meanwhile got no work")
			}
		})
	}
}

func TestRollingUpgrade(t *testing.T) {
	t.Parallel()
	c := newCluster(t, 1, 0)
	old := c.addWorker("--lease=1h")
	caller, etcd := c.caller(), c.etcdClient()
	id, tr := begin(t, caller, c.leader())

	c.coordinators[0].kill()
	edit(t, etcd, "/tstar/workers/"+old.Address, func(worker map[string]any) { worker["fingerprint"] = "earlier" })
	edit(t, etcd, "/tstar/jobs/"+id, func(job map[string]any) { job["checkpoint"].(map[string]any)["fingerprint"] = "earlier" })
	upgraded := listen(t, c.coordinators[0].again())
	eventually(t, "the job to say why it waits", func() bool { return strings.Contains(caller.job(id).Waiting, "1 of other builds") })
	workers, err := caller.Workers(within(t))
	if err != nil || len(workers) != 1 || workers[0].State != pb.Worker_INCOMPATIBLE {
		t.Errorf("workers: %v, %v", workers, err)
	}
	before := old.metric("tstar_worker_tasks_total")
	c.addWorker()

	caller.expect(id, tr.want)
	expectLog(t, upgraded, "its checkpoint is of another build")
	if old.metric("tstar_worker_tasks_total") != before {
		t.Error("the worker of another build was given tasks")
	}
}

func TestJobThatKeepsKillingCoordinatorsFails(t *testing.T) {
	t.Parallel()
	c := newCluster(t, 1, 0)
	caller := c.caller()
	id := caller.submit(small(t, 1))
	c.coordinators[0].kill()
	edit(t, c.etcdClient(), "/tstar/jobs/"+id, func(job map[string]any) { job["starts"] = 8 })
	listen(t, c.coordinators[0].again())
	job, err := caller.Watch(within(t), id, func(*pb.Job) {})
	if err != nil || job.State != pb.Job_FAILED || !strings.Contains(job.Error, "8 coordinators in turn") {
		t.Fatalf("%v, %v", job, err)
	}
}

func TestCommandLineLeavesACoordinatorThatCannotServe(t *testing.T) {
	t.Parallel()
	for _, trouble := range []string{"cut off from etcd", "frozen"} {
		t.Run(trouble, func(t *testing.T) {
			t.Parallel()
			c := newCluster(t, 0, 0)
			cable := newCable(t, c.endpoints[0])
			first, second := c.addCoordinatorAt(cable.address), c.addCoordinator()
			args := []string{"simulate", examplePath(t), "--replications=100"}
			want, _ := local(t, nil, args...)
			args = append(args, "--json", "--server", addresses(first, second))
			waiting := launch(t, command(t, "tstar", args...))
			eventually(t, "the first coordinator to take the job", func() bool { return first.logged("job accepted") == 1 })

			if trouble == "frozen" {
				first.signal(syscall.SIGSTOP)
			} else {
				cable.cut(true)
			}
			later := launch(t, command(t, "tstar", args...))
			c.addWorker()

			for _, cli := range []*process{later, waiting} {
				if status := cli.wait(); status != 0 {
					t.Fatalf("exit status %d", status)
				}
				same(t, parseResult(t, cli.stdout.String()), want)
			}
		})
	}
}

func TestLongFailureReachesPythonsClient(t *testing.T) {
	t.Parallel()
	c := newCluster(t, 1, 1)
	id := c.caller().submit(small(t, 1))
	c.caller().result(id)
	edit(t, c.etcdClient(), "/tstar/jobs/"+id, func(job map[string]any) { job["state"], job["error"] = pb.Job_FAILED, strings.Repeat("é", 8000) })
	expectFromPython(t, c.coordinators[0], pb.PlannerService_GetResult_FullMethodName, &pb.GetResultRequest{Id: id}, "INTERNAL", id+" failed")
}
