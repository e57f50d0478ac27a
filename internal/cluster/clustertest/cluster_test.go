//go:build unix

package clustertest

import (
	"context"
	"crypto/rand"
	"fmt"
	"slices"
	"strings"
	"testing"

	"google.golang.org/grpc"
	"google.golang.org/grpc/credentials/insecure"
	"google.golang.org/protobuf/proto"

	"github.com/tstar/tstar/internal/cluster/client"
	"github.com/tstar/tstar/internal/cluster/secure"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// quick makes faults pass quickly. A lease that a busy machine lets lapse is one more fault.
var quick = []string{"--lease=2s", "--metrics-listen=127.0.0.1:0"}

// A cluster is etcd, coordinators and workers, each a process of its own.
type cluster struct {
	t            testing.TB
	members      []*process // of etcd
	endpoints    []string   // by member
	coordinators []*process
	workers      []*process
}

func newCluster(t testing.TB, coordinators, workers int, coordinatorFlags ...string) *cluster {
	t.Helper()
	c := newEtcd(t, 1, "--heartbeat-interval=50", "--election-timeout=250")
	for range coordinators {
		c.addCoordinator(coordinatorFlags...)
	}
	for range workers {
		c.addWorker()
	}
	if coordinators > 0 {
		c.awaitWorkers(workers)
	}
	return c
}

// newEtcd returns a cluster that has only the members of etcd so far.
func newEtcd(t testing.TB, members int, flags ...string) *cluster {
	t.Helper()
	c := &cluster{t: t}
	var peers []string
	for i := range members {
		c.endpoints, peers = append(c.endpoints, freeAddress(t)), append(peers, fmt.Sprintf("m%d=http://%s", i, freeAddress(t)))
	}
	for i, endpoint := range c.endpoints {
		name, peer, _ := strings.Cut(peers[i], "=")
		c.members = append(c.members, launch(t, command(t, "tstar-etcd", append([]string{
			"--name", name, "--data-dir", t.TempDir(), "--log-level=error",
			"--listen-client-urls=http://" + endpoint, "--advertise-client-urls=http://" + endpoint,
			"--listen-peer-urls", peer, "--initial-advertise-peer-urls", peer, "--initial-cluster", strings.Join(peers, ","),
		}, flags...)...)))
	}
	return c
}

func (c *cluster) etcdFlag() string { return strings.Join(c.endpoints, ",") }

func (c *cluster) addCoordinator(flags ...string) *process {
	c.t.Helper()
	return c.addCoordinatorAt(c.etcdFlag(), flags...)
}

func (c *cluster) addCoordinatorAt(etcd string, flags ...string) *process {
	c.t.Helper()
	args := slices.Concat([]string{"coordinator", "--etcd", etcd, "--listen", freeAddress(c.t), "--checkpoint-every=100ms"}, quick, flags)
	p := listen(c.t, command(c.t, "tstar", args...))
	c.coordinators = append(c.coordinators, p)
	return p
}

func (c *cluster) addWorker(flags ...string) *process {
	c.t.Helper()
	p := listen(c.t, command(c.t, "tstar", slices.Concat([]string{"worker", "--etcd", c.etcdFlag(), "--threads=1"}, quick, flags)...))
	c.workers = append(c.workers, p)
	return p
}

func (c *cluster) leader() (leader *process) {
	c.t.Helper()
	eventually(c.t, "a leader", func() bool {
		i := slices.IndexFunc(c.coordinators, func(p *process) bool { return p.alive() && p.metric("tstar_leader") == 1 })
		if i >= 0 {
			leader = c.coordinators[i]
		}
		return i >= 0
	})
	return leader
}

func (c *cluster) other(coordinator *process) *process {
	return c.coordinators[slices.IndexFunc(c.coordinators, func(p *process) bool { return p != coordinator })]
}

func (c *cluster) awaitWorkers(count int) {
	c.t.Helper()
	eventually(c.t, "the workers to be ready", func() bool { return c.leader().metric("tstar_workers") == float64(count) })
}

// A caller is the command line's client, in a test.
type caller struct {
	*client.Client
	t testing.TB
}

func (c *cluster) caller() caller { return callerOf(c.t, addresses(c.coordinators...)) }

func addresses(servers ...*process) string {
	var list []string
	for _, p := range servers {
		list = append(list, p.Address)
	}
	return strings.Join(list, ",")
}

func callerOf(t testing.TB, servers string) caller {
	t.Helper()
	c, err := client.Dial(servers, &secure.Identity{})
	must(t, err)
	t.Cleanup(c.Close)
	return caller{c, t}
}

func within(t testing.TB) context.Context {
	ctx, cancel := context.WithTimeout(t.Context(), *patience)
	t.Cleanup(cancel)
	return ctx
}

func (c caller) submit(request *pb.SubmitJobRequest) (id string) {
	c.t.Helper()
	request = proto.CloneOf(request)
	request.RequestId = rand.Text()
	job, err := c.Submit(within(c.t), request)
	must(c.t, err)
	return job.Id
}

func (c caller) job(id string) *pb.Job {
	c.t.Helper()
	job, err := c.Job(within(c.t), id)
	must(c.t, err)
	return job
}

// unfinished fails a test whose fault came too late to prove anything.
func (c caller) unfinished(id string) {
	c.t.Helper()
	if job := c.job(id); job.FinishTime != nil {
		c.t.Fatalf("the job is already %v", job.State)
	}
}

func (c caller) result(id string) *pb.Result {
	c.t.Helper()
	if job, err := c.Watch(within(c.t), id, func(*pb.Job) {}); err != nil {
		c.t.Fatalf("%v; the job was last %v", err, job)
	}
	result, err := c.Result(within(c.t), id)
	must(c.t, err)
	return result
}

func (c caller) expect(id string, want *pb.Result) {
	c.t.Helper()
	same(c.t, c.result(id), want)
}

func same(t testing.TB, got, want *pb.Result) {
	t.Helper()
	if !proto.Equal(got, want) {
		t.Fatalf("the result differs from the local one:\n%.600v\nwant\n%.600v", got, want)
	}
}

// dial connects with gRPC's defaults, as another program would.
func dial(t testing.TB, address string, options ...grpc.DialOption) *grpc.ClientConn {
	t.Helper()
	conn, err := grpc.NewClient(address, append([]grpc.DialOption{grpc.WithTransportCredentials(insecure.NewCredentials())}, options...)...)
	must(t, err)
	t.Cleanup(func() { conn.Close() })
	return conn
}
