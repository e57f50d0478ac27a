// Package secure decides who may call a port and how connections are protected. The rule is the
// same for planner, worker and etcd ports: beyond loopback, TLS with a token or client
// certificates, unless the operator says otherwise.
package secure

import (
	"context"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"strings"
	"time"

	"go.uber.org/zap"
	"google.golang.org/grpc"
	"google.golang.org/grpc/credentials/insecure"

	"github.com/tstar/tstar/internal/diag"
)

// Config names a process's secrets. Each field may be empty.
type Config struct {
	CertFile, KeyFile string // its own certificate, shown both as a server and as a client
	CAFile            string // who signs the servers that it calls; by default, the system's roots
	ClientCAFile      string // who signs its callers, which must then show a certificate
	// TokenFile has one bearer token a line. Each is accepted and the first is sent, so that a
	// token can be replaced with no gap. It takes the place of Token.
	TokenFile string
	Token     string
	// CallersFile gives each caller of the planner a token of its own; see parseCallers.
	CallersFile string
	Insecure    bool // allow unprotected connections beyond loopback
}

// An Identity is a Config with its files read. Each is nil where it is not configured.
type Identity struct {
	insecure    bool
	certificate func() *tls.Certificate
	roots       func() *x509.CertPool
	clientRoots func() *x509.CertPool
	tokens      func() []string
	callers     func() callers
}

// Load reads the files, which are read again as they change.
func Load(c Config, log *zap.Logger) (*Identity, error) {
	id := &Identity{insecure: c.Insecure}
	var faults diag.FaultList
	note := func(file string, err error) {
		if err != nil {
			faults.Add(file, "%v", err)
		}
	}
	var err error
	switch {
	case (c.CertFile == "") != (c.KeyFile == ""):
		note(c.CertFile+c.KeyFile, errors.New("a certificate and its key must be given together"))
	case c.CertFile != "":
		id.certificate, err = reloading(log, 0, parseCertificate, c.CertFile, c.KeyFile)
		note(c.CertFile, err)
	case c.ClientCAFile != "":
		note("--tls-client-ca", errors.New("needs --tls-cert and --tls-key"))
	}
	if c.CAFile != "" {
		id.roots, err = reloading(log, 0, parsePool, c.CAFile)
		note(c.CAFile, err)
	}
	if c.ClientCAFile != "" {
		id.clientRoots, err = reloading(log, 0, parsePool, c.ClientCAFile)
		note(c.ClientCAFile, err)
	}
	if c.TokenFile != "" {
		// Tokens are needed on each call, not only on each connection, so they are kept a while.
		id.tokens, err = reloading(log, time.Second, parseTokens, c.TokenFile)
		note(c.TokenFile, err)
	} else if c.Token != "" {
		tokens, err := parseTokens([][]byte{[]byte(c.Token)})
		id.tokens = func() []string { return tokens }
		note("TSTAR_TOKEN", err)
	}
	if c.CallersFile != "" {
		id.callers, err = reloading(log, time.Second, parseCallers, c.CallersFile)
		note(c.CallersFile, err)
	}
	if faults.Err() == nil && id.tokens != nil {
		for _, token := range id.tokens() {
			if caller, ok := id.callerWith(token); ok {
				faults.Add(c.CallersFile, "the token of %s is also the cluster's own, which opens workers and etcd; give the caller another", caller.Name)
			}
		}
	}
	return id, faults.Err()
}

// Loopback reports whether a host:port can be reached only from this machine.
func Loopback(address string) bool {
	host, _, err := net.SplitHostPort(address)
	if err != nil {
		return false
	}
	ip, err := netip.ParseAddr(host)
	return strings.EqualFold(host, "localhost") || err == nil && ip.IsLoopback()
}

// ServesTLS reports whether this identity's ports speak TLS.
func (id *Identity) ServesTLS() bool { return id.certificate != nil }

// HasTLS reports whether any certificate or authority for calling others was given.
func (id *Identity) HasTLS() bool { return id.certificate != nil || id.roots != nil }

// HasCredentials reports whether it has a way to prove itself to a server.
func (id *Identity) HasCredentials() bool { return id.certificate != nil || id.tokens != nil }

// GuardsCluster reports whether its ports ask workers and coordinators for a token or a certificate.
func (id *Identity) GuardsCluster() bool { return id.tokens != nil || id.clientRoots != nil }

// AllowsPlaintext reports whether the address may be used without TLS or credentials.
func (id *Identity) AllowsPlaintext(address string) bool { return id.insecure || Loopback(address) }

// Listen opens the port that the flag names, if this identity may serve there.
func (id *Identity) Listen(flag, address string) (net.Listener, error) {
	if _, _, err := net.SplitHostPort(address); err != nil {
		return nil, diag.NewFault(flag, "%q is not host:port", address)
	}
	protected := id.ServesTLS() && (id.GuardsCluster() || id.callers != nil)
	if !protected && !id.AllowsPlaintext(address) {
		return nil, diag.NewFault(flag, "%s can be reached from other machines, so it needs TLS (--tls-cert and --tls-key) "+
			"with a token (--token-file, TSTAR_TOKEN or --callers-file) or client certificates (--tls-client-ca); or say --insecure", address)
	}
	listener, err := net.Listen("tcp", address)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", flag, err)
	}
	return listener, nil
}

// DialOptions present this identity to a server. serverName, if not empty, is the name that the
// server's certificate must have, in place of its address.
func (id *Identity) DialOptions(useTLS bool, serverName string) []grpc.DialOption {
	options := id.transportOptions(useTLS, serverName)
	if id.tokens != nil {
		options = append(options, grpc.WithPerRPCCredentials(bearer(func() string { return id.tokens()[0] })))
	}
	return options
}

func (id *Identity) transportOptions(useTLS bool, serverName string) []grpc.DialOption {
	transport := insecure.NewCredentials()
	if useTLS {
		transport = freshTLS(func() *tls.Config {
			config := &tls.Config{MinVersion: tls.VersionTLS12}
			if id.certificate != nil {
				config.Certificates = []tls.Certificate{*id.certificate()}
			}
			if id.roots != nil {
				config.RootCAs = id.roots()
			}
			return config
		})
	}
	options := []grpc.DialOption{grpc.WithTransportCredentials(transport)}
	if useTLS && serverName != "" {
		options = append(options, grpc.WithAuthority(serverName))
	}
	return options
}

// A bearer sends the token that it returns, unless that is empty.
type bearer func() string

func (b bearer) GetRequestMetadata(context.Context, ...string) (map[string]string, error) {
	if token := b(); token != "" {
		return map[string]string{"authorization": "Bearer " + token}, nil
	}
	return nil, nil
}

// RequireTransportSecurity is false because callers have already asked AllowsPlaintext.
func (bearer) RequireTransportSecurity() bool { return false }
