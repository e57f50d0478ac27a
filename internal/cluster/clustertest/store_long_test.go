//go:build unix && long

package clustertest

import (
	"context"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"go.etcd.io/etcd/client/pkg/v3/transport"
	clientv3 "go.etcd.io/etcd/client/v3"
	"go.uber.org/zap"
	"google.golang.org/protobuf/proto"

	"github.com/tstar/tstar/internal/cluster/client"
	"github.com/tstar/tstar/internal/cluster/secure"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

func TestResultsThatFillTheStoreWaitForRoom(t *testing.T) {
	t.Parallel()
	const jobs = 28
	etcd := freeAddress(t)
	server := serve(t, "--quota=16", "--threads=0", "--etcd-listen", etcd, "--listen", freeAddress(t))
	request := &pb.SubmitJobRequest{Portfolio: chains(7200), Task: pb.Question_SIMULATE, Options: &pb.Options{Replications: proto.Uint32(50)}}
	want, _ := local(t, nil, "simulate", stored(t, request.Portfolio), "--replications=50")
	caller := callerOf(t, server.Address)
	var ids []string
	for range jobs {
		ids = append(ids, caller.submit(request))
	}
	listen(t, command(t, "tstar", "worker", "--etcd", etcd, "--threads=1"))
	eventually(t, "a result with no room", func() bool { return server.logged("no room for the result") > 0 })
	if server.logged("of its quota of 16 MiB") == 0 {
		t.Error("results were written until etcd itself refused one")
	}

	// The older jobs are the first to have results, and each that is deleted makes room for another.
	for len(ids) > 0 {
		eventually(t, "a finished job", func() bool {
			at := slices.IndexFunc(ids, func(id string) bool { return caller.job(id).FinishTime != nil })
			if at >= 0 {
				caller.expect(ids[at], want)
				_, err := caller.Delete(within(t), ids[at])
				must(t, err)
				ids = slices.Delete(ids, at, at+1)
			}
			return at >= 0
		})
	}
}

func TestServeRecoversFromTheSpaceAlarm(t *testing.T) {
	t.Parallel()
	for _, cure := range []string{"a larger quota", "deleting"} {
		t.Run(cure, func(t *testing.T) {
			t.Parallel()
			address := freeAddress(t)
			server := serve(t, "--quota=16", "--threads=0", "--etcd-listen", address, "--listen", freeAddress(t))
			caller, etcd := callerOf(t, server.Address), etcdClientOf(t, clientv3.Config{Endpoints: []string{address}})
			id := caller.submit(small(t, 1))
			fill(t, etcd)
			server.kill()

			if cure == "deleting" {
				server = listen(t, server.again("--threads=1"))
				eventually(t, "a way in, to delete jobs by", func() bool { return serving(t, server.Address, "") })
				empty(t, etcd)
			} else {
				listen(t, server.again("--threads=1", "--quota=64"))
			}
			want, _ := local(t, nil, "simulate", examplePath(t), "--replications=100")
			caller.expect(id, want)
		})
	}
}

func TestSpaceAlarmIsClearedWithAMemberDown(t *testing.T) {
	t.Parallel()
	c := newEtcd(t, 3, "--heartbeat-interval=50", "--election-timeout=500", "--quota-backend-bytes=8000000")
	etcd := c.etcdClient()
	fill(t, etcd)
	c.members[0].kill()
	empty(t, etcd)
	c.addCoordinator()
	c.addWorker()
	c.awaitWorkers(1)
	c.caller().result(c.caller().submit(small(t, 1)))
}

// This runs with etcd's and tstar's own timeouts, since they are what is tested.
func TestFrozenMemberOfEtcdCostsNoCallAndNoLease(t *testing.T) {
	const lease = 5 * time.Second
	c := newEtcd(t, 3)
	etcd := c.etcdClient()
	c.leadingMember(etcd)
	servers := []*process{c.addCoordinator("--lease=5s"), c.addCoordinator("--lease=5s"), c.addWorker("--lease=5s")}
	c.awaitWorkers(1)
	planner, request := pb.NewPlannerServiceClient(dial(t, c.coordinators[0].Address)), small(t, 1)
	want, _ := local(t, nil, "simulate", examplePath(t), "--replications=100")

	leasesLost := func() (count int) {
		for _, p := range servers {
			count += p.logged("lost the lease")
		}
		return count
	}

	// The leader comes last: as it wakes, etcd may let it revoke the leases that it takes for expired.
	for k, role := range []string{"follower", "leader"} {
		frozen := c.members[(c.leadingMember(etcd)+1-k)%len(c.members)]
		frozen.signal(syscall.SIGSTOP)
		var longest time.Duration
		for end := time.Now().Add(lease + 2*time.Second); time.Now().Before(end); time.Sleep(100 * time.Millisecond) {
			began := time.Now()
			solved, err := planner.Solve(within(t), &pb.SolveRequest{Portfolio: request.Portfolio, Task: request.Task, Options: request.Options})
			must(t, err)
			same(t, solved.Result, want)
			longest = max(longest, time.Since(began))
		}
		if lost := leasesLost(); lost > 0 {
			t.Errorf("%d leases were lost by the time that etcd's %s was frozen for longer than one", lost, role)
		}
		frozen.signal(syscall.SIGCONT)
		if t.Logf("with etcd's %s frozen, the slowest job took %v", role, longest); longest > lease {
			t.Error("that is longer than a lease")
		}
		time.Sleep(time.Second) // for it to rejoin
	}
	solved, err := planner.Solve(within(t), &pb.SolveRequest{Portfolio: request.Portfolio, Task: request.Task, Options: request.Options})
	must(t, err)
	same(t, solved.Result, want)
}

// The last member of another etcd stands for one that answers, but cannot reach its peers.
func TestMemberWithoutALeaderIsPassedOver(t *testing.T) {
	t.Parallel()
	c, other := newCluster(t, 0, 1), newEtcd(t, 2, "--heartbeat-interval=50", "--election-timeout=250")
	etcd := other.etcdClient()
	other.leadingMember(etcd)
	other.members[1].kill()
	eventually(t, "it to have no leader", func() bool {
		status, err := etcd.Status(within(t), other.endpoints[0])
		return err == nil && status.Leader == 0
	})
	planner := pb.NewPlannerServiceClient(dial(t, c.addCoordinatorAt(c.endpoints[0]+","+other.endpoints[0]).Address))
	request := small(t, 1)
	for range 5 {
		_, err := planner.Solve(within(t), &pb.SolveRequest{Portfolio: request.Portfolio, Task: request.Task, Options: request.Options})
		must(t, err)
	}
}

func TestSeparateEtcdWithUsersAdmitsACoordinatorThatHasAToken(t *testing.T) {
	t.Parallel()
	r, address := newRing(t), freeAddress(t)
	url := "https://" + address
	launch(t, command(t, "tstar-etcd", "--data-dir", t.TempDir(), "--log-level=error", "--listen-peer-urls=http://"+freeAddress(t),
		"--listen-client-urls", url, "--advertise-client-urls", url, "--bcrypt-cost=4", "--enable-grpc-gateway=false",
		"--client-cert-auth", "--trusted-ca-file", r.ca, "--cert-file", r.cert, "--key-file", r.key))
	config, err := transport.TLSInfo{CertFile: r.cert, KeyFile: r.key, TrustedCAFile: r.ca}.ClientConfig()
	must(t, err)
	etcd := etcdClientOf(t, clientv3.Config{Endpoints: []string{url}, TLS: config})
	insist(t, "etcd", func(ctx context.Context) error {
		_, err := etcd.RoleAdd(ctx, "root")
		return err
	})
	for _, user := range []string{"root", certificateName} {
		_, err = etcd.UserAddWithOptions(within(t), user, "", &clientv3.UserAddOptions{NoPassword: true})
		must(t, err)
		_, err = etcd.UserGrantRole(within(t), user, "root")
		must(t, err)
	}
	_, err = etcd.AuthEnable(within(t))
	must(t, err)

	secrets := append(r.tlsFlags(), "--token-file", r.token)
	join := func(role string) *process {
		return listen(t, command(t, "tstar", append([]string{role, "--listen=127.0.0.1:0", "--etcd", url}, secrets...)...))
	}
	coordinator := join("coordinator")
	join("worker")
	if _, stderr, status := tstar(t, append([]string{"simulate", examplePath(t), "--replications=100", "--server", coordinator.Address}, secrets...)...); status != 0 {
		t.Errorf("exit status %d: %s", status, stderr)
	}
}

// The commands are those of docs/backup.md.
func TestLiveBackupOfAProtectedServeIsRestored(t *testing.T) {
	t.Parallel()
	need(t, "etcdctl", "bash")
	r, etcd, dir := newRing(t), freeAddress(t), t.TempDir()
	server := serve(t, append(r.tlsFlags(), "--token-file", r.token, "--etcd-listen", etcd, "--listen", freeAddress(t),
		"--threads=1", "--checkpoint-every=100ms")...)
	identity, err := secure.Load(secure.Config{CAFile: r.ca, TokenFile: r.token}, zap.NewNop())
	must(t, err)
	connection, err := client.Dial(server.Address, identity)
	must(t, err)
	t.Cleanup(connection.Close)
	caller := caller{connection, t}
	run := func(block int, token string) (status int) {
		must(t, os.WriteFile(filepath.Join(dir, "token"), []byte(token+"\n"), 0o600))
		script := regexp.MustCompile("(?s)```sh\n(.*?)```").FindAllStringSubmatch(document(t, "docs/backup.md"), -1)[block][1]
		cmd := exec.Command("bash", "-euc", strings.NewReplacer("planner.example:2379", etcd, "ca.crt", r.ca).Replace(script))
		cmd.Dir = dir
		return launch(t, cmd).wait()
	}
	const backUp, restore = 0, 1

	if run(backUp, "wrong") == 0 {
		t.Error("a wrong token got a backup")
	}
	finished := caller.submit(small(t, 1))
	result := caller.result(finished)
	halfDone, tr := begin(t, caller, server)
	if run(backUp, secret) != 0 {
		t.Fatal("the backup failed")
	}
	later := caller.submit(small(t, 2))
	server.kill()

	if run(restore, secret) != 0 {
		t.Fatal("the restore failed")
	}
	server = listen(t, server.again("--data-dir", filepath.Join(dir, "restored")))
	caller.expect(finished, result)
	caller.expect(halfDone, tr.want)
	expectLog(t, server, "job resumed")
	if _, err := caller.Job(within(t), later); err == nil {
		t.Error("a job from after the backup is there")
	}
}
