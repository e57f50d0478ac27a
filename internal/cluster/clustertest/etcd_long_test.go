//go:build unix && long

package clustertest

import (
	"encoding/json"
	"io"
	"net"
	"strings"
	"sync"
	"testing"

	clientv3 "go.etcd.io/etcd/client/v3"
	"go.uber.org/zap"
)

func (c *cluster) etcdClient() *clientv3.Client {
	c.t.Helper()
	etcd, err := clientv3.New(clientv3.Config{Endpoints: []string{c.etcdAddress}, Logger: zap.NewNop()})
	must(c.t, err)
	c.t.Cleanup(func() { etcd.Close() })
	return etcd
}

// compact leaves no history for a watch to resume from.
func compact(t testing.TB, etcd *clientv3.Client) {
	t.Helper()
	var revision int64
	for range 2 {
		put, err := etcd.Put(within(t), "/elsewhere", "")
		must(t, err)
		revision = put.Header.Revision
	}
	if _, err := etcd.Compact(within(t), revision, clientv3.WithCompactPhysical()); err != nil && !strings.Contains(err.Error(), "compacted") {
		t.Fatal(err)
	}
}

// edit changes a field of a JSON value in etcd, as another build would have written it.
func edit(t testing.TB, etcd *clientv3.Client, key string, change func(map[string]any)) {
	t.Helper()
	stored, err := etcd.Get(within(t), key)
	must(t, err)
	var value map[string]any
	must(t, json.Unmarshal(stored.Kvs[0].Value, &value))
	change(value)
	text, err := json.Marshal(value)
	must(t, err)
	_, err = etcd.Put(within(t), key, string(text), clientv3.WithLease(clientv3.LeaseID(stored.Kvs[0].Lease)))
	must(t, err)
}

// A cable carries connections to an address, until it is cut.
type cable struct {
	address string

	mu    sync.Mutex
	isCut bool
	open  []net.Conn
}

func newCable(t testing.TB, target string) *cable {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	c := &cable{address: listener.Addr().String()}
	t.Cleanup(func() {
		listener.Close()
		c.cut(true)
	})
	go func() {
		for near, err := listener.Accept(); err == nil; near, err = listener.Accept() {
			c.join(near, target)
		}
	}()
	return c
}

func (c *cable) join(near net.Conn, target string) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.isCut {
		near.Close()
		return
	}
	far, err := net.Dial("tcp", target)
	if err != nil {
		near.Close()
		return
	}
	c.open = append(c.open, near, far)
	carry := func(to, from net.Conn) {
		_, _ = io.Copy(to, from) // ends when either side does
		to.Close()
	}
	go carry(near, far)
	go carry(far, near)
}

func (c *cable) cut(cut bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.isCut = cut; cut {
		for _, conn := range c.open {
			conn.Close()
		}
		c.open = nil
	}
}
