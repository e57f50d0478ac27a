//go:build unix && long

package clustertest

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	clientv3 "go.etcd.io/etcd/client/v3"
	"google.golang.org/protobuf/proto"

	pb "github.com/tstar/tstar/proto/tstar/v1"
)

var (
	seed   = flag.Uint64("seed", 1, "of the random faults")
	rounds = flag.Int("rounds", 8, "of random faults")
)

// A mix is a cluster of three members of etcd, two coordinators and two workers, and the faults
// that can be done to it. Each fault is undone before the next.
type mix struct {
	*cluster
	random     *rand.Rand
	etcd       *clientv3.Client
	etcdCables [2][]*cable // by coordinator, one to each member
	toWorker   map[*process]*cable
}

const mixQuota = 16 << 20

func newMix(t *testing.T) *mix {
	m := &mix{
		cluster: newEtcd(t, 3, "--heartbeat-interval=50", "--election-timeout=500", fmt.Sprint("--quota-backend-bytes=", mixQuota)),
		random:  rand.New(rand.NewPCG(*seed, 0)), toWorker: map[*process]*cable{},
	}
	m.etcd = m.etcdClient()
	for i := range m.etcdCables {
		var addresses []string
		for _, endpoint := range m.endpoints {
			cable := newCable(t, endpoint)
			m.etcdCables[i], addresses = append(m.etcdCables[i], cable), append(addresses, cable.address)
		}
		m.addCoordinatorAt(strings.Join(addresses, ","))
		m.addCabledWorker()
	}
	return m
}

func (m *mix) addCabledWorker() {
	address := freeAddress(m.t)
	cable := newCable(m.t, address)
	m.toWorker[m.addWorker("--listen", address, "--advertise", cable.address)] = cable
}

func (m *mix) pause(least, most time.Duration) {
	time.Sleep(least + time.Duration(m.random.Int64N(int64(most-least))))
}

func (m *mix) leading() int { return slices.Index(m.coordinators, m.leader()) }

// anyMember is etcd's leader half of the time.
func (m *mix) anyMember() int {
	return (m.leadingMember(m.etcd) + []int{0, 0, 1, 2}[m.random.IntN(4)]) % len(m.members)
}

func (m *mix) restart(servers []*process, which ...int) {
	for _, i := range which {
		servers[i].kill()
	}
	m.pause(0, 500*time.Millisecond)
	for _, i := range which {
		dead := servers[i]
		servers[i] = listen(m.t, dead.again())
		m.toWorker[servers[i]] = m.toWorker[dead]
	}
}

func (m *mix) restartMembers(which ...int) {
	for _, i := range which {
		m.members[i].kill()
	}
	m.pause(0, 3*time.Second)
	for _, i := range which {
		m.members[i] = launch(m.t, m.members[i].again())
	}
}

// freeze lasts longer than a lease.
func (m *mix) freeze(p *process) {
	p.signal(syscall.SIGSTOP)
	m.pause(2*time.Second, 3500*time.Millisecond)
	p.signal(syscall.SIGCONT)
}

func (m *mix) slow(cables ...*cable) {
	delay := 50*time.Millisecond + time.Duration(m.random.Int64N(int64(750*time.Millisecond)))
	for _, cable := range cables {
		cable.delay.Store(int64(delay))
		defer cable.delay.Store(0)
	}
	m.pause(time.Second, 3*time.Second)
}

func (m *mix) compactBehindTheLeadersBack() {
	for _, cable := range m.etcdCables[m.leading()] {
		cable.cut(true)
		defer cable.cut(false)
	}
	m.pause(0, 3*time.Second)
	compact(m.t, m.etcd)
}

func (m *mix) replaceAWorker() {
	leaving := m.workers[0]
	m.addCabledWorker()
	m.workers = m.workers[1:]
	leaving.signal(syscall.SIGTERM)
	leaving.wait()
}

func (m *mix) fillTheStore() {
	fill(m.t, m.etcd)
	if m.random.IntN(2) == 0 {
		m.restart(m.coordinators, 0, 1) // so that none has a lease
	}
	m.pause(0, time.Second)
	empty(m.t, m.etcd)
	insist(m.t, "room for new jobs", func(ctx context.Context) error {
		for _, endpoint := range m.endpoints {
			if status, err := m.etcd.Status(ctx, endpoint); err != nil || len(status.Errors) > 0 || status.DbSizeInUse > mixQuota/2 {
				return errors.New("not yet")
			}
		}
		return nil
	})
}

type fault struct {
	name   string
	inject func()
}

// faults returns each kind once, in a random order.
func (m *mix) faults() []fault {
	all := []fault{
		{"kill a worker", func() { m.restart(m.workers, m.random.IntN(2)) }},
		{"kill all workers", func() { m.restart(m.workers, 0, 1) }},
		{"kill the leader", func() { m.restart(m.coordinators, m.leading()) }},
		{"kill both coordinators", func() { m.restart(m.coordinators, 0, 1) }},
		{"kill a member of etcd", func() { m.restartMembers(m.anyMember()) }},
		{"kill all of etcd", func() { m.restartMembers(0, 1, 2) }},
		{"freeze a worker", func() { m.freeze(m.workers[m.random.IntN(2)]) }},
		{"freeze the leader", func() { m.freeze(m.leader()) }},
		{"freeze a member of etcd", func() { m.freeze(m.members[m.anyMember()]) }},
		{"slow the link to a worker", func() { m.slow(m.toWorker[m.workers[m.random.IntN(2)]]) }},
		{"slow the leader's links to etcd", func() { m.slow(m.etcdCables[m.leading()][m.random.IntN(3):]...) }},
		{"fill the store", m.fillTheStore},
		{"compact behind the leader's back", m.compactBehindTheLeadersBack},
		{"add a worker and drain another", m.replaceAWorker},
	}
	m.random.Shuffle(len(all), func(i, j int) { all[i], all[j] = all[j], all[i] })
	return all
}

// submitOnceThereIsRoom waits out a refusal for space, as a caller would. The store is so small that
// the history of a few checkpoints fills it, on a member that is catching up.
func (c caller) submitOnceThereIsRoom(request *pb.SubmitJobRequest, round int) (id string) {
	request = proto.CloneOf(request)
	request.RequestId = fmt.Sprint("round ", round)
	eventually(c.t, "room for a job", func() bool {
		job, err := c.Submit(within(c.t), request)
		if err != nil && strings.Contains(err.Error(), "no more for now") {
			return false
		}
		must(c.t, err)
		id = job.Id
		return true
	})
	return id
}

func TestRandomFaults(t *testing.T) {
	t.Parallel()
	m, tr := newMix(t), usualTrial(t)
	caller := m.caller()
	m.awaitWorkers(2)
	var coming []fault
	var injected, inMidJob int
	for round := range *rounds {
		id := caller.submitOnceThereIsRoom(tr.request, round)
		eventually(t, "the job to run", func() bool { return caller.job(id).State != pb.Job_QUEUED })
		for range 1 + (round+1)%3 {
			m.pause(0, 200*time.Millisecond)
			if injected++; caller.job(id).FinishTime == nil {
				inMidJob++
			}
			if len(coming) == 0 {
				coming = m.faults()
			}
			t.Logf("round %d: %s", round, coming[0].name)
			coming[0].inject()
			coming = coming[1:]
		}
		caller.expect(id, tr.want)
	}
	jobs, err := caller.Jobs(within(t))
	must(t, err)
	t.Logf("%d jobs met %d faults, %d of them in mid-job", len(jobs), injected, inMidJob)
	if len(jobs) != *rounds || inMidJob < injected/2 {
		t.Error("want one job a round, and most faults in mid-job")
	}
}
