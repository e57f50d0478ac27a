package client

import (
	"context"
	"net"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	healthpb "google.golang.org/grpc/health/grpc_health_v1"
	"google.golang.org/grpc/status"

	"github.com/tstar/tstar/internal/cluster/secure"
	"github.com/tstar/tstar/internal/cluster/wire"
	"github.com/tstar/tstar/internal/diag"
)

// The coordinator in use is asked every checkEvery whether it is ready, and has checkTimeout to say.
const checkEvery, checkTimeout = 500 * time.Millisecond, 2 * time.Second

// A Client calls one of some coordinators, and moves to another when that one is dead, frozen or
// cut off from etcd. Its errors are for people to read, and bad input is a *diag.FaultList.
type Client struct {
	addresses []string
	options   []grpc.DialOption
	current   atomic.Pointer[connection]
	answered  atomic.Bool

	stopChecking context.CancelFunc
	checking     sync.WaitGroup
}

type connection struct {
	*grpc.ClientConn
	address string
}

// Dial prepares to call the coordinators in a list of host:port, separated by commas. It speaks
// TLS unless it has no certificates and may do without.
func Dial(servers string, identity *secure.Identity) (*Client, error) {
	c, useTLS := &Client{}, identity.HasTLS()
	for server := range strings.SplitSeq(servers, ",") {
		server = strings.TrimSpace(server)
		if _, port, err := net.SplitHostPort(server); err != nil || port == "" || strings.Contains(server, "/") {
			return nil, diag.NewFault("--server", "%q is not host:port", server)
		}
		c.addresses, useTLS = append(c.addresses, server), useTLS || !identity.AllowsPlaintext(server)
	}
	c.options = slices.Concat(wire.DialOptions(), identity.DialOptions(useTLS, ""))
	first, err := c.connect(c.addresses[0])
	if err != nil {
		return nil, err
	}
	c.current.Store(first)

	var ctx context.Context
	ctx, c.stopChecking = context.WithCancel(context.Background())
	c.checking.Go(func() {
		for ok := true; ok; ok = wire.Pause(ctx, checkEvery) {
			c.leaveIfUnready(ctx, c.current.Load())
		}
	})
	return c, nil
}

// Close drops the connection. Jobs go on.
func (c *Client) Close() {
	c.stopChecking()
	c.checking.Wait()
	_ = c.current.Load().Close()
}

func (c *Client) connect(address string) (*connection, error) {
	conn, err := grpc.NewClient("passthrough:///"+address, c.options...)
	return &connection{conn, address}, err
}

type health int

const (
	ready   health = iota // or it gives no verdict, and a call will say why
	unready               // it says so, or cannot be reached
	silent
)

func (conn *connection) health(ctx context.Context) health {
	ctx, cancel := context.WithTimeout(ctx, checkTimeout)
	defer cancel()
	response, err := healthpb.NewHealthClient(conn).Check(ctx, &healthpb.HealthCheckRequest{})
	switch code := status.Code(err); {
	case code == codes.DeadlineExceeded || code == codes.Canceled:
		return silent
	case code == codes.Unavailable || response.GetStatus() == healthpb.HealthCheckResponse_NOT_SERVING:
		return unready
	}
	return ready
}

// leaveIfUnready moves to a coordinator that is ready, if the one in use is not. That ends the calls
// in progress. The same address is tried too, since a load balancer may lead to another.
func (c *Client) leaveIfUnready(ctx context.Context, used *connection) {
	verdict := used.health(ctx)
	if verdict == ready {
		return
	}
	if verdict == silent && c.answersAfresh(ctx, used.address) {
		return // the check only waited behind a large message on a slow link
	}
	if next := c.firstReady(ctx, c.addresses); next != nil {
		if c.current.CompareAndSwap(used, next) {
			_ = used.Close()
		} else {
			_ = next.Close()
		}
	}
}

func (c *Client) answersAfresh(ctx context.Context, address string) bool {
	fresh := c.firstReady(ctx, []string{address})
	if fresh != nil {
		_ = fresh.Close()
	}
	return fresh != nil
}

// firstReady returns a new connection to the address that is first to say that it is ready, or nil.
func (c *Client) firstReady(ctx context.Context, addresses []string) *connection {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	var first atomic.Pointer[connection]
	var asking sync.WaitGroup
	for _, address := range addresses {
		asking.Go(func() {
			conn, err := c.connect(address)
			switch {
			case err != nil:
			case conn.health(ctx) == ready && first.CompareAndSwap(nil, conn):
				cancel()
			default:
				_ = conn.Close()
			}
		})
	}
	asking.Wait()
	return first.Load()
}
