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

// Connect returns a client without waiting for etcd to answer. An endpoint is a URL, whose scheme
// says whether it speaks TLS, or a host:port, which does if preferTLS is set or it may not be called in plaintext.
func Connect(endpoints []string, identity *secure.Identity, preferTLS bool) (*clientv3.Client, error) {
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
			if preferTLS || !identity.AllowsPlaintext(address) {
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
	return newClient(addresses, identity.EtcdDialOptions(useTLS)...)
}

func newClient(addresses []string, options ...grpc.DialOption) (*clientv3.Client, error) {
	// The client would log each retry; its callers log what matters.
	return clientv3.New(clientv3.Config{Endpoints: addresses, DialOptions: append(wire.DialOptions(), options...), Logger: zap.NewNop()})
}
