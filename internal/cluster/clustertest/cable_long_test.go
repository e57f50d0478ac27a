//go:build unix && long

package clustertest

import (
	"net"
	"sync"
	"sync/atomic"
	"testing"
	"time"
)

// A cable carries connections to an address. It can be cut, or made slow.
type cable struct {
	address string
	delay   atomic.Int64 // a time.Duration, for each read of up to 32 KiB in each direction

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
	go c.carry(near, far)
	go c.carry(far, near)
}

func (c *cable) carry(to, from net.Conn) {
	defer to.Close()
	for buffer := make([]byte, 32<<10); ; {
		n, err := from.Read(buffer)
		time.Sleep(time.Duration(c.delay.Load()))
		if _, failed := to.Write(buffer[:n]); err != nil || failed != nil {
			return
		}
	}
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
