// Package etcd connects to etcd, embeds it, and follows its keys through outages.
package etcd

import (
	"net"
	"strings"

	clientv3 "go.etcd.io/etcd/client/v3"
	"go.uber.org/zap"
	"google.golang.org/grpc"

	"github.com/tstar/tstar/internal/cluster/secure"
	"github.com/tstar/tstar/internal/cluster/wire"
	"github.com/tstar/tstar/internal/diag"
)

// Root begins every key of a cluster.
const Root = "/tstar/"

// Options say how to connect.
type Options struct {
	PreferTLS bool
	// WatchMembers has each member probed, so that calls leave one that falls silent. A worker does
	// without: it only renews its lease, which has its own way round, and workers are many.
	WatchMembers bool
	Log          *zap.Logger
}

// Connect returns a client without waiting for etcd to answer. An endpoint is a URL, whose scheme
// says whether it speaks TLS, or a host:port, which does if PreferTLS is set or it may not be called in plaintext.
func Connect(endpoints []string, identity *secure.Identity, options Options) (*clientv3.Client, error) {
	if len(endpoints) == 0 {
		return nil, diag.NewFault("--etcd", "name at least one endpoint, such as 127.0.0.1:2379")
	}
	var faults diag.FaultList
	var addresses []string
	var useTLS bool
	for i, endpoint := range endpoints {
		scheme, address, isURL := strings.Cut(strings.TrimSuffix(strings.TrimSpace(endpoint), "/"), "://")
		if !isURL {
			scheme, address = "http", scheme
			if options.PreferTLS || !identity.AllowsPlaintext(address) {
				scheme = "https"
			}
		}
		_, port, err := net.SplitHostPort(address)
		switch {
		case err != nil || port == "" || scheme != "http" && scheme != "https":
			faults.Add("--etcd", "%q is not host:port, http://host:port or https://host:port", endpoint)
		case !identity.AllowsPlaintext(address) && (scheme == "http" || !identity.HasCredentials()):
			faults.Add("--etcd", "%s is on another machine, so it needs TLS with a client certificate "+
				"(--etcd-cert and --etcd-key) or, for the etcd of `tstar serve`, a token; or say --insecure", endpoint)
		case i > 0 && useTLS != (scheme == "https"):
			faults.Add("--etcd", "either all endpoints speak TLS or none does")
		}
		addresses, useTLS = append(addresses, address), scheme == "https"
	}
	if err := faults.Err(); err != nil {
		return nil, err
	}
	failover := newFailover(options.Log)
	dialOptions := append(identity.EtcdDialOptions(useTLS), grpc.WithChainUnaryInterceptor(failover.retry))
	if !options.WatchMembers || len(addresses) == 1 {
		return newClient(addresses, dialOptions...)
	}
	client, err := newClient(addresses, append(dialOptions, grpc.WithContextDialer(failover.dial))...)
	if err != nil {
		return nil, err
	}
	for _, address := range addresses {
		go failover.watch(client, address)
	}
	return client, nil
}

func newClient(addresses []string, options ...grpc.DialOption) (*clientv3.Client, error) {
	// The client would log each retry; its callers log what matters.
	return clientv3.New(clientv3.Config{Endpoints: addresses, DialOptions: append(wire.DialOptions(), options...), Logger: zap.NewNop()})
}
