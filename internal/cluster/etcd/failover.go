package etcd

import (
	"context"
	"net"
	"slices"
	"sync"
	"time"

	"go.etcd.io/etcd/api/v3/etcdserverpb"
	clientv3 "go.etcd.io/etcd/client/v3"
	"go.uber.org/zap"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/tstar/tstar/internal/cluster/wire"
)

// A member that is probed every probeEvery, and does not answer within silentAfter while another
// does, is taken for frozen or cut off. Being wrong costs only a new connection.
const probeEvery, silentAfter = 400 * time.Millisecond, time.Second

// repeatable are the calls that are sent again when their answer is lost. etcd's client will not
// repeat a write, not knowing that each of ours is conditional or the same the second time.
var repeatable = []string{
	etcdserverpb.KV_Range_FullMethodName, etcdserverpb.KV_Txn_FullMethodName, etcdserverpb.KV_Put_FullMethodName,
	etcdserverpb.KV_Compact_FullMethodName, etcdserverpb.Maintenance_Status_FullMethodName, etcdserverpb.Maintenance_Alarm_FullMethodName,
}

// A failover keeps one silent member from holding up a client. Left alone, gRPC goes on sending it
// every third call for 20 s, as keepalive allows no ping before 10 s. And if that member led, the
// others wait 7 s for each write that they passed on to it, though they have elected another in two.
type failover struct {
	log *zap.Logger

	mu          sync.Mutex
	connections map[*connection]bool
	lastAnswer  time.Time // to a probe, from any member
	raftTerm    uint64
	duringTerm  context.Context // ends when the members hold an election
	endTerm     context.CancelFunc
}

func newFailover(log *zap.Logger) *failover {
	f := &failover{log: log, connections: map[*connection]bool{}}
	f.duringTerm, f.endTerm = context.WithCancel(context.Background())
	return f
}

// retry repeats a call that fails with its member, or is caught by an election, until ctx ends.
func (f *failover) retry(ctx context.Context, method string, request, reply any, conn *grpc.ClientConn, invoke grpc.UnaryInvoker, options ...grpc.CallOption) error {
	if !slices.Contains(repeatable, method) {
		return invoke(ctx, method, request, reply, conn, options...)
	}
	// A member that is cut off from the others then refuses at once, and counts as silent to a probe.
	ctx = clientv3.WithRequireLeader(ctx)
	for {
		f.mu.Lock()
		term := f.duringTerm
		f.mu.Unlock()
		attempt, cancel := context.WithCancel(ctx)
		stop := context.AfterFunc(term, cancel)
		err := invoke(attempt, method, request, reply, conn, options...)
		stop()
		cancel()
		lost := status.Code(err) == codes.Unavailable || status.Code(err) == codes.Canceled && term.Err() != nil
		if !lost || !wire.Pause(ctx, RetryEvery/2) {
			return err
		}
	}
}

// watch probes one member until the client is closed.
func (f *failover) watch(client *clientv3.Client, address string) {
	conn, err := client.Dial(address)
	if err != nil {
		f.log.Warn("cannot watch a member of etcd", zap.String("member", address), zap.Error(err))
		return
	}
	defer conn.Close()
	member := etcdserverpb.NewMaintenanceClient(conn)
	for wasSilent := false; wire.Pause(client.Ctx(), probeEvery); {
		asked := time.Now()
		ctx, cancel := context.WithTimeout(client.Ctx(), silentAfter)
		answer, err := member.Status(ctx, &etcdserverpb.StatusRequest{})
		silent := err != nil && time.Since(asked) >= silentAfter
		cancel()
		switch {
		case err == nil:
			f.heard(answer.RaftTerm)
			wasSilent = false
		case silent && f.disconnect(address, asked) && !wasSilent:
			f.log.Warn("a member of etcd is silent; using the others", zap.String("member", address))
			wasSilent = true
		}
	}
}

func (f *failover) heard(raftTerm uint64) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.raftTerm != 0 && raftTerm > f.raftTerm {
		f.endTerm()
		f.duringTerm, f.endTerm = context.WithCancel(context.Background())
	}
	f.lastAnswer, f.raftTerm = time.Now(), max(f.raftTerm, raftTerm)
}

// disconnect closes the connections to a member that has been silent since some time, which moves
// their calls and watches to the others. A new one is not used until the member has answered on it.
// If no member has answered meanwhile, the trouble is at this end, and it does nothing.
func (f *failover) disconnect(address string, silentSince time.Time) (done bool) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if !f.lastAnswer.After(silentSince) {
		return false
	}
	for c := range f.connections {
		if c.address == address {
			_ = c.Conn.Close() // gRPC sees that, and calls Close
		}
	}
	return true
}

type connection struct {
	net.Conn
	failover *failover
	address  string
}

func (f *failover) dial(ctx context.Context, address string) (net.Conn, error) {
	conn, err := new(net.Dialer).DialContext(ctx, "tcp", address)
	if err != nil {
		return nil, err
	}
	c := &connection{conn, f, address}
	f.mu.Lock()
	defer f.mu.Unlock()
	f.connections[c] = true
	return c, nil
}

func (c *connection) Close() error {
	c.failover.mu.Lock()
	delete(c.failover.connections, c)
	c.failover.mu.Unlock()
	return c.Conn.Close()
}
