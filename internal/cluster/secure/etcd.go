package secure

import (
	"context"
	"strings"
	"sync/atomic"

	"go.etcd.io/etcd/api/v3/etcdserverpb"
	"go.etcd.io/etcd/api/v3/v3rpc/rpctypes"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/grpc/tap"
)

// EtcdServerOptions guard the etcd of `tstar serve` with the cluster's own credentials. etcd's own
// clients, such as etcdctl, cannot send a bearer token. They log in with the token as the password
// of any user, and then send what they got back in a header of their own.
func (id *Identity) EtcdServerOptions() []grpc.ServerOption {
	options := id.serverOptions(func(ctx context.Context, call *tap.Info) (context.Context, error) {
		tokens := append(bearerTokens(call.Header.Get("authorization")), call.Header.Get(rpctypes.TokenFieldNameGRPC)...)
		logsIn := id.tokens != nil && call.FullMethodName == etcdserverpb.Auth_Authenticate_FullMethodName
		if !logsIn && !id.hasOwnCredentials(tokens, tlsOf(ctx)) {
			return ctx, errNoCredential
		}
		return ctx, nil
	})
	if id.tokens != nil {
		options = append(options, grpc.ChainUnaryInterceptor(id.logIn))
	}
	return options
}

func (id *Identity) logIn(ctx context.Context, request any, _ *grpc.UnaryServerInfo, next grpc.UnaryHandler) (any, error) {
	login, ok := request.(*etcdserverpb.AuthenticateRequest)
	switch {
	case !ok:
		return next(ctx, request)
	case !id.hasOwnCredentials([]string{login.Password}, tlsOf(ctx)):
		return nil, rpctypes.ErrGRPCAuthFailed
	}
	return &etcdserverpb.AuthenticateResponse{Header: &etcdserverpb.ResponseHeader{}, Token: login.Password}, nil
}

// EtcdDialOptions present this identity to etcd. The token is held back until the server refuses a
// call for the lack of it, as only the etcd of `tstar serve` does. A separate etcd has no use for
// it, and if it has users would take it for a bad token of its own.
func (id *Identity) EtcdDialOptions(useTLS bool) []grpc.DialOption {
	options := id.transportOptions(useTLS, "")
	if id.tokens == nil {
		return options
	}
	var asked atomic.Bool
	token := func() string {
		if asked.Load() {
			return id.tokens()[0]
		}
		return ""
	}
	answerRefusal := func(ctx context.Context, method string, request, reply any, conn *grpc.ClientConn, invoke grpc.UnaryInvoker, options ...grpc.CallOption) error {
		wasSent := asked.Load()
		err := invoke(ctx, method, request, reply, conn, options...)
		if refusal := status.Convert(err); !wasSent && refusal.Code() == codes.Unauthenticated && strings.HasPrefix(refusal.Message(), tokenRefusal) {
			asked.Store(true)
			return invoke(ctx, method, request, reply, conn, options...)
		}
		return err
	}
	return append(options, grpc.WithPerRPCCredentials(bearer(token)), grpc.WithChainUnaryInterceptor(answerRefusal))
}
