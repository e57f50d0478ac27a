package daemon

import (
	"context"
	"crypto/tls"
	"net"
	"net/http"
	"net/netip"
	"net/url"
	"os"
	"slices"
	"strings"
	"time"

	"go.uber.org/zap"

	"github.com/tstar/tstar/coordinator"
	"github.com/tstar/tstar/internal/cluster/secure"
	"github.com/tstar/tstar/internal/cluster/web"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// serveHTTP opens the port of the page and the JSON API, if one is asked for. The page starts with
// the opened files, which may be nil.
func (p *process) serveHTTP(c *coordinator.Coordinator, opened *pb.GetOpenedFilesResponse) error {
	if p.HTTPListen == "" {
		return nil
	}
	handler, err := web.Handler(web.Config{Planner: c.Planner(), Request: c.Request, Admit: p.identity.Admit, IsOwnHost: p.isOwnHost, Opened: opened})
	if err != nil {
		return err
	}
	listener, err := p.identity.Listen("--http-listen", p.HTTPListen)
	if err != nil {
		return err
	}
	address := url.URL{Scheme: "http", Host: listener.Addr().String(), Path: "/"}
	if config := p.identity.ServerTLS(); config != nil {
		address.Scheme, listener = "https", tls.NewListener(listener, config)
	}
	server := &http.Server{
		Handler: handler, ReadHeaderTimeout: 10 * time.Second, IdleTimeout: 5 * time.Minute, MaxHeaderBytes: 64 << 10,
		ErrorLog: zap.NewStdLog(p.log.Named("http")),
	}
	p.onExit(func() {
		ctx, cancel := context.WithTimeout(context.Background(), lastAnswers)
		defer cancel()
		if server.Shutdown(ctx) != nil {
			_ = server.Close()
		}
	})
	go func() { _ = server.Serve(listener) }() // ends with Shutdown
	p.log.Info("http is listening", zap.Stringer("address", listener.Addr()), zap.Stringer("url", &address))
	if p.OnHTTP != nil {
		p.OnHTTP(address.String())
	}
	return nil
}

// isOwnHost accepts the names that the operator has given this server, by a flag or in its
// certificate. Beyond loopback it also accepts the machine's name, and any IP address: no site can
// point one of those at us.
func (p *process) isOwnHost(host string) bool {
	names := slices.Clone(p.HTTPHosts)
	if !secure.Loopback(p.HTTPListen) {
		if _, err := netip.ParseAddr(host); err == nil {
			return true
		}
		listening, _, _ := net.SplitHostPort(p.HTTPListen)
		machine, _ := os.Hostname()
		names = append(names, listening, machine)
	}
	isHost := func(name string) bool {
		return name != "" && strings.EqualFold((&url.URL{Host: name}).Hostname(), host)
	}
	if slices.ContainsFunc(names, isHost) {
		return true
	}
	config := p.identity.ServerTLS()
	return config != nil && config.Certificates[0].Leaf != nil && config.Certificates[0].Leaf.VerifyHostname(host) == nil
}
