//go:build unix

package clustertest

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"crypto/x509/pkix"
	"encoding/pem"
	"net"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"go.uber.org/zap"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/credentials"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/types/known/emptypb"

	"github.com/tstar/tstar/internal/cluster/secure"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// A ring is the files of an authority, a certificate from it for loopback and "workers", and a token.
type ring struct{ ca, cert, key, token string }

const secret, certificateName = "correct-horse-battery-staple", "tstar"

func newRing(t testing.TB) ring {
	dir := t.TempDir()
	r := ring{filepath.Join(dir, "ca.pem"), filepath.Join(dir, "cert.pem"), filepath.Join(dir, "key.pem"), filepath.Join(dir, "token")}
	must(t, os.WriteFile(r.token, []byte(secret+"\r\n"), 0o600))
	r.renew(t)
	return r
}

// renew replaces the authority and the certificate.
func (r ring) renew(t testing.TB) {
	write := func(path, kind string, der []byte, err error) {
		must(t, err)
		must(t, os.WriteFile(path, pem.EncodeToMemory(&pem.Block{Type: kind, Bytes: der}), 0o600))
	}
	caKey, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	must(t, err)
	key, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	must(t, err)
	until := time.Now().Add(time.Hour)
	ca := &x509.Certificate{Subject: pkix.Name{CommonName: "ca"}, NotAfter: until, IsCA: true, BasicConstraintsValid: true}
	der, err := x509.CreateCertificate(rand.Reader, ca, ca, caKey.Public(), caKey)
	write(r.ca, "CERTIFICATE", der, err)
	leaf := &x509.Certificate{
		Subject: pkix.Name{CommonName: certificateName}, NotAfter: until, DNSNames: []string{"workers"}, IPAddresses: []net.IP{net.IPv4(127, 0, 0, 1)},
	}
	der, err = x509.CreateCertificate(rand.Reader, leaf, ca, key.Public(), caKey)
	write(r.cert, "CERTIFICATE", der, err)
	der, err = x509.MarshalPKCS8PrivateKey(key)
	write(r.key, "PRIVATE KEY", der, err)
}

func (r ring) tlsFlags() []string {
	return []string{"--tls-ca", r.ca, "--tls-cert", r.cert, "--tls-key", r.key}
}

func dialAs(t testing.TB, address string, config secure.Config) *grpc.ClientConn {
	t.Helper()
	identity, err := secure.Load(config, zap.NewNop())
	must(t, err)
	return dial(t, address, identity.DialOptions(identity.HasTLS(), "")...)
}

// try makes a call with an empty request, and returns the code of the first answer.
func try(t testing.TB, conn *grpc.ClientConn, method string) codes.Code {
	stream, err := conn.NewStream(within(t), &grpc.StreamDesc{ServerStreams: true}, method)
	if err == nil {
		_ = stream.SendMsg(&emptypb.Empty{}) // a refusal is told by RecvMsg
		err = stream.RecvMsg(&emptypb.Empty{})
	}
	return status.Code(err)
}

func methodsOf(service grpc.ServiceDesc) []string {
	methods := []string{"/grpc.health.v1.Health/Check"}
	for _, method := range service.Methods {
		methods = append(methods, "/"+service.ServiceName+"/"+method.MethodName)
	}
	for _, stream := range service.Streams {
		methods = append(methods, "/"+service.ServiceName+"/"+stream.StreamName)
	}
	return methods
}

func TestStrangersAreRefusedOnEveryCall(t *testing.T) {
	ours, theirs := newRing(t), newRing(t)
	type stranger struct {
		config secure.Config
		code   codes.Code
	}
	for name, guard := range map[string]struct {
		flags     []string
		friend    secure.Config
		strangers map[string]stranger
	}{
		"token": {[]string{"--token-file", ours.token}, secure.Config{CAFile: ours.ca, Token: secret}, map[string]stranger{
			"no token":       {secure.Config{CAFile: ours.ca}, codes.Unauthenticated},
			"a wrong token":  {secure.Config{CAFile: ours.ca, Token: "wrong"}, codes.Unauthenticated},
			"half the token": {secure.Config{CAFile: ours.ca, Token: secret[:13]}, codes.Unauthenticated},
			"no TLS":         {secure.Config{Token: secret}, codes.Unavailable},
		}},
		"certificate": {[]string{"--tls-client-ca", ours.ca}, secure.Config{CAFile: ours.ca, CertFile: ours.cert, KeyFile: ours.key}, map[string]stranger{
			"no certificate":      {secure.Config{CAFile: ours.ca}, codes.Unavailable},
			"a wrong certificate": {secure.Config{CAFile: ours.ca, CertFile: theirs.cert, KeyFile: theirs.key}, codes.Unavailable},
			"no TLS":              {secure.Config{}, codes.Unavailable},
		}},
	} {
		t.Run(name, func(t *testing.T) {
			etcd, flags := freeAddress(t), slices.Concat(ours.tlsFlags(), guard.flags, []string{"--log-level=debug"})
			server := serve(t, append([]string{"--threads=0", "--etcd-listen", etcd, "--tls-worker-name=workers"}, flags...)...)
			join := func(role string) *process {
				return listen(t, command(t, "tstar", append([]string{role, "--listen=127.0.0.1:0", "--etcd=https://" + etcd}, flags...)...))
			}
			coordinator, worker := join("coordinator"), join("worker")

			for address, methods := range map[string][]string{
				server.Address:      methodsOf(pb.PlannerService_ServiceDesc),
				coordinator.Address: methodsOf(pb.PlannerService_ServiceDesc),
				worker.Address:      methodsOf(pb.WorkerService_ServiceDesc),
				etcd:                {"/etcdserverpb.KV/Range", "/etcdserverpb.KV/Put", "/etcdserverpb.Maintenance/Snapshot"},
			} {
				friend := dialAs(t, address, guard.friend)
				for _, method := range methods {
					if code := try(t, friend, method); code == codes.Unauthenticated || code == codes.Unavailable || code == codes.Unimplemented {
						t.Errorf("%s, with the right credentials: %v", method, code)
					}
				}
				for who, stranger := range guard.strangers {
					conn := dialAs(t, address, stranger.config)
					for _, method := range methods {
						if code := try(t, conn, method); code != stranger.code {
							t.Errorf("%s, with %s: %v", method, who, code)
						}
					}
				}
			}

			args := []string{"simulate", examplePath(t), "--replications=100", "--server", coordinator.Address}
			if _, stderr, status := tstar(t, slices.Concat(args, ours.tlsFlags(), []string{"--token-file", ours.token})...); status != 0 {
				t.Errorf("a job on the protected cluster: %s", stderr)
			}
			for _, p := range []*process{server, coordinator, worker} {
				if p.logged(secret[:13])+p.logged("PRIVATE KEY") > 0 {
					t.Errorf("%s logged a secret", p.cmd.Args[1])
				}
			}
		})
	}
}

func TestSecretsReloadWithoutARestart(t *testing.T) {
	r := newRing(t)
	server := serve(t, append(r.tlsFlags(), "--tls-client-ca", r.ca, "--token-file", r.token)...)
	const method = "/tstar.v1.PlannerService/ListJobs"
	// A snapshot is a client that keeps the certificates as they are now.
	snapshot := func() func(token string) codes.Code {
		certificate, err := tls.LoadX509KeyPair(r.cert, r.key)
		must(t, err)
		authority, err := os.ReadFile(r.ca)
		must(t, err)
		config := &tls.Config{Certificates: []tls.Certificate{certificate}, RootCAs: x509.NewCertPool()}
		config.RootCAs.AppendCertsFromPEM(authority)
		return func(token string) codes.Code {
			identity, err := secure.Load(secure.Config{Token: token}, zap.NewNop())
			must(t, err)
			return try(t, dial(t, server.Address, append(identity.DialOptions(false, ""), grpc.WithTransportCredentials(credentials.NewTLS(config)))...), method)
		}
	}
	before := snapshot()
	renewing, err := secure.Load(secure.Config{CAFile: r.ca, CertFile: r.cert, KeyFile: r.key, Token: secret}, zap.NewNop())
	must(t, err)

	must(t, os.WriteFile(r.key, []byte("half written"), 0o600))
	if code := before(secret); code != codes.OK {
		t.Errorf("in the middle of a renewal: %v", code)
	}
	r.renew(t)
	after := snapshot()
	client := try(t, dial(t, server.Address, renewing.DialOptions(true, "")...), method)
	if old, renewed := before(secret), after(secret); old != codes.Unavailable || renewed != codes.OK || client != codes.OK {
		t.Errorf("after it, old certificates get %v, new ones %v, and a client that reloads %v", old, renewed, client)
	}
	must(t, os.WriteFile(r.token, []byte("next\nspare\n"), 0o600))
	eventually(t, "the new tokens", func() bool { return after(secret) == codes.Unauthenticated && after("spare") == codes.OK })
}

func TestUnsafeOrMistakenFlagsAreRefused(t *testing.T) {
	r, dir := newRing(t), "--data-dir="+t.TempDir()
	for _, c := range []struct {
		mention string
		args    []string
	}{
		{"--insecure", []string{"serve", dir, "--listen=:0"}},
		{"--insecure", []string{"serve", dir, "--listen=127.0.0.1:0", "--etcd-listen=0.0.0.0:0"}},
		{"--insecure", []string{"coordinator", "--listen=0.0.0.0:0", "--token-file", r.token}},
		{"--insecure", append([]string{"worker", "--listen=[::]:0"}, r.tlsFlags()...)},
		{"--insecure", []string{"worker", "--etcd=etcd.invalid:2379"}},
		{"--insecure", append([]string{"worker", "--etcd=http://etcd.invalid:2379"}, r.tlsFlags()...)},
		{"host:port", []string{"worker", "--etcd=2379"}},
		{"host:port", []string{"coordinator", "--listen=7440"}},
		{"host:port", []string{"jobs", "list", "--server=http://127.0.0.1:7440"}},
		{"its key", []string{"worker", "--tls-cert", r.cert}},
		{"no token", []string{"worker", "--token-file", os.DevNull}},
		{"no PEM", []string{"worker", "--tls-ca", r.token}},
		{"NAME TOKEN", []string{"coordinator", "--callers-file", r.token}},
		{"cluster's own", []string{"coordinator", "--token-file", r.token, "--callers-file", callersFile(t, "ana "+secret)}},
		{"--token-file", []string{"serve", dir, "--listen=127.0.0.1:0", "--etcd-listen=127.0.0.1:0", "--callers-file", callersFile(t, "ana hers")}},
		{"--threads", []string{"worker", "--threads=0"}},
		{"--log-level", []string{"serve", dir, "--log-level=loud"}},
	} {
		if _, stderr, status := tstar(t, c.args...); status != 2 || !strings.Contains(stderr, c.mention) {
			t.Errorf("%v: exit status %d, and no %q in: %s", c.args, status, c.mention, stderr)
		}
	}
}
