package secure

import (
	"context"
	"crypto/sha256"
	"crypto/subtle"
	"crypto/tls"
	"slices"
	"strings"

	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/credentials"
	"google.golang.org/grpc/peer"
	"google.golang.org/grpc/status"
	"google.golang.org/grpc/tap"
)

// tokenRefusal begins the refusal of every release, so a client can tell our ports by it.
const tokenRefusal = "the bearer token is missing or wrong"

var (
	errNoCredential = status.Error(codes.Unauthenticated, tokenRefusal+`: send the header "authorization: Bearer TOKEN"`)
	errOnlyPlanner  = status.Error(codes.Unauthenticated, "a caller's token opens only the planner's service")
)

// openToCallers begins the name of each method that a token from the callers file opens. The port
// of `tstar serve` has a worker's service too.
var openToCallers = []string{"/tstar.v1.PlannerService/", "/grpc.health.v1.", "/grpc.reflection."}

// ServerTLS returns how this identity's ports speak TLS, or nil if they do not. Each connection
// gets the certificates as they then are.
func (id *Identity) ServerTLS() *tls.Config {
	if !id.ServesTLS() {
		return nil
	}
	config := id.serverTLSNow()
	config.GetConfigForClient = func(*tls.ClientHelloInfo) (*tls.Config, error) { return id.serverTLSNow(), nil }
	return config
}

func (id *Identity) serverTLSNow() *tls.Config {
	config := &tls.Config{MinVersion: tls.VersionTLS12, Certificates: []tls.Certificate{*id.certificate()}}
	if id.clientRoots != nil {
		config.ClientAuth, config.ClientCAs = tls.RequireAndVerifyClientCert, id.clientRoots()
		if id.callers != nil {
			// Callers must do without a certificate, since one gives full access. Admit asks it of the rest.
			config.ClientAuth = tls.VerifyClientCertIfGiven
		}
	}
	return config
}

// ServerOptions make a server admit each call as Admit does.
func (id *Identity) ServerOptions() []grpc.ServerOption {
	return id.serverOptions(func(ctx context.Context, call *tap.Info) (context.Context, error) {
		ctx, err := id.Admit(ctx, call.Header.Get("authorization"), tlsOf(ctx))
		isOpen := func(prefix string) bool { return strings.HasPrefix(call.FullMethodName, prefix) }
		if CallerOf(ctx).Name != "" && !slices.ContainsFunc(openToCallers, isOpen) {
			err = errOnlyPlanner
		}
		return ctx, err
	})
}

func (id *Identity) serverOptions(admit tap.ServerInHandle) []grpc.ServerOption {
	var options []grpc.ServerOption
	if id.ServesTLS() {
		options = append(options, grpc.Creds(freshTLS(id.serverTLSNow)))
	}
	if id.tokens != nil || id.callers != nil {
		// An interceptor would run only after a stranger's message had been read into memory.
		options = append(options, grpc.InTapHandle(admit))
	}
	return options
}

// Admit checks a call to the planner by its authorization headers and its connection, which is nil
// without TLS. It returns the context for CallerOf, or an Unauthenticated status.
//
// A token from the callers file admits that caller. Anyone else needs all of the cluster's own
// credentials, and then has full access.
func (id *Identity) Admit(ctx context.Context, authorization []string, state *tls.ConnectionState) (context.Context, error) {
	tokens := bearerTokens(authorization)
	for _, token := range tokens {
		if caller, ok := id.callerWith(token); ok {
			return context.WithValue(ctx, callerKey{}, caller), nil
		}
	}
	if !id.hasOwnCredentials(tokens, state) {
		return ctx, errNoCredential
	}
	return ctx, nil
}

// hasOwnCredentials reports whether a peer has shown all that the cluster asks of its own processes.
func (id *Identity) hasOwnCredentials(tokens []string, state *tls.ConnectionState) bool {
	if !id.GuardsCluster() {
		return id.callers == nil
	}
	hasCertificate := state != nil && len(state.VerifiedChains) > 0
	return (id.clientRoots == nil || hasCertificate) && (id.tokens == nil || slices.ContainsFunc(tokens, id.isOwnToken))
}

func (id *Identity) isOwnToken(token string) bool {
	if _, ok := id.callerWith(token); ok { // the files may have been changed since Load compared them
		return false
	}
	given := sha256.Sum256([]byte(token))
	return slices.ContainsFunc(id.tokens(), func(accepted string) bool {
		want := sha256.Sum256([]byte(accepted))
		return subtle.ConstantTimeCompare(given[:], want[:]) == 1
	})
}

func bearerTokens(authorization []string) (tokens []string) {
	for _, header := range authorization {
		if scheme, token, _ := strings.Cut(header, " "); strings.EqualFold(scheme, "Bearer") {
			tokens = append(tokens, token)
		}
	}
	return tokens
}

func tlsOf(ctx context.Context) *tls.ConnectionState {
	if from, ok := peer.FromContext(ctx); ok {
		if info, ok := from.AuthInfo.(credentials.TLSInfo); ok {
			return &info.State
		}
	}
	return nil
}
