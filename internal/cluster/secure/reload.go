package secure

import (
	"bytes"
	"context"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"net"
	"os"
	"slices"
	"strings"
	"sync"
	"time"

	"go.uber.org/zap"
	"google.golang.org/grpc/credentials"
)

// reloading returns a function that gives what the files hold, at most maxAge ago. While they are
// missing or half written, as during a renewal, it gives the last good value.
func reloading[T any](log *zap.Logger, maxAge time.Duration, parse func([][]byte) (T, error), files ...string) (func() T, error) {
	var (
		mu       sync.Mutex
		value    T
		contents [][]byte
		checked  time.Time
		warned   bool
	)
	refresh := func() error {
		checked = time.Now()
		fresh := make([][]byte, len(files))
		for i, file := range files {
			var err error
			if fresh[i], err = os.ReadFile(file); err != nil {
				return err
			}
		}
		if slices.EqualFunc(fresh, contents, bytes.Equal) {
			return nil
		}
		parsed, err := parse(fresh)
		if err == nil {
			value, contents = parsed, fresh
		}
		return err
	}
	if err := refresh(); err != nil {
		return nil, err
	}
	return func() T {
		mu.Lock()
		defer mu.Unlock()
		if time.Since(checked) >= maxAge {
			err := refresh()
			if err != nil && !warned {
				log.Warn("a changed secret cannot be used; keeping the last good one", zap.Strings("files", files), zap.Error(err))
			}
			warned = err != nil
		}
		return value
	}, nil
}

func parseCertificate(files [][]byte) (*tls.Certificate, error) {
	certificate, err := tls.X509KeyPair(files[0], files[1])
	return &certificate, err
}

func parsePool(files [][]byte) (*x509.CertPool, error) {
	pool := x509.NewCertPool()
	if !pool.AppendCertsFromPEM(files[0]) {
		return nil, errors.New("holds no PEM certificate")
	}
	return pool, nil
}

func parseTokens(files [][]byte) ([]string, error) {
	var tokens []string
	for line := range strings.Lines(strings.TrimPrefix(string(files[0]), "\ufeff")) {
		token := strings.TrimSpace(line)
		if err := checkToken(token); err != nil {
			return nil, err
		}
		if token != "" {
			tokens = append(tokens, token)
		}
	}
	if len(tokens) == 0 {
		return nil, errors.New("holds no token")
	}
	return tokens, nil
}

func checkToken(token string) error {
	if strings.ContainsFunc(token, func(r rune) bool { return r < ' ' || r > '~' }) {
		return errors.New("a token must be printable ASCII")
	}
	return nil
}

// freshTLS is gRPC's TLS, configured anew for each connection. The callbacks of tls.Config would
// not do, as none of them renews a client's authorities.
type freshTLS func() *tls.Config

func (f freshTLS) ClientHandshake(ctx context.Context, authority string, conn net.Conn) (net.Conn, credentials.AuthInfo, error) {
	return credentials.NewTLS(f()).ClientHandshake(ctx, authority, conn)
}

func (f freshTLS) ServerHandshake(conn net.Conn) (net.Conn, credentials.AuthInfo, error) {
	return credentials.NewTLS(f()).ServerHandshake(conn)
}

func (freshTLS) Info() credentials.ProtocolInfo {
	return credentials.ProtocolInfo{SecurityProtocol: "tls"}
}

func (f freshTLS) Clone() credentials.TransportCredentials { return f }

func (freshTLS) OverrideServerName(string) error { return errors.ErrUnsupported }
